#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/scanner.h"
#include "applications/set_covering.h"

namespace nso {
namespace {

constexpr std::size_t kMostRows = 1000000;
constexpr std::size_t kMostColumns = 10000000;

// A count, and then that many different indices.
std::vector<SparseMatrix::Entry> read_list(Scanner& words, const char* count_name, const char* name,
                                           std::size_t most) {
  std::vector<std::size_t> indices;
  for (std::size_t count = words.whole(count_name, 0, most); count > 0; --count)
    indices.push_back(words.whole(name, 1, most) - 1);
  std::sort(indices.begin(), indices.end());
  std::vector<SparseMatrix::Entry> entries;
  for (const std::size_t index : indices) {
    if (!entries.empty() && entries.back().column == index)
      words.fail(std::string(name) + ", " + std::to_string(index + 1) + ", is listed twice");
    entries.push_back({index, 1});
  }
  return entries;
}

Covering read_by_rows(Scanner& words, std::size_t rows, std::size_t columns) {
  Covering covering{rows, {}, {}};
  for (std::size_t j = 0; j < columns; ++j)
    covering.costs.push_back(words.number("a column's cost"));
  std::vector<std::vector<SparseMatrix::Entry>> by_column(columns);
  for (std::size_t i = 0; i < rows; ++i) {
    for (const SparseMatrix::Entry& entry :
         read_list(words, "a row's count of columns", "a column's number", columns))
      by_column[entry.column].push_back({i, 1});
  }
  for (auto& entries : by_column) covering.columns.add_row(std::move(entries));
  return covering;
}

Covering read_by_columns(Scanner& words, std::size_t rows, std::size_t columns) {
  Covering covering{rows, {}, {}};
  for (std::size_t j = 0; j < columns; ++j) {
    covering.costs.push_back(words.number("a column's cost"));
    covering.columns.add_row(read_list(words, "a column's count of rows", "a row's number", rows));
  }
  return covering;
}

void check_whole(Scanner& words, const Covering& covering) {
  if (!words.at_end())
    words.fail("there is more data than the first line announces, from " +
               quote_word(words.word()));
  Values covered(covering.rows);
  for (std::size_t j = 0; j < covering.costs.size(); ++j) covering.columns.axpy(1, j, covered);
  const auto bare = std::find(covered.begin(), covered.end(), 0);
  if (bare != covered.end())
    words.fail("no column covers row " + std::to_string(bare - covered.begin() + 1));
}

}  // namespace

// Nothing in a file says which layout it has, so both are tried. If neither fits, the fault is
// reported for the one that fitted longer.
Covering read_orlib(std::string_view text, const std::string& origin) {
  Scanner header(text, origin);
  const std::size_t rows = header.whole("the number of rows", 1, kMostRows);
  const std::size_t columns = header.whole("the number of columns", 1, kMostColumns);
  if (std::max(rows, columns) > header.bytes_left())
    header.fail("the file is too short for its rows and columns; it may be cut short");
  std::string fault;
  std::size_t least_unread = text.size();
  for (const auto layout : {read_by_rows, read_by_columns}) {
    Scanner words = header;
    try {
      Covering covering = layout(words, rows, columns);
      check_whole(words, covering);
      return covering;
    } catch (const std::invalid_argument& error) {
      if (words.bytes_left() < least_unread) fault = error.what();
      least_unread = std::min(least_unread, words.bytes_left());
    }
  }
  throw std::invalid_argument(fault);
}

}  // namespace nso
