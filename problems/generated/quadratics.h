#pragma once

#include <vector>

#include "families.h"

namespace nso {

// max over i of x'A_i x + B_i.x + C_i
class MaxOfQuadratics {
 public:
  // `a` lists A row by row; it need not be symmetric.
  void add(ConstSpan a, Values b, double c);

  double operator()(ConstSpan x, Span g) const { return evaluate(x, g, 1); }
  // max over i of x'A_i x: how the function grows far out along x.
  double growth(ConstSpan x, Span g) const { return evaluate(x, g, 0); }

 private:
  struct Quadratic {
    Columns hessian;  // A + A'
    Values b;
    double c;
  };

  double evaluate(ConstSpan x, Span g, double affine_share) const;

  std::vector<Quadratic> pieces_;
};

}  // namespace nso
