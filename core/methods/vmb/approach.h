#pragma once

#include <cmath>
#include <cstddef>
#include <utility>

#include "nso/linalg.h"

namespace nso {

// The last stretch of the centre's way over which the merit fell by a given amount. Its mean slope
// shows how gentle a valley the run is in, which the subgradients of steep walls do not.
class Approach {
 public:
  explicit Approach(std::size_t n) : older_(n), newer_(n) {}

  void forget() { older_f_ = newer_f_ = kNan; }

  // `x` is in the user's units, which do not change.
  void note(ConstSpan x, double f, double fall) {
    if (f >= newer_f_ - fall) return;
    std::swap(older_, newer_);
    older_f_ = std::exchange(newer_f_, f);
    copy(x, newer_);
  }

  // NaN until the merit has fallen that far.
  double slope(ConstSpan x, double f, ConstSpan units) const {
    double sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) sum += square((x[i] - older_[i]) / units[i]);
    return (older_f_ - f) / std::sqrt(sum);
  }

 private:
  Values older_, newer_;
  double older_f_ = kNan;
  double newer_f_ = kNan;
};

}  // namespace nso
