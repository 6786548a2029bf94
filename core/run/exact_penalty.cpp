#include "run/exact_penalty.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace nso {
namespace {

double length_in(ConstSpan units, ConstSpan gradient) {
  if (units.empty()) return norm(gradient);
  double sum = 0;
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    if (std::abs(gradient[i]) < Run::kSteepest) sum += square(units[i] * gradient[i]);
  }
  return std::sqrt(sum);
}

}  // namespace

ExactPenalty::ExactPenalty(const Point& shape, Terms terms, double weight)
    : folded_(terms == Terms::kFolded),
      weights_(folded_ ? 1 : shape.parts.c.size(), weight),
      first_weights_(weights_) {}

double ExactPenalty::violation(const Point& point, std::size_t j) const {
  const double c = value(point, j);
  return !folded_ && point.parts.is_equality(j) ? std::abs(c) : std::max(c, 0.0);
}

double ExactPenalty::force(const Point& point, std::size_t j) const {
  return violation(point, j) > 0 ? std::copysign(weights_[j], value(point, j)) : 0;
}

double ExactPenalty::charge(const Point& point) const {
  double sum = 0;
  for (std::size_t j = 0; j < size(); ++j) sum += weights_[j] * violation(point, j);
  return sum;
}

void ExactPenalty::gradient(const Point& point, Span out) const {
  copy(point.g, out);
  for (std::size_t j = 0; j < size(); ++j) {
    if (violation(point, j) > 0) axpy(force(point, j), slope(point, j), out);
  }
}

double ExactPenalty::slope_ratio(const Point& point, std::size_t j, ConstSpan units) const {
  const double objective = length_in(units, point.g);
  return (objective > 0 ? objective : 1) / length_in(units, slope(point, j));
}

void ExactPenalty::balance(const Point& point, double factor, ConstSpan units) {
  for (std::size_t j = 0; j < size(); ++j) {
    if (weights_[j] > 0) continue;
    const double steepness = length_in(units, slope(point, j));
    const bool usable = steepness > 0 && steepness < kInfinity;
    // A constraint that is flat and holds here says nothing yet of its units.
    if (!usable && !folded_ && violation(point, j) == 0) continue;
    const double ratio = slope_ratio(point, j, units);
    first_weights_[j] = weights_[j] = factor * (ratio > 0 && ratio < kInfinity ? ratio : 1);
  }
}

double ExactPenalty::growth() const {
  double most = 1;
  for (std::size_t j = 0; j < size(); ++j) {
    if (weights_[j] > 0) most = std::max(most, weights_[j] / first_weights_[j]);
  }
  return most;
}

}  // namespace nso
