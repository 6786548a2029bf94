#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "families.h"

namespace nso {

inline constexpr std::size_t kMostCities = 10000;

// The symmetric matrix of distances. Throws std::invalid_argument.
Columns read_tsplib(std::string_view text, const std::string& origin);

// The largest, over penalties x, of the shortest 1-tree under the lengths d_ij + x_i + x_j, less
// twice the sum of x: Held and Karp, Oper. Res. 18 (1970) 1138-1162.
Problem held_karp(Columns distances);
Problem planted_held_karp(std::size_t n, Random& random);

}  // namespace nso
