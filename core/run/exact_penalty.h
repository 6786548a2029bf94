#pragma once

#include <cstddef>
#include <cstdint>

#include "run/run.h"

namespace nso {

// The merit function f + the sum of w_j v_j, where v_j is max(c_j, 0) for an inequality and |c_j|
// for an equality. Its minimisers are the problem's once each weight passes its multiplier.
class ExactPenalty {
 public:
  enum class Terms : std::uint8_t {
    kFolded,     // one term, for the largest of all rows and constraints
    kNonlinear,  // one for each nonlinear constraint; the method keeps the rows by itself
  };

  ExactPenalty(const Point& shape, Terms terms, double weight = 0);

  std::size_t size() const { return weights_.size(); }
  double weight(std::size_t j = 0) const { return weights_[j]; }
  double violation(const Point& point, std::size_t j) const;
  // The factor of c_j's subgradient in that of the merit: w_j, -w_j or 0.
  double force(const Point& point, std::size_t j) const;

  double charge(const Point& point) const;
  double merit(const Point& point) const { return point.f + charge(point); }
  void gradient(const Point& point, Span out) const;

  // |g| / |gc_j|, with 1 for a g of 0.
  double slope_ratio(const Point& point, std::size_t j, ConstSpan units) const;
  // Gives each weight that has none `factor` |g| / |gc_j|, so that the constraint's units do not
  // matter. Lengths are taken in `units`, if there are any.
  void balance(const Point& point, double factor, ConstSpan units = {});
  void raise(double factor, std::size_t j = 0) { weights_[j] *= factor; }
  // The most by which any weight has grown.
  double growth() const;
  ConstSpan slope(const Point& point, std::size_t j) const {
    return folded_ ? ConstSpan(point.gc) : point.parts.gradient(j);
  }

 private:
  double value(const Point& point, std::size_t j) const {
    return folded_ ? point.c : point.parts.c[j];
  }

  bool folded_;
  Values weights_, first_weights_;
};

}  // namespace nso
