// The QP whose bounds enter no factor, and the runs that rest on it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "nso/bundle_qp.h"
#include "nso/random.h"
#include "qp/box/box_qp.h"
#include "solving.h"
#include "support.h"

namespace nso::test {
namespace {

// One problem, held twice: with its bounds as a box, and with each of them as a cut of BundleQp.
class BoxedTwice {
 public:
  static constexpr std::size_t kMostCuts = 40;

  BoxedTwice(std::size_t n, std::size_t components, Random& random)
      : random_(random),
        boxed_(n, kMostCuts, components, components),
        plain_(n, kMostCuts + 2 * n, components, components),
        lower_(n),
        upper_(n) {
    for (std::size_t j = 0; j < n; ++j) {
      const double kind = random.uniform();
      lower_[j] = kind < 0.3 ? 0 : kind < 0.8 ? -random.uniform() : -kInfinity;
      upper_[j] = kind < 0.05 ? 0 : random.uniform() < 0.5 ? random.uniform() : kInfinity;
      box_.set_bounds(j, lower_[j], upper_[j]);
      Values normal(n);
      for (const double sign : {1, -1}) {
        normal[j] = sign;
        const double room = sign > 0 ? upper_[j] : -lower_[j];
        if (room < kInfinity) plain_.add(normal, room, Side::kLimit);
      }
    }
    plain_.expect_feasible(true);
    for (std::size_t c = 0; c < components; ++c) add(Side::kLower, c);
  }

  // Whole numbers make many cuts depend on each other.
  void add(Side side, std::size_t component, bool whole = false) {
    Values g(lower_.size());
    for (double& entry : g)
      entry = whole ? static_cast<double>(random_.integer(-1, 1)) : random_.normal();
    const double error = whole ? static_cast<double>(random_.integer(0, 1)) : random_.uniform();
    for (BundleQp* qp : {&boxed_, &plain_}) qp->add(g, error, side, component);
  }

  void expect_same_solution(double gamma) {
    ASSERT_EQ(plain_.solve(gamma), QpStatus::kSolved);
    ASSERT_EQ(box_.solve(gamma), QpStatus::kSolved);
    EXPECT_NEAR(boxed_.value(), plain_.value(), 1e-7);
    Values balance(boxed_.step().begin(), boxed_.step().end());
    for (std::size_t i = 0; i < boxed_.size(); ++i)
      axpy(boxed_.weight(i), boxed_.gradient(i), balance);
    for (std::size_t j = 0; j < balance.size(); ++j) {
      const double step = boxed_.step()[j], force = box_.force(j);
      EXPECT_NEAR(step, plain_.step()[j], 1e-6);
      EXPECT_NEAR(balance[j] + force, 0, 1e-9 * (1 + gamma));
      EXPECT_TRUE(force == 0 || step == (force > 0 ? upper_[j] : lower_[j]));
    }
  }

  void transform() {
    Values u(lower_.size()), shares(boxed_.size());
    for (double& entry : u) entry = random_.normal();
    for (double& share : shares) share = 0.3 * random_.normal();
    box_.add_to_gradients(shares, u);
    for (std::size_t i = 0; i < boxed_.size(); ++i)
      plain_.set_gradient(plain_.size() - boxed_.size() + i, boxed_.gradient(i));
  }

 private:
  Random& random_;
  BundleQp boxed_, plain_;
  BoxQp box_{boxed_};
  Values lower_, upper_;
};

TEST(BoxQp, AgreesWithTheQpThatHasEachBoundAsACut) {
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const std::size_t components = 1 + seed % 3;
    BoxedTwice problem(2 + random.bits() % 30, components, random);
    for (std::size_t k = components; k < BoxedTwice::kMostCuts; ++k) {
      const bool is_row = seed % 4 == 0 && k % 9 == 0;
      problem.add(is_row ? Side::kLimit : Side::kLower, is_row ? 0 : k % components, seed % 5 == 0);
      if (k % 7 == 0) problem.transform();
      problem.expect_same_solution(std::ldexp(1, static_cast<int>(random.integer(-4, 4))));
    }
  }
}

// f = |x - c|_1 + max_i (x_i - c_i), with half of c below the bound 0. There the bound bears the
// slope of 1, and between them the variables at the maximum bear another 1.
TEST(ManyBounds, TheirMultipliersBalanceTheSlopes) {
  constexpr std::size_t kN = 150;
  Values c(kN);
  for (std::size_t i = 0; i < kN; ++i) c[i] = (i % 2 == 0 ? -1 : 1) * (1 + 0.01 * double(i));
  Spy spy([&](ConstSpan x, Span g) {
    Values shifted(kN);
    subtract(x, c, shifted);
    const double f = l1_norm(shifted, g);
    const auto top = std::ranges::max_element(shifted);
    g[static_cast<std::size_t>(top - shifted.begin())] += 1;
    return f + *top;
  });
  const Result result =
      spy.solve("vmb", Values(kN, 0.1), {}, {.convex = true, .lower = Values(kN)});
  ASSERT_EQ(result.status, Status::kConverged);
  for (std::size_t i = 0; i < kN; ++i) {
    EXPECT_NEAR(result.x[i], std::max(c[i], 0.0), 1e-3) << i;
    EXPECT_NEAR(result.multipliers.bounds[i], i == kN - 2 ? -2 : i % 2 == 0 ? -1 : 0, 0.02) << i;
  }
  for (const Values& x : spy.points) EXPECT_GE(std::ranges::min(x), 0);
}

// Terms of f that cancel leave a trace in the slope of x[0], and nothing in f.
TEST(ManyBounds, ASlopeThatIsOnlyRoundingNeedNotCancel) {
  const auto with_trace = [](ConstSpan x, Span g) {
    g[0] = -1e-15;
    return l1_norm(Values{x[1] - 1, x[2] + 2, x[3] - 3}, g.subspan(1));
  };
  for (const double start : {1e-12, 1e-3, 1.0, 100.0}) {
    for (int draw = 1; draw <= kDraws; ++draw) {
      const Result result = Spy(with_trace).solve("vmb", moved({start, 30, -20, 50}, draw));
      EXPECT_EQ(result.status, Status::kConverged) << start;
      EXPECT_LT(result.f, 1e-5) << start;
    }
  }
}

// Hundreds of legs have no price, and some have a slope that is only rounding.
TEST(Slow, DualsOfThousandsOfBoundsEndWithAVerdict) {
  const Draws draws(R"({"problems": ["revenue:5000:1-3", "set-covering:5000:1-3"],
                        "solvers": "vmb"})",
                    2);
  EXPECT_GE(draws.solved(1e-6), 5);
  EXPECT_GE(draws.converged(), 5);
}

}  // namespace
}  // namespace nso::test
