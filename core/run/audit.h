#pragma once

#include <cstddef>
#include <string>

#include "run/run.h"

namespace nso {

// A combination of subgradients by which a method means to show that it has converged.
struct Combination {
  explicit Combination(std::size_t n) : sum(n), magnitudes(n) {}

  void add(double weight, ConstSpan gradient);
  // The largest |sum_i| / magnitudes_i: 0 if every entry cancels, and 1 if some entry does not at
  // all.
  double residual() const;

  Values sum;
  Values magnitudes;  // the same sum over absolute values
};

// A test on the length of a combination overlooks a variable whose unit is small. This one asks of
// each entry by itself that it be small beside that variable's own slopes. Where one is not, a
// single evaluation further along it shows whether f is steeper there. The run then ends as
// converged with `message`, at `point` if one is given, or else as stalled.
void finish_audited(Run& run, const Combination& combination, const std::string& message,
                    const Point* point = nullptr);

// For a run that a growing penalty has left at an infeasible point. It ends as infeasible only if
// cuts of the violation show that no step can halve it, and as stalled otherwise.
void finish_unless_feasible_nearby(Run& run, double feasibility_tolerance,
                                   const std::string& reason);

}  // namespace nso
