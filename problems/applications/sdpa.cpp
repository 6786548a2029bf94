#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/eigenvalue.h"
#include "applications/scanner.h"

namespace nso {
namespace {

constexpr std::size_t kMostConstraints = 1000000;
constexpr std::size_t kLargestOrder = 5000;  // of all blocks together

struct Block {
  std::size_t first;  // of the program's blocks
  std::size_t order;
  bool diagonal;
};

void skip_comments(Scanner& words) {
  while (words.peek().find_first_of("\"*#") == 0) words.line();
}

std::vector<Block> read_blocks(Scanner& words, Semidefinite& program) {
  std::vector<Block> blocks(words.whole("the number of blocks", 1, kLargestOrder));
  words.skip_rest_of_line();
  std::size_t total = 0;
  for (Block& block : blocks) {
    const std::string_view size = words.word();
    const bool diagonal = size.starts_with('-');
    block = {program.orders.size(),
             words.whole(size.substr(diagonal ? 1 : 0), "a block's size", 1, kLargestOrder),
             diagonal};
    total += block.order;
    if (total > kLargestOrder)
      words.fail("the blocks together pass the limit of order " + std::to_string(kLargestOrder));
    program.orders.insert(program.orders.end(), diagonal ? block.order : 1,
                          diagonal ? 1 : block.order);
  }
  words.skip_rest_of_line();
  return blocks;
}

Semidefinite::Entry read_entry(Scanner& line, const std::vector<Block>& blocks, std::size_t count) {
  const std::size_t matrix = line.whole("a matrix's number", 0, count);
  const Block& block = blocks[line.whole("a block's number", 1, blocks.size()) - 1];
  const std::size_t i = line.whole("a row", 1, block.order) - 1;
  const std::size_t j = line.whole("a column", 1, block.order) - 1;
  const double value = line.number("an entry");
  skip_comments(line);
  if (!line.at_end())
    line.fail(
        "an entry has more than five numbers; only the sparse format is supported, with decimal "
        "points");
  if (!block.diagonal) return {matrix, block.first, std::min(i, j), std::max(i, j), value};
  if (i != j) line.fail("a diagonal block has an entry off its diagonal");
  return {matrix, block.first + i, 0, 0, value};
}

// c . w for a w with sum of w_i F_i = I, found by conjugate gradients on the normal equations; NaN
// if there is none.
double constant_trace(const Semidefinite& program) {
  std::map<std::array<std::size_t, 3>, std::size_t> places;
  for (std::size_t b = 0; b < program.orders.size(); ++b) {
    for (std::size_t i = 0; i < program.orders[b]; ++i)
      places.try_emplace({b, i, i}, places.size());
  }
  Values residual(places.size(), 1);
  std::vector<std::vector<SparseMatrix::Entry>> rows(program.c.size());
  Values lengths(rows.size());
  for (const Semidefinite::Entry& entry : program.entries) {
    if (entry.matrix == 0) continue;
    rows[entry.matrix - 1].push_back(
        {places.try_emplace({entry.block, entry.i, entry.j}, places.size()).first->second,
         entry.value});
    lengths[entry.matrix - 1] += square(entry.value);
  }
  SparseMatrix matrices;
  for (auto& row : rows) matrices.add_row(std::move(row));
  residual.resize(places.size());
  Values direction(rows.size());
  Values image(residual.size());
  double trace = 0;
  double last_size = kInfinity;
  constexpr int kMostSteps = 2000;
  for (int step = 0; step < kMostSteps && norm(residual) > 1e-13; ++step) {
    Values slope(rows.size());
    double size = 0;
    for (std::size_t k = 0; k < slope.size(); ++k) {
      if (lengths[k] > 0) slope[k] = matrices.dot(k, residual) / lengths[k];
      size += square(slope[k]) * lengths[k];
    }
    if (!(size > 1e-28)) break;
    blend(1, slope, size / std::exchange(last_size, size), direction, direction);
    fill(image, 0);
    for (std::size_t k = 0; k < slope.size(); ++k) matrices.axpy(direction[k], k, image);
    const double length = size / dot(image, image);
    axpy(-length, image, residual);
    trace += length * dot(direction, program.c);
  }
  return norm(residual) <= 1e-9 ? trace : kNan;
}

}  // namespace

Semidefinite read_sdpa(std::string_view text, const std::string& origin) {
  Scanner words(text, origin, ",(){}=");
  skip_comments(words);
  Semidefinite program;
  const std::size_t count = words.whole("the number of constraints", 1, kMostConstraints);
  words.skip_rest_of_line();
  const std::vector<Block> blocks = read_blocks(words, program);
  for (std::size_t k = 0; k < count; ++k)
    program.c.push_back(words.number("an entry of the objective"));
  const Scanner header = words;
  std::set<std::array<std::size_t, 4>> seen;
  for (skip_comments(words); !words.at_end(); skip_comments(words)) {
    Scanner line = words.line_scanner();
    const Semidefinite::Entry& entry =
        program.entries.emplace_back(read_entry(line, blocks, count));
    if (!seen.insert({entry.matrix, entry.block, entry.i, entry.j}).second)
      line.fail("this entry, or its mirror image, is listed twice");
  }
  program.trace = constant_trace(program);
  if (!(program.trace > 0)) {
    header.fail(
        "the constraints do not fix a positive trace, as no combination of their matrices is the "
        "identity; the problem is not supported, or the file is cut short");
  }
  return program;
}

}  // namespace nso
