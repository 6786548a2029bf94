#include <nso/minimize.h>

#include <iostream>

int main() {
  // f(x) = max |x_i - i|. The function returns f and writes a subgradient.
  const auto f = [](const nso::ConstVectorRef& x, nso::VectorRef g) {
    const nso::Vector residual = x - nso::Vector::LinSpaced(x.size(), 1, 20);
    Eigen::Index i = 0;
    const double largest = residual.cwiseAbs().maxCoeff(&i);
    g[i] = residual[i] < 0 ? -1 : 1;
    return largest;
  };
  const nso::Summary s = nso::minimize(f, nso::Vector::Zero(20));
  std::cout << nso::to_string(s.status) << ": f = " << s.f << " after " << s.evaluations
            << " evaluations, x_20 = " << s.x[19] << "\n";
}
