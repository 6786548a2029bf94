#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "methods/vmb/tuning.h"
#include "nso/problems/variation.h"
#include "nso/summary.h"

namespace nso::tune {

struct Trial {
  std::string problem;
  Variation variation;

  // The arguments of `nsobench solve` that repeat it.
  std::string text() const;
};

struct TrialResult {
  Status status = Status::kCrashed;
  std::int64_t evaluations = 0;
  bool solved = false;  // at the error 1e-6, or 10 eta under noise
  // `infeasible` or `unbounded`, or `converged` at ten times that error on a convex problem.
  bool false_verdict = false;
  double error = kNan;
  std::size_t n = 0;
};

// On all cores.
std::vector<TrialResult> run_trials(const std::vector<Trial>& trials, const VmbTuning& tuning,
                                    std::int64_t budget);

// What tuning sees. Its draws start at 1001, and no reported figure uses those.
std::vector<Trial> tuning_trials();
// Convex problems with planted optima, bounds and rows, in units over eight decades and shifted.
std::vector<Trial> campaign_trials();

}  // namespace nso::tune
