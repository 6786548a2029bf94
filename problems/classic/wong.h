#pragma once

#include "classic/minimax.h"

namespace nso {

// Wong's second and third problems: an objective, and constraints that are penalised tenfold.
// lv-minimax penalises them all; lv-linear states the linear ones as rows.

template <class T>
T wong_objective(Variables<T> x, bool third) {
  const T common = square(x(1)) + square(x(2)) + x(1) * x(2) - 14 * x(1) - 16 * x(2) +
                   square(x(3) - 10) + 4 * square(x(4) - 5) + square(x(5) - 3) +
                   2 * square(x(6) - 1) + 5 * square(x(7)) + 7 * square(x(8) - 11) +
                   2 * square(x(9) - 10) + square(x(10) - 7);
  if (!third) return common + 45;
  return common + square(x(11) - 9) + 10 * square(x(12) - 1) + 5 * square(x(13) - 7) +
         4 * square(x(14) - 14) + 27 * square(x(15) - 1) + square(square(x(16))) +
         square(x(17) - 2) + 13 * square(x(18) - 2) + square(x(19) - 3) + square(x(20)) + 95;
}

// The second problem has the first five, and the third all thirteen.
template <class T>
T wong_nonlinear(Variables<T> x, int k) {
  if (k <= 5) {
    return kth<T>(k,
                  {3 * square(x(1) - 2) + 4 * square(x(2) - 3) + 2 * square(x(3)) - 7 * x(4) - 120,
                   5 * square(x(1)) + 8 * x(2) + square(x(3) - 6) - 2 * x(4) - 40,
                   0.5 * square(x(1) - 8) + 2 * square(x(2) - 4) + 3 * square(x(5)) - x(6) - 30,
                   square(x(1)) + 2 * square(x(2) - 2) - 2 * x(1) * x(2) + 14 * x(5) - 6 * x(6),
                   6 * x(2) - 3 * x(1) + 12 * square(x(9) - 8) - 7 * x(10)});
  }
  return kth<T>(k - 5, {square(x(1)) + 15 * x(11) - 8 * x(12) - 28,
                        4 * x(1) + 9 * x(2) + 5 * square(x(13)) - 9 * x(14) - 87,
                        3 * x(1) + 4 * x(2) + 3 * square(x(13) - 6) - 14 * x(14) - 10,
                        14 * square(x(1)) + 35 * x(15) - 79 * x(16) - 92,
                        15 * square(x(2)) + 11 * x(15) - 61 * x(16) - 54,
                        5 * square(x(1)) + 2 * x(2) + 9 * square(square(x(17))) - x(18) - 68,
                        square(x(1)) - x(2) + 19 * x(19) - 20 * x(20) + 19,
                        7 * square(x(1)) + 5 * square(x(2)) + square(x(19)) - 30 * x(20)});
}

template <class T>
T wong_linear(Variables<T> x, int k) {
  if (k == 4) return x(1) + x(2) + 4 * x(11) - 21 * x(12);
  return kth<T>(k, {4 * x(1) + 5 * x(2) - 3 * x(7) + 9 * x(8) - 105,
                    10 * x(1) - 8 * x(2) - 17 * x(7) + 2 * x(8),
                    2 * x(2) - 8 * x(1) + 5 * x(9) - 2 * x(10) - 12});
}

inline Problem wong(bool third, bool penalise_linear) {
  Values x0{2, 3, 5, 5, 1, 2, 7, 3, 6, 10, 2, 2, 6, 15, 1, 2, 1, 2, 1, 3};
  x0.resize(third ? 20 : 10);
  const int nonlinear = third ? 13 : 5;
  const int linear = !penalise_linear ? 0 : third ? 4 : 3;
  return minimax(x0, third ? 133.72828 : 24.306209, 1 + nonlinear + linear, Pieces::kSigned,
                 [=]<class T>(Variables<T> x, int k) -> T {
                   if (k == 1) return wong_objective(x, third);
                   return wong_objective(x, third) + 10 * (k <= 1 + nonlinear
                                                               ? wong_nonlinear(x, k - 1)
                                                               : wong_linear(x, k - 1 - nonlinear));
                 });
}

}  // namespace nso
