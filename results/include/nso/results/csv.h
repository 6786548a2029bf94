#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "nso/results/published.h"

namespace nso {

struct CsvRow {
  std::size_t line = 1;
  std::vector<std::string> fields;  // trimmed, unless quoted
};

// RFC 4180 with any delimiter. Rows whose fields are all empty are left out.
std::vector<CsvRow> parse_csv(std::string_view text, char delimiter, const std::string& origin);

}  // namespace nso
