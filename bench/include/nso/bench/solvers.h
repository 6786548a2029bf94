#pragma once

#include <string_view>
#include <vector>

#include "nso/method.h"

namespace nso {

inline constexpr const char* kDefaultSolver = "vmb";

// The library's methods, and NLopt's where it was found.
const std::vector<Method>& all_solvers();
const Method& find_solver(std::string_view name);

}  // namespace nso
