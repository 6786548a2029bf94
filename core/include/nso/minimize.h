#pragma once

// The library's front door. Everything that touches Eigen is in this header and is compiled with
// the caller's own flags, so no Eigen object ever crosses into the compiled library.

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <type_traits>
#include <vector>

#include "nso/aqnb.h"
#include "nso/bfgs.h"
#include "nso/level.h"
#include "nso/ncvx.h"
#include "nso/penalty.h"
#include "nso/ralg.h"
#include "nso/subgradient.h"
#include "nso/vmb.h"

namespace nso {

using Vector = Eigen::VectorXd;
using VectorRef = Eigen::Ref<Vector>;
using ConstVectorRef = Eigen::Ref<const Vector>;

// Returns the value at x and writes a subgradient to g, which arrives as zeros.
using Function = std::function<double(ConstVectorRef x, VectorRef g)>;

// x is feasible when every function is at most 0.
struct Constraints {
  Constraints() = default;
  Constraints(std::initializer_list<Function> list) : functions(list) {}

  std::vector<Function> functions;
};

struct Summary : Outcome {
  Vector x;
};

namespace detail {

template <class Objective>
class CallableOracle : public Oracle {
 public:
  CallableOracle(Objective& objective, const Constraints& constraints)
      : objective_(objective), constraints_(constraints) {}

  OracleValue evaluate(ConstSpan x, double accuracy, Span g, Span gc) override {
    const auto n = static_cast<Eigen::Index>(x.size());
    const ConstVectorRef point = Eigen::Map<const Vector>(x.data(), n);
    Eigen::Map<Vector> mapped(g.data(), n);
    VectorRef gradient = mapped;
    OracleValue value;
    if constexpr (std::is_invocable_v<Objective&, ConstVectorRef, VectorRef&, double>) {
      value.f = objective_(point, gradient, accuracy);
    } else {
      value.f = objective_(point, gradient);
    }
    for (const Function& constraint : constraints_.functions) {
      slope_.setZero(n);
      const double c = constraint(point, slope_);
      if (c <= value.c) continue;
      value.c = c;
      Eigen::Map<Vector>(gc.data(), n) = slope_;
      if (std::isnan(c)) break;
    }
    return value;
  }

 private:
  Objective& objective_;
  const Constraints& constraints_;
  Vector slope_;
};

}  // namespace detail

// Minimises objective(x, g), or objective(x, g, accuracy) for an oracle that can be inexact.
// The type of `options` chooses the method. Bad options throw std::invalid_argument, and what the
// functions throw passes through.
template <class Objective, class Options = VmbOptions>
Summary minimize(Objective&& objective, const Constraints& constraints, const ConstVectorRef& x0,
                 const Options& options = {}, const Traits& traits = {}) {
  detail::CallableOracle<std::remove_reference_t<Objective>> oracle(objective, constraints);
  const ConstSpan start(x0.data(), static_cast<std::size_t>(x0.size()));
  const Result result = solve(Task{oracle, start, !constraints.functions.empty(), traits}, options);
  return {result, Eigen::Map<const Vector>(result.x.data(), x0.size())};
}

template <class Objective, class Options = VmbOptions>
requires std::is_base_of_v<Limits, Options> Summary minimize(Objective&& objective,
                                                             const ConstVectorRef& x0,
                                                             const Options& options = {},
                                                             const Traits& traits = {}) {
  return minimize(objective, Constraints(), x0, options, traits);
}

}  // namespace nso
