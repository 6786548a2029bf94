#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace nso {

struct CsvRow {
  std::size_t line = 1;
  std::vector<std::string> fields;  // trimmed, unless quoted
};

// RFC 4180 with any delimiter. Rows whose fields are all empty are left out.
std::vector<CsvRow> parse_csv(std::string_view text, char delimiter, const std::string& origin);

// The rows of a file of results/published/, by column name. Figures are text, as printed.
using PublishedRow = std::map<std::string, std::string>;
std::vector<PublishedRow> published(std::string_view name);

}  // namespace nso
