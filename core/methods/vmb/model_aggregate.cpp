// What vmb's model reads off the weights of its QP.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "methods/vmb/model.h"

namespace nso {

void VmbModel::sum_gradients(Span sum) {
  fill(sum, 0);
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (weight(i) != 0 && !bundle_[i].is_limit()) axpy(weight(i), bundle_.gradient(i), sum);
  }
}

void VmbModel::sum_with_rows(Span sum) {
  sum_gradients(sum);
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (!is_row(i) || weight(i) == 0) continue;
    polyhedron_.for_normal(bundle_[i].limit,
                           [&](std::size_t j, double entry) { sum[j] += weight(i) * entry; });
  }
}

const VmbModel::Aggregate& VmbModel::aggregate() {
  Aggregate& found = aggregate_;
  fill(found.gradient, 0);
  fill(found.magnitudes, 0);
  found.distance = found.error = 0;
  const auto add = [&found](std::size_t j, double term) {
    found.gradient[j] += term;
    found.magnitudes[j] += std::abs(term);
  };
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    const double share = weight(i);
    if (share == 0) continue;
    if (bundle_[i].is_limit()) {
      polyhedron_.for_normal(bundle_[i].limit,
                             [&](std::size_t j, double entry) { add(j, share * entry); });
      found.error += share * polyhedron_.room(bundle_[i].limit);
      continue;
    }
    const ConstSpan gradient = bundle_.gradient(i);
    for (std::size_t j = 0; j < gradient.size(); ++j) add(j, share * gradient[j]);
    found.distance += share * bundle_[i].mean_squared_distance();
    found.error += share * bundle_[i].error;
  }
  for (const std::size_t limit : held_) {
    const double push = std::max(0.0, -Polyhedron::sign(limit) * found.gradient[limit / 2]);
    add(limit / 2, Polyhedron::sign(limit) * push);
    found.error += push * polyhedron_.room(limit);
  }
  found.distance = std::sqrt(found.distance);
  return found;
}

void VmbModel::mean_attachment(std::size_t first, Span out) {
  fill(out, 0);
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (weight(i) == 0 || bundle_[i].is_limit()) continue;
    for (const SparseMatrix::Entry& entry : bundle_.attachment(i)) {
      if (entry.column >= first + out.size()) break;
      if (entry.column >= first) out[entry.column - first] += weight(i) * entry.value;
    }
  }
}

Multipliers VmbModel::multipliers() {
  const std::size_t n = step_.size();
  const Parts& parts = centre_.user.parts;
  Multipliers found{Values(polyhedron_.empty() ? 0 : n),
                    Values(polyhedron_.empty() ? 0 : polyhedron_.limits() / 2 - n),
                    Values(parts.inequalities), Values(parts.c.size() - parts.inequalities)};
  mean_attachment(n, found.inequalities);
  mean_attachment(n + parts.inequalities, found.equalities);
  mean_attachment(0, found.bounds);
  for (double& multiplier : found.bounds) multiplier = 0 - multiplier;
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (!bundle_[i].is_limit()) continue;
    const std::size_t k = bundle_[i].limit / 2;
    const double multiplier = Polyhedron::sign(bundle_[i].limit) * weight(i);
    if (k < n) found.bounds[k] += multiplier / merit_.units()[k];
    if (k >= n) found.linear[k - n] += multiplier;
  }
  sum_with_rows(sum_);
  for (const std::size_t limit : held_) {
    const double sign = Polyhedron::sign(limit);
    found.bounds[limit / 2] +=
        sign * std::max(0.0, -sign * sum_[limit / 2]) / merit_.units()[limit / 2];
  }
  polyhedron_.balance_fixed(found.linear, found.bounds);
  return found;
}

}  // namespace nso
