#pragma once

#include <cstddef>

#include "nso/task.h"
#include "run/combination.h"

namespace nso {

// The least value that a weighted sum of cuts and rows takes within the bounds. It bounds f for any
// weights of the right signs, so it holds however they were found.
class DualBound {
 public:
  struct Found {
    double value = -kInfinity;
    // If there is none: a variable along which the sum falls for ever, and whether upwards.
    std::size_t open_variable = 0;
    bool is_open_above = false;
  };

  explicit DualBound(std::size_t n) : slopes_(n) {}

  // The weights of each term's cuts must add up to 1.
  void add_cut(double weight, double intercept, ConstSpan slope);
  // The multiplier is positive at the upper end, and negative at the lower one.
  void add_row(double multiplier, const LinearRows& rows, std::size_t r);

  // A slope towards an infinite bound must cancel to within rounding, and is then read at x. That
  // is the rounding of its own terms or, if it has a unit other than 0, of the largest.
  Found least(const Traits& traits, ConstSpan x, ConstSpan units = {}) const;

 private:
  Combination slopes_;
  double constant_ = 0, magnitude_ = 0;
  std::size_t count_ = 0;
};

}  // namespace nso
