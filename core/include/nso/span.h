#pragma once

#include <limits>
#include <span>
#include <vector>

namespace nso {

// Compiled code passes these and never an Eigen object, whose alignment and summation order
// depend on the flags it was compiled with.
using Values = std::vector<double>;
using Span = std::span<double>;
using ConstSpan = std::span<const double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kRoundoff = std::numeric_limits<double>::epsilon();

}  // namespace nso
