// Faults that users have met in other solvers. Every registered method takes every test.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "solving.h"
#include "support.h"

namespace nso::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Pitfalls : public testing::TestWithParam<std::string> {
 protected:
  static bool has_option(const char* name) {
    return find_method(GetParam()).configure({}).settings.contains(name);
  }

  // Both presets, where there are two.
  static std::vector<Settings> presets() {
    return has_option("preset") ? std::vector<Settings>{{}, {{"preset", "paper"}}}
                                : std::vector<Settings>{{}};
  }
};

TEST_P(Pitfalls, SmallBudgetsHoldAndTheBestPointIsReturned) {
  for (Settings settings : presets()) {
    for (int budget = 1; budget <= 20; ++budget) {
      Spy spy(objective_of("maxquad"));
      settings["max_evaluations"] = static_cast<double>(budget);
      const Result result = spy.solve(GetParam(), Values(10, 1), settings);
      EXPECT_EQ(result.status, Status::kMaxEvaluations);
      EXPECT_EQ(spy.points.size(), budget);
      EXPECT_EQ(result.evaluations, budget);
      Values g(10);
      EXPECT_EQ(result.f, objective_of("maxquad")(result.x, g));
      EXPECT_EQ(result.f, *std::min_element(spy.values.begin(), spy.values.end()));
    }
  }
}

TEST_P(Pitfalls, TheLastPermittedEvaluationCanWin) {
  int calls = 0;
  Spy spy([&](ConstSpan x, Span g) {
    const double f = objective_of("maxquad")(x, g);
    return ++calls == 7 ? -1 : f;
  });
  const Result result = spy.solve(GetParam(), Values(10, 1), {{"max_evaluations", 7.0}});
  EXPECT_EQ(result.x, spy.points.back());
}

TEST_P(Pitfalls, BadOptionsAreRefusedWithNameValueAndRule) {
  const Method& method = find_method(GetParam());
  for (const std::string budget : {"0", "-1", "2.5"}) {
    EXPECT_THAT(
        refusal([&] {
          method.configure({{"max_evaluations", budget}});
        }),
        AllOf(HasSubstr("max_evaluations = " + budget), HasSubstr("a whole number in [1, ")));
  }
  for (const OptionInfo& option : method.options) {
    if (option.kind == OptionKind::kChoice) continue;
    EXPECT_THAT(refusal([&] {
                  method.configure({{option.name, kNan}});
                }),
                AllOf(HasSubstr(option.name + " = nan"), HasSubstr(option.rule())));
  }
  if (!has_option("rho")) return;
  EXPECT_THAT(refusal([&] {
                method.configure({{"m", 0.5}, {"rho", 0.5}});
              }),
              AllOf(HasSubstr("rho = 0.5"), HasSubstr("greater than m = 0.5")));
}

TEST_P(Pitfalls, NothingFiniteAtTheStartIsAnOracleError) {
  for (const double bad : {kNan, kInfinity, -kInfinity}) {
    EXPECT_EQ(Spy([&](ConstSpan, Span) { return bad; }).solve(GetParam(), {1, 2}).status,
              Status::kOracleError);
    EXPECT_EQ(Spy([&](ConstSpan, Span g) {
                g[1] = bad;
                return 1.0;
              })
                  .solve(GetParam(), {1, 2})
                  .status,
              Status::kOracleError);
  }
}

TEST_P(Pitfalls, AnUndefinedTrialPointShrinksTheStep) {
  for (const double bad : {kNan, kInfinity, -kInfinity}) {
    int undefined = 0;
    // Defined only a little way past the minimiser, which every first step overshoots.
    Spy spy([&](ConstSpan x, Span g) {
      g[0] = x[0] >= 10 ? 1 : -1;
      undefined += x[0] < 9.999 ? 1 : 0;
      return x[0] < 9.999 ? bad : std::abs(x[0] - 10);
    });
    const Result result = spy.solve(GetParam(), {10.02});
    EXPECT_GT(undefined, 0);
    EXPECT_NEAR(result.x[0], 10, 1e-4) << result.message;
  }
}

TEST_P(Pitfalls, AStartAtTheMinimumConvergesQuickly) {
  const Objective bowl = [](ConstSpan x, Span g) {
    axpy(2, x, g);
    return dot(x, x);
  };
  const Objective constant = [](ConstSpan, Span) { return 3.0; };
  for (const Settings& settings : presets()) {
    for (const bool convex : {true, GetParam() == "aqnb"}) {
      for (const Objective& objective : {bowl, constant, Objective(l1_norm)}) {
        for (const std::size_t n : {1, 3}) {
          const Result result =
              Spy(objective).solve(GetParam(), Values(n), settings, {.convex = convex});
          EXPECT_EQ(result.status, Status::kConverged) << result.message;
          EXPECT_LE(result.evaluations, 100);
          EXPECT_EQ(result.x, Values(n));
        }
      }
    }
  }
}

TEST_P(Pitfalls, OneVariable) {
  const Result result = Spy(l1_norm).solve(GetParam(), {2.7});
  EXPECT_EQ(result.status, Status::kConverged) << result.message;
  EXPECT_LE(result.f, 1e-5);
}

TEST_P(Pitfalls, ALinearFunctionIsUnbounded) {
  for (const Settings& settings : presets()) {
    for (const bool convex : {true, GetParam() == "aqnb"}) {
      const Result result = Spy([](ConstSpan x, Span g) {
                              g[0] = 1;
                              return x[0];
                            }).solve(GetParam(), {1, 1}, settings, {.convex = convex});
      EXPECT_EQ(result.status, Status::kUnbounded) << result.message;
    }
  }
}

TEST_P(Pitfalls, AnImpossibleConstraintIsInfeasible) {
  for (const Settings& settings : presets()) {
    Spy spy(l1_norm, [](ConstSpan x, Span g) { return l1_norm(x.first(1), g) + 1; });
    const Result result = spy.solve(GetParam(), {3, 2}, settings);
    if (!has_option("feasibility_tolerance")) {
      EXPECT_EQ(result.status, Status::kUnsupported);
      continue;
    }
    EXPECT_EQ(result.status, Status::kInfeasible) << result.message;
    EXPECT_NEAR(result.violation, 1, 1e-6);
    for (const Values& x : spy.points) EXPECT_LE(result.violation, std::abs(x[0]) + 1);
  }
}

TEST_P(Pitfalls, TheSmallestBundleIsKeptToAndStillWorks) {
  for (const OptionInfo& option : find_method(GetParam()).options) {
    if (option.name != "bundle_size") continue;
    const Result result =
        Spy(objective_of("shor"))
            .solve(GetParam(), {0, 0, 0, 0, 1}, {{"bundle_size", option.range.low}});
    EXPECT_EQ(result.largest_bundle, option.range.low);
    EXPECT_NE(result.status, Status::kNumericalError);
    EXPECT_LE(relative_error(result.f, 22.600162), 1e-2);
    return;
  }
  EXPECT_EQ(Spy(l1_norm).solve(GetParam(), {1, 2}).largest_bundle, 0);
}

TEST_P(Pitfalls, ExtremeScalesAndRepeatedSubgradientsDoNotBreakTheQp) {
  for (const double factor : {1e-8, 1.0, 1e8}) {
    for (const char* id : {"maxl", "cb3", "dem"}) {
      Spy spy(objective_of(id, factor));
      const Result result =
          spy.solve(GetParam(), make_problem(id).x0, {{"max_evaluations", 2000.0}});
      EXPECT_NE(result.status, Status::kNumericalError)
          << id << " times " << factor << ": " << result.message;
      EXPECT_NE(result.status, Status::kUnbounded);
      EXPECT_LE(result.f, spy.values[0]);
    }
  }
}

TEST_P(Pitfalls, AnExceptionOfTheOracleReachesTheCaller) {
  int calls = 0;
  Spy spy([&](ConstSpan x, Span g) {
    return ++calls == 3 ? throw std::domain_error("mine") : l1_norm(x, g);
  });
  EXPECT_THROW(spy.solve(GetParam(), {5, 7}), std::domain_error);
}

TEST_P(Pitfalls, CallbackAndIterationLimitStopTheRun) {
  const Traits stop_at_three{
      .convex = true, .callback = [](const Progress& progress) { return progress.iteration < 3; }};
  const Result stopped =
      Spy(objective_of("maxquad")).solve(GetParam(), Values(10, 1), {}, stop_at_three);
  EXPECT_EQ(stopped.status, Status::kStopped);
  EXPECT_EQ(stopped.iterations, 3);
  const Result limited =
      Spy(objective_of("maxquad")).solve(GetParam(), Values(10, 1), {{"max_iterations", 4.0}});
  EXPECT_EQ(limited.status, Status::kMaxIterations);
  EXPECT_EQ(limited.serious_steps + limited.null_steps, 4);
}

TEST_P(Pitfalls, BadTasksAreRefused) {
  EXPECT_THAT(refusal([] { Spy(l1_norm).solve(GetParam(), {}); }), HasSubstr("x0 is empty"));
  EXPECT_THAT(refusal([] { Spy(l1_norm).solve(GetParam(), {kNan}); }), HasSubstr("not finite"));
  EXPECT_THAT(refusal([] { Spy(l1_norm).solve(GetParam(), {1}, {}, {.noise = -1}); }),
              HasSubstr("noise = -1"));
  EXPECT_THAT(
      refusal([] { Spy(l1_norm).solve(GetParam(), {1}, {}, {.lower = {2}, .upper = {1}}); }),
      HasSubstr("hold no point"));
}

INSTANTIATE_TEST_SUITE_P(Methods, Pitfalls, testing::ValuesIn(method_names()),
                         [](const auto& named) { return named.param; });

}  // namespace
}  // namespace nso::test
