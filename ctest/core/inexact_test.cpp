#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "core/planted_errors.h"
#include "nso/minimize.h"
#include "run/proof/dual_bound.h"
#include "solving.h"

namespace nso::test {
namespace {

using testing::HasSubstr;

constexpr std::array<const char*, 3> kInexactMethods{"vmb", "level", "aqnb"};

// |x - kink|, whose first answer is the given cut.
Summary after_first_cut(const char* method, double kink, double x0, InexactAnswer first,
                        double slope) {
  bool is_first = true;
  const auto f = [&](const ConstVectorRef& x, VectorRef g) {
    g[0] = is_first ? slope : x[0] >= kink ? 1 : -1;
    return std::exchange(is_first, false) ? first : InexactAnswer{std::abs(x[0] - kink)};
  };
  return minimize(f, Vector::Constant(1, x0), method, {.convex = true});
}

TEST(InexactAnswers, ALowFirstCutIsOvercomeIfItsErrorIsDeclared) {
  for (const char* method : kInexactMethods) {
    for (const bool is_known : {true, false}) {
      for (const Summary& found :
           {after_first_cut(method, 3, 4, {-2, is_known ? 3 : kInfinity}, 1),
            after_first_cut(method, 1, 0, {-0.5, is_known ? 1.5 : kInfinity}, -1)}) {
        EXPECT_EQ(found.status, Status::kConverged) << method;
        EXPECT_NEAR(found.f, 0, 1e-6) << method;
      }
    }
  }
}

TEST(InexactAnswers, CutsThatContradictAValueEndTheRun) {
  for (const char* method : kInexactMethods) {
    for (const Summary& found :
         {after_first_cut(method, 3, 4, {-2}, 1), after_first_cut(method, 3, 4, {-2, 1}, 1),
          after_first_cut(method, 1, 0, {-0.5}, -1)}) {
      EXPECT_EQ(found.status, Status::kOracleError) << method;
      EXPECT_THAT(found.message, HasSubstr("contradict the value of evaluation 1"));
      EXPECT_EQ(found.bound, -kInfinity);
    }
  }
}

TEST(InexactAnswers, AWrongErrorOrWorkNamesItsEvaluation) {
  const auto third_is = [](InexactAnswer wrong, bool on_demand) {
    int calls = 0;
    const auto f = [&](const ConstVectorRef& x, VectorRef g, const Demand& demand) {
      g = 2 * x;
      wrong.f = std::min(x.squaredNorm(), demand.target - 1);
      return ++calls == 3 ? wrong : InexactAnswer{x.squaredNorm()};
    };
    const Summary found =
        minimize(f, Eigen::Vector2d(3, 1), VmbOptions{}, {.on_demand = on_demand});
    EXPECT_EQ(found.status, Status::kOracleError);
    return found.message;
  };
  EXPECT_THAT(third_is({0, -1}, false), HasSubstr("evaluation 3: the error -1 is negative"));
  EXPECT_THAT(third_is({0, kNan}, false), HasSubstr("evaluation 3: the error nan"));
  EXPECT_THAT(third_is({0, 0, -2}, false), HasSubstr("evaluation 3: the work -2"));
  EXPECT_THAT(third_is({0, 99}, true),
              HasSubstr("evaluation 3: the error 99 is above the accuracy"));
  EXPECT_THAT(third_is(feasibility_cut(1), false), HasSubstr("feasibility_cuts is not declared"));
}

// In each run the optimum is known by construction, and the oracle is as sloppy as it may be.
TEST(InexactAnswers, TheOptimumLiesBetweenTheBoundAndTheValueOnAThousandProblems) {
  int with_gap = 0, proved = 0, accurate = 0, converged = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    const auto kind = static_cast<ErrorKind>(seed % kErrorKinds);
    PlantedErrors planted(seed, kind);
    Random random(seed, "settings");
    const char* method = seed % 7 < 5 ? "vmb" : kInexactMethods.at(seed % 7 - 4);
    const double gap = std::array{0.0, 1e-3, 1e-6}.at(seed % 3);
    const double budget = random.uniform() < 0.1 ? 7 : 2000;
    const Result found = planted.solve(method, {{"gap", gap}, {"max_evaluations", budget}});
    SCOPED_TRACE(testing::Message() << method << " on " << seed << " of kind " << seed % kErrorKinds
                                    << ": " << found.message);
    const double value = planted.sign() * found.f, truth = planted.truth(found.x);
    const double rounding = 1e-12 * (1 + std::abs(truth) + std::abs(planted.truth(planted.x0)));
    ASSERT_NE(found.status, Status::kOracleError);
    EXPECT_LE(planted.sign() * found.bound, planted.optimum + 1e-3 * rounding);
    if (std::isnan(value)) continue;  // the budget went on feasibility cuts
    EXPECT_LE(truth, value + rounding);
    EXPECT_GE(value, planted.optimum - 1e3 * rounding);
    if (found.status == Status::kConverged) {
      EXPECT_LE(truth - planted.optimum,
                std::max(gap, 1e-4) * (1 + std::abs(value)) + 20 * planted.traits.noise);
    }
    if (budget < 100 || kind == ErrorKind::kNoise || kind == ErrorKind::kDeclared) continue;
    ++accurate;
    converged += found.status == Status::kConverged ? 1 : 0;
    with_gap += gap > 0 ? 1 : 0;
    proved += gap > 0 && found.gap <= gap ? 1 : 0;
  }
  RecordProperty("proved", std::to_string(proved) + " of " + std::to_string(with_gap));
  RecordProperty("converged", std::to_string(converged) + " of " + std::to_string(accurate));
  // So that no method passes by claiming nothing.
  EXPECT_GE(proved, 0.95 * with_gap);
  EXPECT_GE(converged, 0.95 * accurate);
}

TEST(DualBounds, AreTheLeastValueWithinTheBounds) {
  // x + 2 y + 1 with the row -x - y <= -3 at the multiplier 1 leaves y + 4.
  const LinearRows rows{{{-1, -1}}, {-kInfinity}, {-3}};
  DualBound sum(2);
  sum.add_cut(1, 1, Values{1, 2});
  sum.add_row(1, rows, 0);
  const Values x{2, 1};
  const double least = sum.least({.lower = {-kInfinity, 0.5}}, x).value;
  EXPECT_LT(least, 4.5);
  EXPECT_NEAR(least, 4.5, 1e-12);
  const DualBound::Found open = sum.least({.upper = {9, 9}}, x);
  EXPECT_EQ(open.value, -kInfinity);
  EXPECT_EQ(open.open_variable, 1);
}

TEST(ProvenGap, AGentleSlopeIsNotTakenForRounding) {
  for (const double slope : {1e-6, 1e-10, 1e-20}) {
    for (const double floor : {0.0, 1.0, 1e3}) {
      const auto valley = [=](const ConstVectorRef& x, VectorRef g) {
        g << (x[0] >= floor ? 1 : -1), (x[1] * slope < 1 ? -slope : 0);
        return std::abs(x[0] - floor) + std::max(-x[1] * slope, -1.0);
      };
      const Summary found =
          minimize(valley, Eigen::Vector2d(floor + 1, 0), VmbOptions{}, {.convex = true});
      EXPECT_LE(found.bound, -1) << slope << " at " << floor;
    }
  }
}

TEST(ProvenGap, EveryMethodCanStopAtIt) {
  for (const std::string& method : method_names()) {
    const Result found = Spy(l1_norm).solve(method, {3, -1}, {{"gap", 0.05}});
    EXPECT_EQ(found.status, Status::kConverged) << method;
    EXPECT_LE(found.gap, 0.05) << method;
    EXPECT_LE(found.bound, 0) << method;
  }
}

TEST(ProvenGap, TheMessageSaysWhatIsMissing) {
  const Settings settings{{"gap", 1e-3}};
  EXPECT_THAT(Spy(l1_norm).solve("vmb", {3, -1}, settings, {}).message,
              HasSubstr("declared convex"));
  const Objective decay = [](ConstSpan x, Span g) {
    g[0] = -1 / square(x[0]);
    return 1 / x[0];
  };
  const Result open = Spy(decay).solve("vmb", {2}, settings, {.convex = true, .lower = {1}});
  EXPECT_EQ(open.bound, -kInfinity);
  EXPECT_THAT(open.message, HasSubstr("an upper bound on variable 1"));
  EXPECT_LE(
      Spy(decay).solve("vmb", {2}, settings, {.convex = true, .lower = {1}, .upper = {1e3}}).gap,
      1e-3);
}

// There is no LP at this size, and the weights of the QP give the bound.
TEST(ProvenGap, ABoxGivesOneForManyVariables) {
  constexpr std::size_t kSize = 1200;
  const Objective bowl = [](ConstSpan x, Span g) {
    blend(2, x, 0, x, g);
    return dot(x, x);
  };
  const Result found =
      Spy(bowl).solve("vmb", Values(kSize, 0.5), {{"gap", 1e-2}},
                      {.convex = true, .lower = Values(kSize, -1), .upper = Values(kSize, 1)});
  EXPECT_LE(found.gap, 1e-2);
  EXPECT_LE(found.bound, 0);
}

TEST(ProvenGap, TheLogShowsItAndChangesNoStep) {
  Spy quiet(objective_of("maxquad")), watched = quiet;
  std::ostringstream log;
  const Values x0 = make_problem("maxquad").x0;
  const Result found = quiet.solve("vmb", x0, {{"gap", 1e-4}});
  EXPECT_EQ(watched.solve("vmb", x0, {{"gap", 1e-4}}, {.convex = true, .log = &log}).bound,
            found.bound);
  EXPECT_EQ(quiet.points, watched.points);
  const std::string text = log.str();
  EXPECT_LT(std::stod(text.substr(text.rfind(' '))), 1e-2);
}

TEST(OneByOne, APassStopsOnceTheTargetIsOutOfReach) {
  constexpr std::size_t kCount = 30;
  std::vector<std::size_t> asked;
  const auto ask = [&](std::span<ComponentCall> calls) {
    for (ComponentCall& call : calls) {
      asked.push_back(call.index);
      call.answer = {1, 0, 2};
    }
  };
  Parts parts;
  parts.target = 12;
  parts.plan = {std::vector<std::size_t>(kCount), Values(kCount)};
  for (std::size_t k = 0; k < kCount; ++k) parts.plan.order[k] = kCount - 1 - k;
  Values g(1);
  EXPECT_EQ(ask_one_by_one(ask, {kCount}, 0, g, parts), 16);  // two batches of eight
  EXPECT_EQ(asked.front(), 29);
  EXPECT_EQ(asked.back(), 14);
  EXPECT_EQ(parts.skipped.size(), 14);
  EXPECT_EQ(parts.error, kInfinity);
  EXPECT_EQ(parts.work, 32);
}

TEST(OneByOne, TheLibraryTakesAFunctionOfTheIndex) {
  const auto distance = [](const ConstVectorRef& x, std::size_t i, VectorRef g) {
    g[0] = x[0] >= static_cast<double>(i) ? 1 : -1;
    return std::abs(x[0] - static_cast<double>(i));
  };
  VmbOptions options;
  options.gap = 1e-9;
  const Summary found =
      minimize(distance, Vector::Zero(1), options, {.convex = true, .components = 21});
  EXPECT_NEAR(found.x[0], 10, 1e-6);
  EXPECT_NEAR(found.bound, 110, 1e-6);
  EXPECT_LE(found.work, 21 * found.evaluations);
}

double total_work(const Draws& draws) {
  return draws.mean([](const Record& run) { return work_of(run); });
}

// The margins are to ratios of about 0.4 and 0.75.
TEST(CostlySuite, AccuracyOnDemandAndLongerStepsSaveWork) {
  const Draws knapsacks(R"({"problems": "knapsacks:20:1-4", "solvers": "vmb"})", 3);
  EXPECT_EQ(knapsacks.solved(1e-6), 4);
  EXPECT_LT(total_work(knapsacks), 0.6 * 8 * knapsacks.evaluations());
  const std::string spec =
      R"({"problems": "capacity:20:1-6", "solvers": "vmb", "set": {"extend_steps": )";
  EXPECT_LT(total_work(Draws(spec + "true}}", 2)), 0.95 * total_work(Draws(spec + "false}}", 2)));
}

TEST(CostlySuite, DisguisesKeepTheDemandsAndTheBound) {
  const Draws draws(
      R"({"problems": ["capacity:8:1-2", "knapsacks:8:1-2"], "solvers": ["vmb", "level"],
      "set": {"f_scale": 1e-3, "f_shift": 5, "units": 1, "shift": 2, "gap": 1e-7}})",
      2);
  EXPECT_GE(draws.solved(1e-5), 7);
  for (const Record& run : draws.records()) {
    EXPECT_LE(run.lower_bound, run.f_star + 1e-9 * std::abs(run.f_star)) << describe(run);
    EXPECT_NE(run.status, Status::kOracleError) << run.message;
  }
}

TEST(LevelAndAqnb, KeepBoundsAndRowsAtEveryPoint) {
  // |x - 3| + |y - 3| + |z + 1| with x + y <= 2, x - y = 1 and z >= 0 has its minimum 5 at (1.5,
  // 0.5, 0).
  for (const char* method : {"level", "aqnb"}) {
    Spy spy([](ConstSpan x, Span g) { return l1_norm(Values{x[0] - 3, x[1] - 3, x[2] + 1}, g); });
    const Result found = spy.solve(method, {5, 5, -5}, {},
                                   {.convex = true,
                                    .lower = {-9, -9, 0},
                                    .linear = {{{1, 1, 0}, {1, -1, 0}}, {-kInfinity, 1}, {2, 1}}});
    EXPECT_EQ(found.status, Status::kConverged) << method;
    EXPECT_NEAR(found.f, 5, 1e-5) << method;
    for (const Values& x : spy.points)
      EXPECT_TRUE(x[0] + x[1] <= 2 + 1e-9 && std::abs(x[0] - x[1] - 1) <= 1e-9 && x[2] >= 0)
          << method;
  }
}

// Records have the noise-free violation.
TEST(ConstraintNoise, TheReturnedPointIsTrulyFeasible) {
  const Draws draws(
      R"({"problems": ["constrained", "inscribed-box:3:1-3"], "solvers": ["vmb", "penalty"],
      "set": {"eta_c": 1e-3}, "max_evaluations": 500})",
      3);
  EXPECT_GE(draws.solved(1e-2), 20);  // of 23, since penalty takes no bounds
  for (const Record& run : draws.records()) EXPECT_FALSE(run.violation > 0) << describe(run);
}

}  // namespace
}  // namespace nso::test
