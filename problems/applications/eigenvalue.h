#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "families.h"

namespace nso {

// Maximise F_0 . Y subject to F_i . Y = c_i and Y positive semidefinite, where those equations
// fix the trace of Y.
struct Semidefinite {
  struct Entry {
    std::size_t matrix, block, i, j;  // i <= j, counted from 0
    double value;
  };

  std::vector<std::size_t> orders;  // of the blocks; a diagonal block is many of order 1
  Values c;
  std::vector<Entry> entries;
  double trace = 0;
};

// Throws std::invalid_argument, also if the trace is not constant.
Semidefinite read_sdpa(std::string_view text, const std::string& origin);

// The least of trace * lambda_max(F_0 - sum of x_i F_i) + c . x, which is the program's value:
// Helmberg and Rendl, SIAM J. Optim. 10 (2000) 673-696.
Problem eigenvalue_bound(Semidefinite program);
Problem planted_eigenvalue_bound(std::size_t n, Random& random);

}  // namespace nso
