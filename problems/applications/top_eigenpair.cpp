#include "applications/top_eigenpair.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace nso {
namespace {

struct Tridiagonal {
  Values diagonal, beside;
};

// Householder's reduction (Golub and Van Loan, algorithm 8.3.1). Mirror k is left below the
// diagonal of column k.
Tridiagonal tridiagonalise(Columns& a) {
  const std::size_t n = a.length();
  Tridiagonal t{Values(n), Values(n)};
  Values work(n);
  for (std::size_t k = 0; k < n; ++k) {
    t.diagonal[k] = a[k][k];
    const Span v = a[k].subspan(k + 1);
    const double length = norm(v);
    if (!(length > 0)) continue;
    t.beside[k] = v[0] > 0 ? -length : length;
    v[0] -= t.beside[k];
    scale(1 / norm(v), v);
    // With w = A v - (v . A v) v, the reflected matrix is A - 2 v w' - 2 w v'.
    const Span w(work.data(), v.size());
    kernels().dots(&a[k + 1][k + 1], n, v.size(), v.data(), v.size(), w.data());
    axpy(-dot(v, w), v, w);
    for (std::size_t j = 0; j < v.size(); ++j) {
      axpy(-2 * w[j], v, a[k + 1 + j].subspan(k + 1));
      axpy(-2 * v[j], w, a[k + 1 + j].subspan(k + 1));
    }
  }
  return t;
}

// Whether shift I - T = L D L' has only positive pivots D.
bool lies_above_spectrum(const Tridiagonal& t, double shift, Span pivots) {
  for (std::size_t i = 0; i < pivots.size(); ++i) {
    pivots[i] = shift - t.diagonal[i] - (i > 0 ? square(t.beside[i - 1]) / pivots[i - 1] : 0);
    if (!(pivots[i] > 0)) return false;
  }
  return true;
}

void iterate_inversely(const Tridiagonal& t, ConstSpan pivots, double size, Span x) {
  // These are the signs of the eigenvector, so the start is not orthogonal to it.
  x[0] = 1;
  for (std::size_t i = 1; i < x.size(); ++i) x[i] = t.beside[i - 1] < 0 ? -x[i - 1] : x[i - 1];
  for (int round = 0; round < 3; ++round) {
    for (std::size_t i = 1; i < x.size(); ++i) x[i] += t.beside[i - 1] / pivots[i - 1] * x[i - 1];
    for (std::size_t i = x.size(); i-- > 0;)
      x[i] = (size * x[i] + (i + 1 < x.size() ? t.beside[i] * x[i + 1] : 0)) / pivots[i];
    scale(1 / norm(x), x);
  }
}

}  // namespace

double top_eigenpair(Columns& matrix, Span vector) {
  const std::size_t n = vector.size();
  const Tridiagonal t = tridiagonalise(matrix);
  double size = std::numeric_limits<double>::min() / kRoundoff;
  for (std::size_t i = 0; i < n; ++i)
    size = std::max(size, std::abs(t.diagonal[i]) + 2 * std::abs(t.beside[i]));
  Values pivots(n);
  double low = -2 * size;
  double high = 2 * size;
  for (int halving = 0; halving < 56; ++halving) {
    const double middle = 0.5 * (low + high);
    (lies_above_spectrum(t, middle, pivots) ? high : low) = middle;
  }
  lies_above_spectrum(t, high, pivots);
  iterate_inversely(t, pivots, size, vector);
  for (std::size_t k = n - 1; k-- > 0;) {
    const ConstSpan mirror = matrix[k].subspan(k + 1);
    axpy(-2 * dot(mirror, vector.subspan(k + 1)), mirror, vector.subspan(k + 1));
  }
  return high;
}

}  // namespace nso
