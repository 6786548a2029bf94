#include "nso/results/csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "nso/names.h"

namespace nso {
namespace {

// Reads from just after an opening quote to just after the closing one.
std::string read_quoted(std::string_view text, std::size_t& at, std::size_t& line,
                        const std::string& origin) {
  const std::size_t first_line = line;
  std::string field;
  for (; at < text.size(); ++at) {
    if (text[at] == '"' && (++at == text.size() || text[at] != '"')) return field;
    line += text[at] == '\n' ? 1 : 0;
    field += text[at];
  }
  throw std::invalid_argument(fmt::format("{}:{}: this quote is never closed", origin, first_line));
}

}  // namespace

std::vector<CsvRow> parse_csv(std::string_view text, char delimiter, const std::string& origin) {
  const std::string stops{delimiter, '\n'};
  std::vector<CsvRow> rows;
  std::size_t line = 1;
  for (std::size_t at = 0; at < text.size(); ++line) {
    CsvRow row{line, {}};
    for (bool more = true; more; ++at) {
      at = std::min(text.find_first_not_of(' ', at), text.size());
      std::string field;
      if (at < text.size() && text[at] == '"') field = read_quoted(text, ++at, line, origin);
      const std::size_t end = std::min(text.find_first_of(stops, at), text.size());
      row.fields.push_back(field.append(trim(text.substr(at, end - at))));
      at = end;
      more = at < text.size() && text[at] == delimiter;
    }
    const auto filled = [](const std::string& field) { return !field.empty(); };
    if (std::any_of(row.fields.begin(), row.fields.end(), filled)) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace nso
