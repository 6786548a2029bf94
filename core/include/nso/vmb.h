#pragma once

#include <cstdint>

#include "nso/method.h"

namespace nso {

// The default: a variable-metric proximal bundle method for nonconvex f. It takes constraints,
// simple bounds and a noise level from the task, and is meant to be used without tuning.
struct VmbOptions : Limits {
  double tolerance = 2e-7;  // stop when the predicted decrease <= tolerance (|f| + unit)
  double delta = 1e-5;      // and the aggregate is <= delta times the typical subgradient
  double epsilon = 1e-2;    // and, unless f is convex, its cuts lie within epsilon |x|
  double first_step = 0.5;  // times |x0|, or times 1 if x0 = 0
  double feasibility_tolerance = 1e-6;  // x is feasible when c(x) <= feasibility_tolerance
  std::int64_t dense_limit = 300;       // the metric has limited memory when n > dense_limit
  std::int64_t bundle_size = kAutomatic;
};

Result solve(const Task& task, const VmbOptions& options);
Method vmb_method();

}  // namespace nso
