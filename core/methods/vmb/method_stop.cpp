// vmb's verdicts.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "methods/vmb/method.h"
#include "methods/vmb/units.h"

namespace nso {
namespace {

constexpr int kRebuildsUnderNoise = 2;
// The share of each limit on the aggregate that is allowed at first, and the steps without progress
// after which all of it is.
constexpr double kEarlyShare = 0.1;
constexpr double kEarlySteps = 200;
constexpr double kMostTurn = 3e-4;
// In trust radii.
constexpr double kRestartLength = 13;

}  // namespace

// F = |f| + u. The unit u is 1 once f has fallen by 1, and a hundredth of the fall before that, so
// that a small f is solved as accurately as a large one.
double VmbMethod::size_of_f() const {
  const double fall = std::abs(first_f_ - centre_.user.f) + 1e-3 * first_fall_;
  return std::abs(centre_.scaled.f) + (fall < 1 && fall > 0 ? 1e-2 * fall : 1);
}

double VmbMethod::negligible_decrease() const {
  return options_.tolerance * size_of_f() + 2 * traits_.noise;
}

double VmbMethod::way_from_start() const {
  return std::max(distance_in_units(centre_.user.x, first_x_, merit_.units()), first_radius_);
}

double VmbMethod::near_radius() const {
  // Within this, the concavity that has been seen cannot hide more than a negligible decrease.
  const double safe = tuning_.safe_share * std::sqrt(negligible_decrease() / model_.concavity());
  double near = std::fmin(options_.epsilon * way_from_start(), safe);
  if (merit_.penalty().size() == 0 || !charge_is_negligible()) return near;
  // The curvature of a weighted constraint must not turn the cuts by more than a share of the slope
  // of f.
  double slope = 0;
  for (std::size_t i = 0; i < first_x_.size(); ++i) slope += square(merit_.objective_slope(i));
  return slope > 0 ? std::fmin(near, kMostTurn * std::sqrt(slope) / model_.concavity()) : near;
}

// The length of the aggregate, with each entry over the typical slope of its variable or, if that
// is more, over the sum of the terms that cancel in it. An entry is left out if a bound is so near
// that it cannot bring its share of a negligible decrease.
double VmbMethod::stationarity(const VmbModel::Aggregate& aggregate) const {
  const Polyhedron& polyhedron = merit_.polyhedron();
  const double share = negligible_decrease() / static_cast<double>(factors_.size());
  const bool feasible = charge_is_negligible();
  double sum = 0;
  double terms = 0;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const double slope = aggregate.gradient[i];
    if (slope == 0 || (!polyhedron.empty() &&
                       std::abs(slope) * polyhedron.room(polyhedron.ahead(i, -slope)) <= share))
      continue;
    const double typical = feasible ? merit_.objective_slope(i) : merit_.merit_slope(i);
    // A large weight on a constraint must not make the slope of f look small.
    const bool weighted = feasible && typical > 0 && merit_.penalty().size() > 0;
    const double unit = std::max((weighted ? 1e-6 : 1) * aggregate.magnitudes[i], typical);
    sum += square(slope / unit);
    terms += square(std::min(aggregate.magnitudes[i] / unit, 1.0));
  }
  // The entries of the aggregate are the violations of a primal solution, so that gets no
  // allowance.
  return std::sqrt(sum / (centre_.user.parts.primal.empty() ? std::max(terms, 1.0) : 1));
}

// A short aggregate can hide a gentle valley, so a far shorter one is asked for at first. That is a
// few steps away in a few variables, but in many it may take thousands.
double VmbMethod::leniency() const {
  return std::clamp(static_cast<double>(idle_steps_) / kEarlySteps, kEarlyShare, 1.0);
}

// Whether the aggregate, short as it may be beside the walls of a valley, is long enough to matter:
// beside the slope of the last fall or, before a verdict of infeasible, beside the violation.
bool VmbMethod::leaves_room(const VmbModel::Aggregate& aggregate) const {
  const double length = norm(aggregate.gradient);
  if (!charge_is_negligible())
    return merit_.penalty().growth() >= kLargestPenaltyGrowth &&
           length * way_from_start() > merit_.penalty().charge(centre_.user);
  return traits_.noise == 0 &&
         length > leniency() * approach_.slope(centre_.user.x, centre_.scaled.f, merit_.units());
}

// However short the aggregate, it may be the slope of a long valley. A step along it shows that.
bool VmbMethod::is_worth_probing(const VmbModel::Aggregate& aggregate) const {
  constexpr int kMostProbes = 10;
  return probes_ < kMostProbes && traits_.noise == 0 &&
         norm(aggregate.gradient) * way_from_start() > kSlack * negligible_decrease();
}

// A small predicted decrease may only mean a small t, so t is raised until the aggregate vanishes.
// True if that finds a step worth taking.
bool VmbMethod::survives_stop_test() {
  constexpr int kMostInflations = 40;
  constexpr double kRaise = 5;
  merit_.set_level(centre_.scaled.f, size_of_f());
  const double t = t_;
  if (tested_t_ == 0) tested_t_ = t;
  const double slack = kSlack * negligible_decrease();
  double residual = kInfinity;
  double distance = 0;
  bool probing = false;
  for (int i = 0; i < kMostInflations; ++i) {
    const VmbModel::Aggregate& aggregate = model_.aggregate();
    residual =
        aggregate.error <= slack && !leaves_room(aggregate) ? stationarity(aggregate) : kInfinity;
    distance = aggregate.distance;
    const bool flat = residual <= leniency() * options_.delta;
    if (residual == 0) break;
    if (flat && (certifying_ || t_ >= tuning_.inflation * tested_t_)) {
      if (!is_worth_probing(aggregate)) break;
      probing = true;
    }
    if (residual > options_.delta && i == 2 && repairs_ <= kMostRepairs && enlarge_slow_units()) {
      ++repairs_;
      t_ = t;
      return false;
    }
    if (!flat && !certifying_ && traits_.noise == 0 && t_ >= tuning_.inflation * tested_t_ &&
        static_cast<double>(idle_steps_) >= tuning_.certify_after) {
      // The metric sees nothing left to gain, but it hides the entries that have yet to cancel.
      restart_model(norm(model_.step()));
      certifying_ = true;
      return false;
    }
    const bool solved = model_.solve(kRaise * t_) == QpStatus::kSolved;
    if (!solved || norm(model_.step()) > barred_length_) {
      // The step just within the bar gains little, but brings the near cut that is missing.
      if (model_.solve(t_) == QpStatus::kSolved && solved && !flat && model_.value() < 0)
        return true;
      break;
    }
    t_ *= kRaise;
    if (-model_.value() > slack) {
      probes_ += probing ? 1 : 0;
      radius_ = std::max(radius_, norm(model_.step()));
      return true;
    }
  }
  t_ = t;
  run_.note_stationarity(residual);
  stop_or_repair(residual, distance);
  return false;
}

void VmbMethod::stop_or_repair(double residual, double distance) {
  model_.seek_concavity();
  const double near = near_radius();
  const bool flat = residual <= leniency() * options_.delta;
  // For a convex f a cut with a small error is as good as a near one, wherever it comes from.
  const bool local = model_.is_convex() || distance <= near;
  // One cut that noise has lifted can bar the way, so a noisy stop must survive fresh models.
  const bool stationary = flat && local && (traits_.noise == 0 || rebuilds_ >= kRebuildsUnderNoise);
  // No false stop explains so large a charge, and so it needs no proof.
  const bool far_outside =
      merit_.penalty().charge(centre_.user) > std::sqrt(negligible_decrease() * size_of_f()) &&
      merit_.penalty().growth() < kLargestPenaltyGrowth;
  if (!charge_is_negligible() && (stationary || far_outside))
    return enforce_constraints(stationary);
  if (stationary) {
    if (proven_level_ == -kInfinity) note_duals();
    if (centre_.user.c > options_.feasibility_tolerance) {
      proven_level_ = std::max(proven_level_, centre_.scaled.f + negligible_decrease());
      return enforce_constraints(false);
    }
    return converge(centre_.user, traits_.noise > 0 ? "the predicted decrease is within the noise"
                                  : distance > near
                                      ? "cuts with negligible errors cancel, and f is convex"
                                      : "cuts from near the centre cancel");
  }
  ++rebuilds_;
  if (++repairs_ > kMostRepairs)
    return run_.finish(Status::kStalled, "no decrease is predicted, but nearby cuts do not cancel");
  // The first remedy keeps what is known near the centre; the next starts from nothing.
  const bool afresh =
      local && repairs_ + rebuilds_ > (model_.is_convex() && traits_.noise == 0 ? 4 : 2);
  if (afresh || !model_.is_convex() || traits_.noise > 0) model_.drop_beyond(afresh ? 0 : near);
  radius_ = 0.5 * near;
  barred_length_ = local || traits_.noise > 0 ? kInfinity : near;
  if (!flat) restart_model(kRestartLength * radius_);
}

// With constraints, the lowest f that was seen may owe that to the feasibility tolerance.
void VmbMethod::converge(const Point& point, const char* message) {
  if (merit_.penalty().size() > 0) run_.finish_at(point, Status::kConverged, message);
  run_.finish(Status::kConverged, message);
}

void VmbMethod::note_duals() {
  Multipliers multipliers = model_.multipliers();
  if (!run_.task().has_bounds()) multipliers.bounds.clear();
  Values primal(centre_.user.parts.primal.size());
  model_.mean_attachment(factors_.size() + forces_.size(), primal);
  run_.note_duals(std::move(multipliers), std::move(primal));
  has_duals_ = true;
}

}  // namespace nso
