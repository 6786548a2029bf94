#include "generated/quadratics.h"

#include <cstddef>
#include <utility>

namespace nso {

void MaxOfQuadratics::add(ConstSpan a, Values b, double c) {
  const std::size_t n = b.size();
  Columns hessian(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) hessian[i][j] = a[i * n + j] + a[j * n + i];
  }
  pieces_.push_back({std::move(hessian), std::move(b), c});
}

double MaxOfQuadratics::evaluate(ConstSpan x, Span g, double affine_share) const {
  const Quadratic* top = &pieces_.front();
  double highest = -kInfinity;
  for (const Quadratic& piece : pieces_) {
    piece.hessian.dots(x, g);
    const double value = 0.5 * dot(g, x) + affine_share * (dot(piece.b, x) + piece.c);
    if (value <= highest) continue;
    highest = value;
    top = &piece;
  }
  top->hessian.dots(x, g);
  axpy(affine_share, top->b, g);
  return highest;
}

}  // namespace nso
