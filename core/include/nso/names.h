#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "nso/numbers.h"
#include "nso/text.h"

namespace nso {

// The form in which names are compared: lower case, with Greek letters spelt out and without
// spaces, hyphens and underscores. `Shell Dual` and `shell-dual` fold alike.
std::string fold_name(std::string_view name);

// The index of the valid name that folds like `name`. Otherwise throws std::invalid_argument,
// saying which `kind` of name is unknown and which valid one is nearest.
std::size_t match_name(std::string_view kind, std::string_view name,
                       const std::vector<std::string>& valid);

bool has_name(std::string_view name, const std::vector<std::string>& valid);

}  // namespace nso
