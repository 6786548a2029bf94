#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "nso/problems/problem.h"

namespace nso {

// In bytes, after unpacking. Each format has limits of its own too.
inline constexpr std::size_t kLargestProblemFile = 1024U << 20U;

// A kind of data file, and the problem that is made of it.
struct FileFormat {
  std::string name;
  std::string description;
  // Throws std::invalid_argument with `origin`, the line and the cause.
  Problem (*read)(std::string_view text, const std::string& origin);
};

const std::vector<FileFormat>& file_formats();
const FileFormat* find_file_format(std::string_view name);  // null if there is none

}  // namespace nso
