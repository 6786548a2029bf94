#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nso {

// A result from elsewhere: a paper, or another harness.
struct OutsideCost {
  std::string solver;
  std::string problem;
  double cost = 0;  // NaN for a failure that gives none
  bool success = false;
};

// Reads the columns solver, problem, cost and perhaps success, or a column of problems and one of
// costs for each solver, as spreadsheets save them. `decimal` is '.' or ',', or 0 to work it out; a
// file that leaves it unclear is refused.
std::vector<OutsideCost> parse_cost_csv(std::string_view bytes, const std::string& origin,
                                        char decimal = 0);

}  // namespace nso
