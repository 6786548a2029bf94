#include "trial.h"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <thread>
#include <vector>

#include "methods/vmb/method.h"

namespace nso::tune {
namespace {

struct InstanceOracle : Oracle {
  explicit InstanceOracle(Instance& given) : instance(given) {}

  OracleValue evaluate(ConstSpan x, double accuracy, Span g, Span gc) override {
    return instance.evaluate(x, accuracy, g, gc).told;
  }
  bool has_parts() const override { return true; }
  double evaluate_parts(ConstSpan x, double accuracy, Span g, Parts& parts) override {
    return instance.evaluate(x, accuracy, g, parts).told.f;
  }

  Instance& instance;
};

TrialResult run_trial(const Trial& trial, const VmbTuning& tuning, std::int64_t budget) {
  Instance instance(make_problem(trial.problem), trial.variation, run_key(trial.problem, 0, 1));
  InstanceOracle oracle(instance);
  const Problem& problem = instance.problem();
  VmbOptions options;
  options.max_evaluations = budget;
  const Result result =
      solve({oracle, instance.start(), problem.constrained, instance.traits()}, options, tuning);
  const OracleValue truth = instance.truth(result.x);
  const double f_star = problem.f_star.value_or(kNan);
  const double error =
      truth.c <= 1e-6 ? std::abs(truth.f - f_star) / (1 + std::abs(f_star)) : kInfinity;
  const double tolerance = std::max(1e-6, 10 * trial.variation.eta);
  const bool false_verdict =
      result.status == Status::kInfeasible || result.status == Status::kUnbounded ||
      (result.status == Status::kConverged && problem.convex && !(error <= 10 * tolerance));
  return {result.status, result.evaluations, error <= tolerance, false_verdict,
          error,         result.x.size()};
}

}  // namespace

std::string Trial::text() const {
  std::string words = problem;
  for (const auto& [name, value] : variation.settings())
    words += " --set " + name + "=" + to_string(value);
  return words;
}

std::vector<TrialResult> run_trials(const std::vector<Trial>& trials, const VmbTuning& tuning,
                                    std::int64_t budget) {
  std::vector<TrialResult> results(trials.size());
  std::atomic<std::size_t> next = 0;
  std::vector<std::thread> threads(std::max(1U, std::thread::hardware_concurrency()));
  for (std::thread& thread : threads) {
    thread = std::thread([&] {
      for (std::size_t i = next++; i < trials.size(); i = next++)
        results[i] = run_trial(trials[i], tuning, budget);
    });
  }
  for (std::thread& thread : threads) thread.join();
  return results;
}

}  // namespace nso::tune
