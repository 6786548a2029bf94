#pragma once

#include <cstdint>
#include <functional>

#include "nso/span.h"

namespace nso {

struct OracleValue {
  double f = kNan;
  double c = -kInfinity;  // the largest constraint; x is feasible when c <= 0
};

class Oracle {
 public:
  virtual ~Oracle() = default;
  // Writes a subgradient of f to g and, for a constrained task, one of c to gc; otherwise gc is
  // empty. An oracle may return an f that is too low by `accuracy` if its cut stays below the
  // function. NaN or infinity means that f is undefined at x. Exceptions reach the caller.
  virtual OracleValue evaluate(ConstSpan x, double accuracy, Span g, Span gc) = 0;
};

struct Progress {
  std::int64_t iteration = 0;
  std::int64_t evaluations = 0;
  bool serious = false;
  ConstSpan x;  // the method's current iterate, valid during the call
  double f = kNan;
  double violation = 0;
  double stationarity = kNan;
};

// Called after each iteration; returning false stops the run.
using Callback = std::function<bool(const Progress&)>;

// What a caller may declare about a problem, beyond its oracle and start.
struct Traits {
  bool convex = false;
  double noise = 0;                 // |f returned - f| <= noise
  double lower_bound = -kInfinity;  // f >= lower_bound everywhere
  Values lower = {};                // simple bounds: empty, or one entry per variable
  Values upper = {};
  Callback callback = {};
};

// All that a solver is told. There is no place here for a name or an optimal value.
struct Task {
  Oracle& oracle;
  ConstSpan x0;
  bool constrained = false;
  Traits traits = {};
};

}  // namespace nso
