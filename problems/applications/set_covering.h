#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "families.h"

namespace nso {

// Minimise costs . z subject to A z >= 1, with z binary.
struct Covering {
  std::size_t rows = 0;
  Values costs;
  SparseMatrix columns;  // A transposed
};

// In either layout of the OR-Library: by rows, as `scp` files are, or by columns, as `rail` files
// are. Throws std::invalid_argument.
Covering read_orlib(std::string_view text, const std::string& origin);

// The largest, over x >= 0, of the sum of x plus the negative reduced costs. The primal vector is
// the z that attains that, so that its aggregate solves the LP relaxation.
Problem set_covering(Covering covering);
Problem planted_set_covering(std::size_t n, Random& random);

}  // namespace nso
