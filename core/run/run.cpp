#include "run/run.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "nso/names.h"

namespace nso {
namespace {

constexpr int kFirstStreak = 25;
// f is called unbounded this many times its initial scale below f(x0).
constexpr double kBottomless = 1e15;

}  // namespace

Run::Run(const Task& task, const Limits& limits, Abilities abilities, double feasibility_tolerance)
    : task_(task),
      limits_(limits),
      abilities_(abilities),
      feasibility_tolerance_(feasibility_tolerance),
      streak_needed_(kFirstStreak) {
  task.validate();
  result_.x.assign(task.x0.begin(), task.x0.end());
  if (task.has_constraints() && !abilities.constraints) {
    finish(Status::kUnsupported, "this method takes no constraints; vmb, penalty and ralg do");
  } else if (task.has_bounds() && !abilities.bounds) {
    finish(Status::kUnsupported, "this method takes no simple bounds; vmb does");
  } else if (task.x0.size() > abilities.largest_n) {
    finish(Status::kUnsupported, "this method stores an n by n matrix and takes n up to " +
                                     std::to_string(abilities.largest_n));
  }
}

bool Run::start(Point& point, double accuracy) {
  if (done_) return false;
  if (!call_oracle(point, accuracy)) {
    result_.f = point.f;
    finish(Status::kOracleError, "the oracle's value or subgradient at x0 is not finite");
    return false;
  }
  keep(point, accuracy);
  streak_start_ = point.x;
  streak_start_f_ = point.f;
  bottomless_ =
      point.f - kBottomless * (1 + std::abs(point.f) + norm(point.g) * (1 + norm(point.x)));
  return true;
}

bool Run::call_oracle(Point& point, double accuracy) {
  if (result_.evaluations >= limits_.max_evaluations) {
    finish(Status::kMaxEvaluations,
           "all " + std::to_string(limits_.max_evaluations) + " evaluations are used");
  } else if (!all_finite(point.x)) {
    finish(Status::kNumericalError, "a trial point overflowed");
  }
  if (done_) return false;
  ++result_.evaluations;
  fill(point.g, 0);
  point.parts.clear();
  point.f = task_.oracle.evaluate_parts(point.x, accuracy, point.g, point.parts);
  if (task_.traits.maximize) {
    point.f = -point.f;
    scale(-1, point.g);
  }
  point.c = fold_constraints(task_.traits.linear, point.parts, point.x, point.gc);
  // A subgradient whose length overflows is of no more use than a NaN.
  return std::isfinite(point.f) && std::isfinite(dot(point.g, point.g)) && point.c < kInfinity &&
         std::isfinite(dot(point.gc, point.gc));
}

bool Run::improves(const Point& point, double accuracy) const {
  if (std::max(point.violation(), result_.violation) > feasibility_tolerance_ &&
      point.violation() != result_.violation) {
    return point.violation() < result_.violation;
  }
  return point.f + accuracy < result_.f + best_accuracy_;
}

void Run::keep(const Point& point, double accuracy) {
  copy(point.x, result_.x);
  result_.f = point.f;
  result_.violation = point.violation();
  best_accuracy_ = accuracy;
  if (point.f < bottomless_ && point.c <= feasibility_tolerance_) {
    finish(Status::kUnbounded,
           "f fell to " + number_text(point.f) + ", 1e15 times its scale at x0");
  }
}

bool Run::evaluate(Point& point, double accuracy) {
  if (!call_oracle(point, accuracy)) return false;
  const bool improved = improves(point, accuracy);
  if (improved) keep(point, accuracy);
  if (abilities_.capped_steps) watch_for_ray(point, improved);
  return !done_;
}

// A long streak that ends as steep as its average suggests a ray on which f has no bottom.
void Run::watch_for_ray(const Point& point, bool improved) {
  if (improved && point.c <= feasibility_tolerance_) {
    if (++streak_ < streak_needed_) return;
    const double slope = dot(point.g, point.x) - dot(point.g, streak_start_);
    if (point.f < streak_start_f_ && slope <= 0.99 * (point.f - streak_start_f_)) {
      probe_ray();
      streak_needed_ *= 2;
    }
  }
  streak_ = 0;
  copy(result_.x, streak_start_);
  streak_start_f_ = result_.f;
}

void Run::probe_ray() {
  Point probe(task_);
  const Values end = result_.x;
  const double drop = streak_start_f_ - result_.f;
  for (double reach = 100; !done_; reach *= 100) {
    blend(1 - reach, streak_start_, reach, end, probe.x);
    if (!call_oracle(probe, best_accuracy_) || !improves(probe, best_accuracy_)) return;
    keep(probe, best_accuracy_);
    if (probe.f > streak_start_f_ - 0.5 * reach * drop) return;
  }
}

void Run::count(Step step, const Point& iterate) {
  ++result_.iterations;
  ++(step == Step::kSerious ? result_.serious_steps : result_.null_steps);
  const Callback& callback = task_.traits.callback;
  if (callback &&
      !callback({result_.iterations, result_.evaluations, step == Step::kSerious, iterate.x,
                 user_sign() * iterate.f, iterate.violation(), result_.stationarity})) {
    finish(Status::kStopped, "the callback asked to stop");
  }
  if (result_.iterations >= limits_.max_iterations) {
    finish(Status::kMaxIterations,
           "all " + std::to_string(limits_.max_iterations) + " iterations are used");
  }
}

void Run::note_bundle(std::size_t size) {
  result_.largest_bundle = std::max(result_.largest_bundle, static_cast<std::int64_t>(size));
}

void Run::finish(Status status, std::string message) {
  if (done_) return;
  done_ = true;
  result_.status = status;
  result_.message = std::move(message);
}

Result Run::take_result() {
  result_.f *= user_sign();
  result_.lower_bound *= user_sign();
  return std::move(result_);
}

void Run::finish_at(const Point& point, Status status, std::string message) {
  if (done_) return;
  keep(point, 0);
  finish(status, std::move(message));
}

}  // namespace nso
