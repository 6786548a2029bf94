#include "run/proof/dual_bound.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace nso {

void DualBound::add_cut(double weight, double intercept, ConstSpan slope) {
  slopes_.add(weight, slope);
  constant_ += weight * intercept;
  magnitude_ += std::abs(weight * intercept);
  ++count_;
}

void DualBound::add_row(double multiplier, const LinearRows& rows, std::size_t r) {
  const double end = multiplier > 0 ? rows.upper[r] : rows.lower[r];
  if (multiplier == 0 || std::isinf(end)) return;
  for (const SparseMatrix::Entry& entry : rows.matrix[r]) {
    slopes_.sum[entry.column] += multiplier * entry.value;
    slopes_.magnitudes[entry.column] += std::abs(multiplier * entry.value);
  }
  constant_ -= multiplier * end;
  magnitude_ += std::abs(multiplier * end);
  ++count_;
}

DualBound::Found DualBound::least(const Traits& traits, ConstSpan x, ConstSpan units) const {
  const double rounding = static_cast<double>(count_ + x.size() + 8) * kRoundoff;
  double largest = 0;
  for (std::size_t i = 0; i < units.size(); ++i)
    largest = std::max(largest, slopes_.magnitudes[i] * units[i]);
  double value = constant_ - rounding * magnitude_;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double slope = slopes_.sum[i];
    const Values& ends = slope < 0 ? traits.upper : traits.lower;
    const bool is_open = ends.empty() || std::isinf(ends[i]);
    const double terms =
        units.empty() || units[i] == 0 ? slopes_.magnitudes[i] : largest / units[i];
    if (is_open && !(std::abs(slope) <= rounding * terms)) return {-kInfinity, i, slope < 0};
    const double at = is_open || slope == 0 ? x[i] : ends[i];
    value += slope * at -
             (rounding * slopes_.magnitudes[i] + (is_open ? std::abs(slope) : 0)) * std::abs(at);
  }
  return {std::isfinite(value) ? value : -kInfinity};
}

}  // namespace nso
