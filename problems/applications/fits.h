#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "families.h"

namespace nso {

struct Samples {
  SparseMatrix features;
  Values labels;
};

// Two classes come back as -1, the lower label, and 1.
enum class Labels : std::uint8_t { kAny, kTwoClasses };

// Throws std::invalid_argument.
Samples read_libsvm(std::string_view text, const std::string& origin, Labels labels);

// In both, x is the weights w and then an intercept b.
// |w|^2 / 2 plus the sum of max(0, 1 - label (w . a + b)).
Problem hinge_fit(Samples samples);
// The sum of |w . a + b - label|.
Problem deviations_fit(Samples samples);

Problem planted_hinge_fit(std::size_t n, Random& random);
Problem planted_deviations_fit(std::size_t n, Random& random);
// The least 1-norm solution of n / 4 linear equations.
Problem planted_basis_pursuit(std::size_t n, Random& random);

}  // namespace nso
