// The problems against their authors' own routines, from a table that is part of the project.

#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "nso/names.h"
#include "nso/results/csv.h"
#include "solving.h"
#include "support.h"

namespace nso::test {
namespace {

TEST(Problems, MatchTheTableOfTheirAuthorsValues) {
  const std::vector<CsvRow> rows = parse_csv(
      read_text(NSO_SOURCE_DIR "/ctest/problems/authors-values.csv", 1U << 20U), ',', "table");
  std::set<std::string> problems;
  for (const CsvRow& row : rows) {
    if (row.fields[0].starts_with('#')) continue;
    const Problem problem = make_problem(row.fields[0]);
    problems.insert(problem.id);
    Values x;
    for (const std::string& entry : split(row.fields[3], ' '))
      x.push_back(parse_number("x", entry));
    ASSERT_EQ(x.size(), problem.x0.size()) << problem.id;
    Values g(x.size());
    Values gc(problem.constrained ? x.size() : 0);
    const double f = parse_number("f", row.fields[1]);
    EXPECT_NEAR(problem.evaluate(x, 0, g, gc).f, f, 1e-9 * std::abs(f)) << problem.id;
    if (row.fields[2].empty()) continue;
    double moment = 0;
    for (std::size_t i = 0; i < g.size(); ++i) moment += g[i] / static_cast<double>(i + 1);
    EXPECT_NEAR(moment, parse_number("g", row.fields[2]), 1e-9 * norm(g)) << problem.id;
  }
  EXPECT_EQ(problems.size(), 35);
}

}  // namespace
}  // namespace nso::test
