#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>

#include "solving.h"
#include "support.h"

namespace nso::test {
namespace {

// Dozens of dense kinks meet at its minimum: the limited form jams, and glides for most of a run.
constexpr const char* kJamming = "random-kinks:60";

Result solve_limited(Spy& spy, const Traits& traits = {}, double budget = 10000) {
  return spy.solve("vmb", make_problem(kJamming).x0,
                   {{"dense_limit", 0.0}, {"max_evaluations", budget}}, traits);
}

TEST(VmbGlide, GetsTheLimitedFormOutOfAJam) {
  Spy spy(objective_of(kJamming));
  const Result result = solve_limited(spy);
  EXPECT_LE(relative_error(result.f, make_problem(kJamming).f_star.value_or(kNan)), 1e-4);
  EXPECT_EQ(result.serious_steps + result.null_steps, result.iterations);
}

TEST(VmbGlide, StopsAtOnceOnTheBudgetOrTheCallback) {
  for (std::int64_t limit = 300; limit < 2000; limit += 131) {
    Spy spent(objective_of(kJamming));
    const Result result = solve_limited(spent, {}, static_cast<double>(limit));
    EXPECT_EQ(result.status, Status::kMaxEvaluations);
    EXPECT_EQ(std::ssize(spent.values), limit);
    EXPECT_EQ(result.f, *std::min_element(spent.values.begin(), spent.values.end()));

    Spy stopped(objective_of(kJamming));
    const Callback until_limit = [limit](const Progress& now) { return now.evaluations < limit; };
    EXPECT_EQ(solve_limited(stopped, {.callback = until_limit}).status, Status::kStopped);
    EXPECT_EQ(std::ssize(stopped.values), limit);
  }
}

TEST(VmbGlide, KeepsToBoundsAndConstraints) {
  const Problem problem = make_problem(kJamming);
  const Traits box{.lower = Values(problem.x0.size(), -1), .upper = Values(problem.x0.size(), 1)};
  const Objective in_ball = [](ConstSpan x, Span g) {
    blend(2, x, 0, x, g);
    return dot(x, x) - 16;
  };
  for (const Objective& constraint : {Objective(), in_ball}) {
    Spy spy(objective_of(kJamming), constraint);
    const Result result = solve_limited(spy, box);
    const Result dense = Spy(objective_of(kJamming), constraint).solve("vmb", problem.x0, {}, box);
    EXPECT_LE(relative_error(result.f, dense.f), 1e-3);
    EXPECT_LE(result.violation, 1e-6);
    for (const Values& x : spy.points) {
      ASSERT_TRUE(std::all_of(x.begin(), x.end(), [](double v) { return std::abs(v) <= 1; }));
    }
  }
}

}  // namespace
}  // namespace nso::test
