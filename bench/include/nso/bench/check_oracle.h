#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "nso/problems/problem.h"

namespace nso {

struct OracleCheck {
  std::size_t points = 0;     // at which f was defined
  std::size_t confirmed = 0;  // slopes that finite differences bear out
  std::size_t undecided = 0;  // slopes at a kink, or lost in rounding
  std::size_t cuts = 0;       // tests of the subgradient inequality
  bool looks_convex = true;
  std::vector<std::string> faults;
};

// Compares subgradients with finite differences at x0 and at seeded points around it, and tests a
// claim of convexity. A slope is called wrong only where f is smooth along the line, as shown by
// one-sided differences that agree at two step lengths.
OracleCheck check_oracle(const Problem& problem, std::size_t points, std::uint64_t seed);

}  // namespace nso
