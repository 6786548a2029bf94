#include "methods/vmb/vmb_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "nso/names.h"

namespace nso {
namespace {

constexpr int kMostRepairs = 3;
constexpr int kMostInflations = 40;
constexpr double kPenaltyGrowth = 2.4;
constexpr double kLargestPenaltyGrowth = 1e10;
constexpr double kNoiseShare = 2;  // a decrease below this many noise bounds is negligible
constexpr int kRebuildsUnderNoise = 2;

}  // namespace

VmbMethod::VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning)
    : run_(run),
      options_(options),
      tuning_(tuning),
      traits_(run.task().traits),
      centre_(run.task()),
      trial_(run.task()),
      model_(run, options, tuning, centre_),
      glider_(run, model_),
      work_(centre_.x.size()) {}

void VmbMethod::minimize() {
  if (!start()) return;
  while (!run_.done()) {
    if (!find_step()) continue;
    if (-model_.value() > negligible_decrease() || survives_stop_test()) take_step();
  }
}

// Every scale is taken from the problem, so that scaling f or x changes little.
bool VmbMethod::start() {
  clamp_to_bounds(traits_, centre_.x);
  if (!run_.start(centre_)) return false;
  if (run_.task().has_constraints()) {
    const double ratio = norm(centre_.g) / norm(centre_.gc);
    first_penalty_ = tuning_.first_penalty * (ratio > 0 && ratio < kInfinity ? ratio : 1);
    model_.set_penalty(first_penalty_);
  }
  model_.merit_gradient(centre_, work_);
  first_slope_ = norm(work_);
  first_f_ = centre_.f;
  milestone_ = model_.merit(centre_);
  const double size = norm(centre_.x);
  radius_ = first_radius_ = tuning_.first_step_factor * options_.first_step * (size > 0 ? size : 1);
  t_ = first_slope_ > 0 ? radius_ / first_slope_ : 1;
  model_.add_centre();
  return true;
}

bool VmbMethod::find_step() {
  constexpr int kMostShrinks = 60;
  for (int shrinks = 0; shrinks < kMostShrinks && model_.solve(t_); ++shrinks) {
    const double length = norm(model_.step());
    if (length <= 1.001 * radius_) return true;
    if (!std::isfinite(length)) break;
    // A step that the cuts hold in place answers slowly to t, so the factor sharpens.
    t_ *= std::min(shrinks < 2 ? 0.9 : 0.3, radius_ / length);
  }
  if (++repairs_ > kMostRepairs)
    run_.finish(Status::kNumericalError, "the QP has no usable solution");
  model_.drop_beyond(0);
  model_.forget_metric();
  t_ = radius_ / std::max(norm(centre_.g), kRoundoff * usual_slope());
  return false;
}

double VmbMethod::size_of_x() const {
  return std::max({norm(centre_.x), distance(centre_.x, run_.task().x0), first_radius_});
}

// The error of f is judged against |f| + 1 where 1 is a plausible unit for it, given how far f
// has fallen, and against a share of that fall where it is not. A huge fall shows a huge unit only
// if f is still steep; otherwise the start was merely high up a wall.
double VmbMethod::size_of_f() const {
  const double fall = std::abs(first_f_ - centre_.f) + 1e-3 * first_slope_ * first_radius_;
  double unit = fall < 1 ? 1e-2 * fall : 1;
  if (fall > 1e7) unit = std::max(1.0, std::min(1e-7 * fall, 1e-5 * norm(centre_.g) * size_of_x()));
  return std::abs(centre_.f) + unit;
}

double VmbMethod::negligible_decrease() const {
  return tuning_.tolerance_factor * options_.tolerance * size_of_f() + kNoiseShare * traits_.noise;
}

// The slope at x0, unless that was a wall beside which any other would look flat.
double VmbMethod::usual_slope() const {
  return std::min(first_slope_, 100 * size_of_f() / size_of_x());
}

bool VmbMethod::is_flat(const VmbModel::Aggregate& aggregate) const {
  const double typical = std::max(aggregate.slope, usual_slope());
  return aggregate.length <= tuning_.delta_factor * options_.delta * typical;
}

// A small predicted decrease may only mean a small t, so t is raised until the aggregate vanishes.
// True if that finds a step worth taking.
bool VmbMethod::survives_stop_test() {
  constexpr double kRaise = 5;
  const double t = t_;
  VmbModel::Aggregate aggregate = model_.aggregate();
  for (int i = 0; i < kMostInflations && aggregate.length > 0; ++i) {
    if (t_ >= tuning_.inflation * t && is_flat(aggregate)) break;
    if (!model_.solve(kRaise * t_)) break;
    if (norm(model_.step()) > barred_length_) {
      // The step just within the bar gains little, but brings the near cut that is missing.
      if (!is_flat(aggregate) && model_.solve(t_) && model_.value() < 0) return true;
      break;
    }
    t_ *= kRaise;
    if (-model_.value() > tuning_.inflated_slack * negligible_decrease()) {
      radius_ = std::max(radius_, norm(model_.step()));
      return true;
    }
    aggregate = model_.aggregate();
  }
  t_ = t;
  run_.note_stationarity(aggregate.length);
  stop_or_repair(aggregate);
  return false;
}

double VmbMethod::near_radius() const {
  // Within this, the concavity that has been seen cannot hide more than a negligible decrease.
  const double safe = tuning_.safe_share * std::sqrt(negligible_decrease() / model_.concavity());
  return std::fmin(options_.epsilon * size_of_x(), safe);
}

void VmbMethod::stop_or_repair(const VmbModel::Aggregate& aggregate) {
  if (centre_.c > options_.feasibility_tolerance) return raise_penalty(10);
  const double near = near_radius();
  const bool flat = is_flat(aggregate);
  // For a convex f a cut with a small error is as good as a near one, wherever it comes from.
  const bool local =
      (traits_.convex && !run_.task().has_constraints()) || aggregate.distance <= near;
  // One cut that noise has lifted can bar the way, so a noisy stop must survive fresh models.
  const bool confirmed = traits_.noise == 0 || rebuilds_ >= kRebuildsUnderNoise;
  if (flat && local && confirmed) {
    // A glide ends on the kinks, where cuts nearly cancel even if f still falls along them.
    if (glider_.still_pays() && glide()) return;
    return run_.finish(Status::kConverged,
                       traits_.noise > 0 ? "the predicted decrease is within the noise"
                       : aggregate.distance > near
                           ? "cuts with negligible errors cancel, and f is convex"
                           : "cuts from near the centre cancel");
  }
  ++rebuilds_;
  if (++repairs_ > kMostRepairs) {
    if (!glide())
      run_.finish(Status::kStalled, "no decrease is predicted, but nearby cuts do not cancel");
    return;
  }
  // The first remedy keeps what is known near the centre; the next starts from nothing.
  model_.drop_beyond(local && repairs_ + rebuilds_ > 2 ? 0 : near);
  radius_ = 0.5 * near;
  barred_length_ = local || traits_.noise > 0 ? kInfinity : near;
  if (flat) return;
  model_.forget_metric();
  t_ = tuning_.restart_reach * radius_ / std::max(aggregate.slope, kRoundoff * usual_slope());
}

void VmbMethod::raise_penalty(double factor) {
  if (model_.penalty() > kLargestPenaltyGrowth * first_penalty_) {
    const bool never_feasible = run_.best().violation > options_.feasibility_tolerance;
    run_.finish(never_feasible ? Status::kInfeasible : Status::kStalled,
                "the violation has a local minimum of " + number_text(centre_.c));
    return;
  }
  model_.set_penalty(factor * model_.penalty());
  milestone_ = model_.merit(centre_);
}

void VmbMethod::take_step() {
  blend(1, centre_.x, 1, model_.step(), trial_.x);
  clamp_to_bounds(traits_, trial_.x);
  repairs_ = 0;
  const double length = norm(model_.step());
  if (!run_.evaluate(trial_)) {
    if (run_.done()) return;
    radius_ = barred_length_ = 0.5 * length;
    run_.count(Step::kNull, centre_);
    return watch_progress();
  }
  const double share = (model_.merit(trial_) - model_.merit(centre_)) / model_.value();
  constexpr double kSerious = 1e-4;
  const bool serious = share >= kSerious;
  if (traits_.callback) run_.note_stationarity(model_.aggregate().length);
  adapt(serious, share, length);
  model_.learn(trial_, serious);
  if (serious) {
    std::swap(centre_, trial_);
    model_.add_centre();
    if (centre_.c > std::max(options_.feasibility_tolerance, trial_.c) &&
        trial_.c > options_.feasibility_tolerance)
      raise_penalty(kPenaltyGrowth);
  } else if (model_.add(trial_) < tuning_.useful_share * model_.value()) {
    // The cut had to be lowered so far that it leaves this step open.
    radius_ = barred_length_ = tuning_.barred_share * length;
  }
  run_.count(serious ? Step::kSerious : Step::kNull, centre_);
  watch_progress();
}

void VmbMethod::adapt(bool serious, double share, double length) {
  if (serious) {
    t_ *= share > 0.999                ? tuning_.after_exact
          : share > tuning_.good_share ? tuning_.after_good
                                       : tuning_.after_serious;
    radius_ = std::max(tuning_.radius_decay * radius_, tuning_.radius_growth * length);
    if (share > tuning_.good_share) barred_length_ = std::max(barred_length_, radius_);
    return;
  }
  model_.merit_gradient(trial_, work_);
  const double error = model_.merit(centre_) - model_.merit(trial_) + dot(work_, model_.step());
  t_ *= error < 0 ? tuning_.after_concave : tuning_.after_null;
}

void VmbMethod::watch_progress() {
  const double merit = model_.merit(centre_);
  const double negligible = negligible_decrease();
  if (merit < milestone_ - (tuning_.glides ? glider_.least_progress(negligible) : negligible)) {
    milestone_ = merit;
    idle_steps_ = 0;
    rebuilds_ = 0;
    barred_length_ = kInfinity;
  } else if (++idle_steps_ > tuning_.patience + tuning_.patience_per_variable * centre_.x.size()) {
    idle_steps_ = 0;
    if (centre_.c > options_.feasibility_tolerance) {
      raise_penalty(1e3);
    } else if (!glide()) {
      run_.finish(Status::kStalled, "f has stopped falling, but nearby cuts do not cancel");
    }
  } else if (tuning_.restart_after > 0 && idle_steps_ % tuning_.restart_after == 0) {
    restart();
  }
}

bool VmbMethod::glide() {
  if (!tuning_.glides || !glider_.improve(centre_, size_of_x(), negligible_decrease()))
    return false;
  run_.note_stationarity(kNan);
  model_.add_centre();
  milestone_ = model_.merit(centre_);
  idle_steps_ = 0;
  repairs_ = rebuilds_ = 0;
  restart();
  return true;
}

// A small bundle can jam: its old cuts bar every step, and stay because they are active.
void VmbMethod::restart() {
  constexpr double kReach = 1e-2;
  model_.drop_beyond(0);
  model_.forget_curvature();
  model_.forget_metric();
  radius_ = kReach * first_radius_;
  barred_length_ = kInfinity;
  t_ = radius_ / std::max(norm(centre_.g), kRoundoff * usual_slope());
}

}  // namespace nso
