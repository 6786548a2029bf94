#pragma once

#include <cstddef>

#include "nso/linalg.h"

namespace nso {

// A dense approximation H of an inverse Hessian.
class InverseBfgs {
 public:
  static constexpr std::size_t kLargestN = 5000;

  explicit InverseBfgs(std::size_t n) : matrix_(n, n), image_(n) {}

  void reset(double diagonal) { matrix_.set_diagonal(diagonal); }

  // direction = -H g
  void descend(ConstSpan g, Span direction) const {
    matrix_.dots(g, direction);
    scale(-1, direction);
  }

  // Makes H y = s. Needs s.y > 0.
  void update(ConstSpan s, ConstSpan y) {
    const double curvature = dot(s, y);
    matrix_.dots(y, image_);
    blend(0.5 * (1 + dot(y, image_) / curvature) / curvature, s, -1 / curvature, image_, image_);
    for (std::size_t j = 0; j < s.size(); ++j) {
      axpy(s[j], image_, matrix_[j]);
      axpy(image_[j], s, matrix_[j]);
    }
  }

 private:
  Columns matrix_;
  Values image_;
};

}  // namespace nso
