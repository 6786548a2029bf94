#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/fits.h"
#include "applications/scanner.h"

namespace nso {
namespace {

constexpr std::size_t kMostFeatures = 5000000;

std::vector<SparseMatrix::Entry> read_features(Scanner& line) {
  std::vector<SparseMatrix::Entry> entries;
  std::set<std::size_t> seen;
  while (!line.at_end() && !line.peek().starts_with('#')) {
    const std::string_view word = line.word();
    if (word.starts_with("qid:")) continue;
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos)
      line.fail(quote_word(word) + " is not of the form index:value");
    const std::size_t index =
        line.whole(word.substr(0, colon), "a feature's index", 0, kMostFeatures);
    if (!seen.insert(index).second)
      line.fail("feature " + std::to_string(index) + " is listed twice");
    entries.push_back({index, line.number(word.substr(colon + 1), "a feature's value")});
  }
  return entries;
}

}  // namespace

Samples read_libsvm(std::string_view text, const std::string& origin, Labels labels) {
  Scanner lines(text, origin);
  Samples samples;
  std::vector<std::vector<SparseMatrix::Entry>> rows;
  std::set<double> classes;
  bool from_zero = false;
  while (!lines.at_end()) {
    Scanner line = lines.line_scanner();
    if (line.peek().starts_with('#')) continue;
    samples.labels.push_back(line.number("a label"));
    if (labels == Labels::kTwoClasses) classes.insert(samples.labels.back());
    if (classes.size() > 2) line.fail("this is a third label, but a hinge fit takes two classes");
    for (const SparseMatrix::Entry& entry : rows.emplace_back(read_features(line)))
      from_zero = from_zero || entry.column == 0;
  }
  if (rows.empty()) lines.fail("the file has no sample");
  if (classes.size() == 1)
    lines.fail("every sample has the same label, but a hinge fit takes two classes");
  for (auto& row : rows) {
    for (SparseMatrix::Entry& entry : row) entry.column -= from_zero ? 0 : 1;
    samples.features.add_row(std::move(row));
  }
  if (labels == Labels::kAny) return samples;
  for (double& label : samples.labels) label = label == *classes.begin() ? -1 : 1;
  return samples;
}

}  // namespace nso
