#include <algorithm>
#include <chrono>
#include <functional>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "nso/minimize.h"
#include "nso/problems/problem.h"
#include "support.h"

namespace nso::test {
namespace {

double l1(const ConstVectorRef& x, VectorRef g) {
  g = x.cwiseSign();
  return x.lpNorm<1>();
}

TEST(Minimize, ACallableIsTheOracle) {
  const Vector x0 = Vector::LinSpaced(5, -2, 7);
  const Summary s = minimize(
      // NOLINTNEXTLINE(performance-unnecessary-value-param): this is how users write it
      [](ConstVectorRef x, VectorRef g) {
        g = x.cwiseSign();
        return x.lpNorm<1>();
      },
      x0);
  EXPECT_EQ(s.status, Status::kConverged);
  EXPECT_LE(s.f, 1e-6);
  EXPECT_EQ(s.x.size(), 5);
  EXPECT_EQ(Summary().status, Status::kNumericalError);
}

TEST(Minimize, TheOptionsChooseTheMethodAndAreChecked) {
  NcvxOptions options = NcvxOptions::paper();
  EXPECT_THAT(minimize(l1, Vector::Ones(2), options).message, testing::HasSubstr("delta"));
  options.m = 1;
  EXPECT_THAT(refusal([&] { minimize(l1, Vector::Ones(2), options); }),
              testing::HasSubstr("m = 1"));
}

TEST(Minimize, SeveralConstraints) {
  const auto at_least = [](Eigen::Index i, double bound) {
    return [=](const ConstVectorRef& x, VectorRef g) {
      g[i] = -1;
      return bound - x[i];
    };
  };
  const Constraints both{at_least(0, 1), at_least(1, 2)};
  for (const Summary& s :
       {minimize(l1, both, Vector::Zero(3)), minimize(l1, both, Vector::Zero(3), PenaltyOptions()),
        minimize(l1, {at_least(0, 3)}, Vector::Zero(3), RalgOptions())}) {
    EXPECT_NEAR(s.f, 3, 1e-5) << s.message;
    EXPECT_LE(s.violation, 1e-6);
  }
}

TEST(Minimize, AnInexactOracleIsAskedForLessAndLessError) {
  Values asked;
  const auto inexact = [&](const ConstVectorRef& x, const VectorRef& g, double accuracy) {
    asked.push_back(accuracy);
    return l1(x, g) - accuracy;
  };
  EXPECT_LE(minimize(inexact, Vector::Constant(2, 3.3), AqnbOptions(), {.convex = true}).x.norm(),
            1e-6);
  EXPECT_EQ(asked.front(), 1e-2);
  EXPECT_TRUE(std::is_sorted(asked.rbegin(), asked.rend()));
  EXPECT_LE(asked.back(), 1e-9);
}

TEST(Minimize, TheFunctorOfLbfgspp) {
  struct Functor {
    double operator()(const Eigen::VectorXd& x, Eigen::VectorXd& g) {
      ++calls;
      g = x.cwiseSign();
      return x.lpNorm<1>();
    }
    int calls = 0;
  } functor;
  const Summary s =
      minimize(functor, Vector::Constant(3, 5), {},
               {.lower = Vector::LinSpaced(3, -1, 1), .upper = Vector::Constant(3, 9)});
  EXPECT_NEAR(s.f, 1, 1e-6);
  EXPECT_EQ(functor.calls, s.evaluations);
}

TEST(Minimize, WrongFormsAreNotCallable) {
  // NOLINTNEXTLINE(performance-unnecessary-value-param): this is the mistake
  const auto by_value = [](const Vector& x, Vector g) { return x.sum() + g.sum(); };
  const auto no_gradient = [](const Vector& x) { return x.sum(); };
  const auto generic = [](const auto& x, auto& g) { return l1(x, g); };
  EXPECT_FALSE(detail::Callable<decltype(by_value)>);
  EXPECT_FALSE(detail::Callable<decltype(no_gradient)>);
  EXPECT_EQ(minimize(generic, Vector::Ones(2)).status, Status::kConverged);
}

TEST(Minimize, ConstraintsFromAVectorAndAMethodByName) {
  const std::vector<std::function<double(const Vector&, Vector&)>> constraints{
      [](const Vector& x, Vector& g) {
        g[0] = -1;
        return 2 - x[0];
      }};
  const Summary s = minimize(l1, constraints, Vector::Zero(2), std::string("vmb"));
  EXPECT_NEAR(s.multipliers.inequalities.at(0), 1, 1e-6);
  EXPECT_NEAR(minimize(l1, constraints, Vector::Zero(2), "penalty").f, 2, 1e-5);
  EXPECT_EQ(
      minimize(l1, Vector::Ones(2), make_solver("ncvx", {{"max_evaluations", 3.0}})).evaluations,
      3);
  EXPECT_THAT(refusal([] { minimize(l1, Vector::Ones(2), "nvcx"); }), testing::HasSubstr("'ncvx'"));
}

TEST(Minimize, ContradictoryRowsNeedNoEvaluation) {
  const Summary s =
      minimize(l1, Vector::Zero(2), {}, {.upper = {1, 1}, .linear = {{{1, 1}}, {3}, {kInfinity}}});
  EXPECT_EQ(s.status, Status::kInfeasible);
  EXPECT_EQ(s.evaluations, 0);
}

TEST(Minimize, TheLogTheSummaryAndTheTimeLimit) {
  std::ostringstream log;
  const Summary s = minimize(l1, Vector::Ones(2), {}, {.log = &log});
  const std::string lines = log.str();
  EXPECT_EQ(std::count(lines.begin(), lines.end(), '\n'), s.iterations + 1);
  log << s;
  EXPECT_THAT(log.str(), testing::HasSubstr("\nstatus       converged: "));
  const auto slow = [](const ConstVectorRef& x, const VectorRef& g) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return l1(x, g);
  };
  const Summary late = minimize(slow, Vector::Ones(2), {}, {.time_limit = 1e-3});
  EXPECT_EQ(late.status, Status::kTimeout);
  EXPECT_EQ(late.f, 2);
}

TEST(Minimize, AWarmStartAtTheAnswerIsNearlyFree) {
  for (const char* id : {"maxquad", "tr48", "shor"}) {
    const Problem problem = make_problem(id);
    const auto f = [&](const ConstVectorRef& x, VectorRef g) {
      return problem.evaluate({x.data(), problem.x0.size()}, 0, {g.data(), problem.x0.size()}, {})
          .f;
    };
    WarmStart warm{.same_function = true};
    const Traits traits{.convex = true, .warm_start = &warm};
    const Summary cold = minimize(
        f, Eigen::Map<const Vector>(problem.x0.data(), std::ssize(problem.x0)), {}, traits);
    const Summary again = minimize(f, cold.x, {}, traits);
    EXPECT_EQ(again.status, Status::kConverged);
    EXPECT_LE(10 * again.evaluations, cold.evaluations) << id;
    EXPECT_NEAR(minimize(l1, Vector::Ones(2), {}, traits).f, 0, 1e-6);  // of another size
  }
}

}  // namespace
}  // namespace nso::test
