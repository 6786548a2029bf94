#include "nso/bench/execute.h"

#include <chrono>
#include <cstdint>
#include <exception>
#include <iterator>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "nso/bench/external.h"
#include "nso/linalg.h"
#include "run/checkpoint.h"
#include "run/meter.h"

namespace nso {
namespace {

Instance make_instance(const RunSpec& run, Deadline deadline, Record& record) {
  Problem problem;
  try {
    problem = open_problem(run.problem, run.replicate, run.seed, deadline);
  } catch (const RunAborted&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw RunAborted(Status::kOracleError, error.what());
  }
  record.problem = problem.id;
  record.n = std::ssize(problem.x0);
  record.maximize = problem.maximize;
  record.file_hash = problem.file_hash;
  record.f_star = problem.f_star.value_or(kNan);
  if (!run.x0.empty() && run.x0.size() != problem.x0.size()) {
    throw std::invalid_argument("x0 has " + std::to_string(run.x0.size()) + " entries, but " +
                                problem.id + " has " + std::to_string(problem.x0.size()) +
                                " variables");
  }
  if (!run.x0.empty()) problem.x0 = run.x0;
  const std::uint64_t key =
      run_key(problem.id, run.replicate, static_cast<std::uint64_t>(run.seed));
  return {std::move(problem), run.setting->variation, key};
}

Values run_solver(const Setting& setting, const Instance& instance, const Task& task,
                  Deadline deadline, Record& record) {
  Result result = setting.source.built_in() ? setting.solver.solve(task)
                                            : solve_outside(setting, task, deadline);
  record.status = result.status;
  record.message = std::move(result.message);
  record.iterations = result.iterations;
  record.serious_steps = result.serious_steps;
  record.null_steps = result.null_steps;
  record.stationarity = result.stationarity;
  record.lower_bound = result.lower_bound / setting.variation.f_scale;
  record.multipliers = instance.to_problem(std::move(result.multipliers));
  record.primal = std::move(result.primal);
  return result.status == Status::kUnsupported ? Values() : std::move(result.x);
}

template <class Action>
bool attempt(Record& record, Action action) {
  try {
    action();
    return true;
  } catch (const RunAborted& abort) {
    record.status = abort.status();
    record.message = abort.what();
  } catch (const std::invalid_argument& error) {
    record.status = Status::kUnsupported;
    record.message = error.what();
  } catch (const std::bad_alloc&) {
    record.status = Status::kCrashed;
    record.message = "out of memory";
  } catch (const std::exception& error) {
    record.status = Status::kCrashed;
    record.message = error.what();
  }
  return false;
}

}  // namespace

Deadline deadline_after(double seconds) {
  if (seconds <= 0) return Deadline::max();
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

Record blank_record(const RunSpec& run) {
  Record record;
  record.id = run.id();
  record.problem = run.problem.name.empty() ? run.problem.source.text : run.problem.name;
  record.problem_source = run.problem.source;
  record.solver = run.setting->name;
  record.revision = run.setting->solver.revision;
  record.solver_source = run.setting->source;
  record.options = run.setting->solver.settings;
  record.eta = run.setting->variation.eta;
  record.variation = run.setting->variation.settings();
  record.variation.erase("eta");
  record.replicate = run.replicate;
  record.seed = run.seed;
  record.x0 = run.x0;
  record.trace_hash = Hash().hex();
  return record;
}

Record execute(const RunSpec& run, const ExecuteOptions& options) {
  Record record = blank_record(run);
  const Deadline deadline = deadline_after(options.timeout);
  std::optional<Instance> made;
  attempt(record, [&] { made.emplace(make_instance(run, deadline, record)); });
  if (!made) {
    flip_if_maximized(record);
    return record;
  }
  Instance& instance = *made;
  if (options.problem_named) options.problem_named(record.problem);

  Meter meter(instance, run.setting->max_evaluations(), deadline, record, options.checkpoint);
  Task task{meter, instance.start(), instance.problem().constrained, instance.traits()};
  task.traits.callback = [&](const Progress& progress) {
    record.iterations = progress.iteration;
    ++(progress.serious ? record.serious_steps : record.null_steps);
    if (options.checkpoint != nullptr) options.checkpoint->note(record);
    return !options.watch || options.watch(progress);
  };
  Values returned;
  const auto start = Clock::now();
  attempt(record, [&] { returned = run_solver(*run.setting, instance, task, deadline, record); });
  record.seconds = std::chrono::duration<double>(Clock::now() - start).count();
  // A solver that counts no iterations is charged one for each evaluation.
  if (record.iterations == 0 && !run.setting->solver.counts_iterations) {
    record.iterations = record.evaluations;
  }
  if (record.serious_steps + record.null_steps == 0 && record.evaluations > 0) {
    for (Improvement& step : record.history) {
      step.iteration =
          (step.evaluation * record.iterations + record.evaluations - 1) / record.evaluations;
    }
  }
  if (!attempt(record, [&] { meter.judge(returned); })) meter.judge({});
  meter.measure_start();
  flip_if_maximized(record);
  return record;
}

}  // namespace nso
