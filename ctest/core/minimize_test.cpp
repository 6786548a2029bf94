#include <algorithm>

#include "nso/minimize.h"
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

}  // namespace
}  // namespace nso::test
