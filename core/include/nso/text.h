#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nso {

std::string join(const std::vector<std::string>& parts, std::string_view separator);

// The parts are trimmed, and an empty text has one part.
std::vector<std::string> split(std::string_view text, char separator);

std::string_view trim(std::string_view text);

}  // namespace nso
