#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "nso/bench/gate.h"
#include "nso/bench/protocol.h"
#include "nso/results/baseline.h"
#include "solving.h"
#include "support.h"

namespace nso::test {
namespace {

using testing::HasSubstr;

std::vector<Change> failing(const std::vector<Record>& runs, const std::vector<Record>& baseline,
                            const GateOptions& options = {}) {
  std::vector<Change> changes;
  for (const Finding& finding : compare_with_baseline(runs, baseline, options)) {
    if (finding.fails) changes.push_back(finding.change);
  }
  return changes;
}

TEST(Gate, TellsWorseFromBetterFromNewFromMissing) {
  std::vector<Record> runs = run_spec(
      R"({"problems": ["cb2", "cb3", "dem", "group1:2"], "solvers": "penalty", "sweep": {"m": [0.1, 0.2]}})");
  const std::vector<Record> baseline = parse_baseline(baseline_text(runs), "baseline");
  EXPECT_THAT(failing(runs, baseline), testing::IsEmpty());
  std::reverse(runs.begin(), runs.end());
  EXPECT_EQ(baseline_text(runs), baseline_text(baseline));

  runs[0].f += 1e-9;  // f* is unknown here
  runs[1].iterations += 1;
  runs[2].evaluations -= 1;
  runs[3].replicate = 7;
  EXPECT_THAT(failing(runs, baseline),
              testing::ElementsAre(Change::kWorse, Change::kWorse, Change::kBetter, Change::kNew,
                                   Change::kMissing));
  EXPECT_THAT(failing(runs, baseline,
                      {Tolerance::parse("", "50%"),
                       {},
                       Tolerance::parse("", "1e-8"),
                       {Change::kBetter, Change::kNew}}),
              testing::ElementsAre(Change::kMissing));
}

TEST(Gate, AStatusCountsAndAnAddedOptionDoesNot) {
  const std::vector<Record> baseline =
      run_spec(R"({"problems": "cb2", "solvers": "ncvx", "sweep": {"m": [0.01, 0.45]}})");
  std::vector<Record> runs = baseline;
  for (Record& run : runs) run.options["added_later"] = true;
  EXPECT_THAT(failing(runs, baseline), testing::IsEmpty());
  runs[0].status = Status::kStalled;
  EXPECT_THAT(findings_text(compare_with_baseline(runs, baseline, {})),
              HasSubstr("worse   ncvx on cb2 with m=0.01: status converged -> stalled"));
}

TEST(Protocol, ReadsPythonsBareWordsOutsideStringsOnly) {
  Values g(2);
  for (const std::string word : {"NaN", "Infinity", "-Infinity", "null"})
    EXPECT_TRUE(std::isnan(protocol::read_answer("{\"f\": " + word + "}", g, {}).f));
  EXPECT_EQ(protocol::read_answer(R"({"f": -1, "g": [NaN, -2]})", g, {}).f, -1);
  EXPECT_TRUE(std::isnan(g[0]));
  EXPECT_EQ(protocol::read_description(R"({"x0": 3, "name": "NaN \" Infinity"})").id,
            "NaN \" Infinity");
}

TEST(Protocol, NamesWhatIsWrong) {
  Values g(2);
  EXPECT_THAT(refusal([&] { protocol::read_answer(R"({"f": 1, "g": [1]})", g, {}); }),
              HasSubstr("length 1, not n = 2"));
  EXPECT_THAT(refusal([&] { protocol::read_answer(R"({"f": 1, "g": [1, 1], "c": 2})", g, {}); }),
              HasSubstr("constrained"));
  EXPECT_THAT(refusal([&] { protocol::read_answer("Welcome!", g, {}); }), HasSubstr("'Welcome!'"));
  EXPECT_THAT(refusal([] { protocol::read_description(R"({"x0": []})"); }), HasSubstr("0 entries"));
  EXPECT_THAT(refusal([] { protocol::read_request(R"({"op": "done", "x": [NaN]})", 1); }),
              HasSubstr("NaN"));
}

}  // namespace
}  // namespace nso::test
