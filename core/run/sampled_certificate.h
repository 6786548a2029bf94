#pragma once

#include <optional>
#include <string>

#include "run/audit.h"

namespace nso {

// The stop test of the methods that keep no bundle. Samples subgradients of f + penalty max(c, 0)
// within 1e-6 (1 + |x|) of the best point, each time against the shortest combination so far.
// Returns a combination that is at most `tolerance` times the longest sample, or times `slope` if
// that is more, if it finds one. Costs at most min(2n + 4, 120) evaluations.
std::optional<Combination> certify_by_sampling(Run& run, double tolerance, double slope,
                                               double penalty = 0);

// Ends the run by an audit if the test passes, and as stalled, giving `reason`, if not.
void finish_by_sampling(Run& run, double tolerance, double slope, double penalty,
                        const std::string& reason);

}  // namespace nso
