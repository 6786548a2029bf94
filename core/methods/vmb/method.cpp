#include "methods/vmb/method.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>

namespace nso {
namespace {

// Steps without progress that end the run.
constexpr std::size_t kPatience = 100;
constexpr std::size_t kPatiencePerCut = 5;
constexpr double kSeriousShare = 1e-4;
// Of the predicted decrease.
constexpr double kMostDrift = 0.01;
// In negligible decreases.
constexpr double kApproachFall = 10;

}  // namespace

VmbMethod::VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning)
    : run_(run),
      options_(options),
      tuning_(tuning),
      traits_(run.task().traits),
      centre_(run.task()),
      trial_(run.task()),
      merit_(run.task(), centre_.user, options.feasibility_tolerance, tuning.first_penalty),
      light_(centre_.user.x.size(), tuning),
      model_(run, MemoryBudget(options, centre_.user.x.size(), run.task().has_bounds()), tuning,
             merit_, centre_, light_),
      approach_(centre_.user.x.size()),
      correction_(merit_.penalty().size() > 0
                      ? std::make_unique<Correction>(merit_, centre_.user.x.size())
                      : nullptr),
      factors_(centre_.user.x.size()),
      forces_(merit_.penalty().size()),
      worst_violations_(forces_) {}

void VmbMethod::minimize() {
  if (!start()) return;
  while (!run_.done()) {
    if (!find_step()) continue;
    const double enough =
        (tested_t_ > 0 && charge_is_negligible() ? kSlack : 1) * negligible_decrease();
    if (-model_.value() > enough || survives_stop_test()) take_step();
  }
  if (!has_duals_ && model_.solve(t_) == QpStatus::kSolved) note_duals();
  if (traits_.warm_start != nullptr) save(*traits_.warm_start);
}

// Lowers t until the step is within the trust radius.
bool VmbMethod::find_step() {
  constexpr int kMostShrinks = 60;
  for (int shrinks = 0; shrinks < kMostShrinks && model_.solve(t_) == QpStatus::kSolved;
       ++shrinks) {
    const double length = norm(model_.step());
    const bool descends = model_.value() <= negligible_decrease() || shrinks > kMostShrinks / 2;
    if (length <= 1.001 * radius_ && descends) {
      if (repairs_ > 0 ||
          !model_.has_drifted(kMostDrift * std::max(-model_.value(), negligible_decrease())))
        return true;
      ++repairs_;
      restart_model(std::max(length, tuning_.radius_decay * radius_));
      return false;
    }
    if (!std::isfinite(length)) break;
    // A step that the cuts hold in place answers slowly to t, so the factor sharpens.
    t_ *= std::min(shrinks < 2 && descends ? 0.9 : 0.3, radius_ / length);
  }
  if (++repairs_ > kMostRepairs)
    run_.finish(Status::kNumericalError, "the QP has no usable solution");
  model_.drop_beyond(0);
  restart_model(radius_);
  return false;
}

// Forgets the metric, and chooses the t whose step along the centre's subgradient has this length.
void VmbMethod::restart_model(double radius) {
  model_.forget_metric();
  tested_t_ = 0;
  const double slope = norm(centre_.scaled.g);
  t_ = radius / std::max(slope, negligible_decrease() / first_radius_);
  if (!(t_ > 0 && t_ < kInfinity)) t_ = 1;
}

void VmbMethod::take_step() {
  merit_.polyhedron().move(centre_.user.x, model_.step(), trial_.user.x);
  repairs_ = 0;
  const double length = norm(model_.step());
  const double predicted = model_.value();
  bool defined = run_.evaluate(trial_.user);
  if (run_.done()) return;
  if (defined) merit_.convert(trial_);
  defined = defined && std::isfinite(trial_.scaled.f + dot(trial_.scaled.g, trial_.scaled.g));
  if (!defined) {
    if (!merit_.polyhedron().keep_off_bounds(trial_.user.x, trial_.user.g))
      radius_ = barred_length_ = 0.5 * length;
    run_.count(Step::kNull, centre_.user);
    return watch_progress();
  }
  const double share = (trial_.scaled.f - centre_.scaled.f) / predicted;
  // The new subgradient has nothing to do with the variables that moved, as in a maximum of many
  // separate terms. It shows no curvature, and no fault in the length of the step.
  const bool new_piece = light_.has_many_variables() && dot(trial_.scaled.g, model_.step()) == 0;
  const bool serious = share >= (new_piece ? 0 : kSeriousShare) && predicted < 0;
  run_.note_stationarity(model_.aggregate_length());
  if (serious && !new_piece) light_.note_serious_step(model_.step());
  observe_trial(serious, new_piece);
  if (serious) adapt_to_serious_step(share, length, new_piece);
  null_steps_ = serious ? 0 : null_steps_ + 1;
  if (!certifying_ && !new_piece) model_.learn(trial_, serious);
  if (serious) {
    move_centre();
  } else if (model_.add(trial_) < tuning_.useful_share * predicted) {
    // The cut had to be lowered so far that it leaves this step open.
    radius_ = barred_length_ = tuning_.retreat * length;
  }
  run_.count(serious ? Step::kSerious : Step::kNull, centre_.user);
  accept_if_proven(serious ? centre_.user : trial_.user);
  if (!run_.done() && correction_ && null_steps_ >= tuning_.correct_after &&
      correct_step(predicted)) {
    t_ *= 2;
    radius_ = std::max(radius_, 2 * length);
    barred_length_ = std::max(barred_length_, radius_);
  }
  if (run_.done()) return;
  if (run_.iterations() == next_review_) review_units();
  light_.count_step(tested_t_ > 0, new_piece);
  if (light_.is_spent()) return leave_light_phase();
  // A convex f that has yet to fall was started near its minimum, where every cut is needed.
  if (light_.is_starting() && model_.is_convex() && centre_.user.f == first_f_) light_.end();
  watch_progress();
}

// The light phase ends with a t that is far too small, so the full model starts with a longer step.
void VmbMethod::leave_light_phase() {
  light_.end();
  idle_steps_ = 0;
  certifying_ = false;
  barred_length_ = kInfinity;
  radius_ = std::sqrt(first_radius_ * norm(model_.step()));
  restart_model(radius_);
}

void VmbMethod::observe_trial(bool serious, bool new_piece) {
  if (typical_slope_ > 0) give_units_to_newcomers();
  const double rise = trial_.scaled.f - centre_.scaled.f;
  const double error = dot(trial_.scaled.g, model_.step()) - rise;
  if (!serious && !new_piece)
    t_ *= error < -2 * traits_.noise                   ? tuning_.after_concave
          : light_.is_on()                             ? tuning_.after_light_null
          : rise > -tuning_.far_share * model_.value() ? tuning_.after_far
                                                       : tuning_.after_null;
  merit_.observe(trial_, serious ? 0 : error, serious ? trial_.scaled.f : centre_.scaled.f,
                 size_of_f() - model_.value());
}

void VmbMethod::adapt_to_serious_step(double share, double length, bool new_piece) {
  double factor =
      light_.is_on() && !new_piece ? tuning_.after_light_serious : tuning_.after_serious;
  // Where the cuts alone place the step, a larger t would only make the next far cut count as near.
  if (model_.proximal_share() <= tuning_.least_proximal) {
    if (new_piece) factor = 1;
  } else if (share > tuning_.good_share) {
    factor = share > 0.999 ? tuning_.after_exact : tuning_.after_good;
  }
  t_ *= factor;
  radius_ = std::max(tuning_.radius_decay * radius_, tuning_.radius_growth * length);
  if (share > tuning_.good_share) barred_length_ = std::max(barred_length_, radius_);
}

void VmbMethod::move_centre() {
  if (merit_.penalty().size() > 0) model_.mean_attachment(factors_.size(), forces_);
  std::swap(centre_, trial_);
  if (raise_weights()) adopt_raised_weights();
  approach_.note(centre_.user.x, centre_.scaled.f, kApproachFall * negligible_decrease());
  model_.add_centre();
}

// Without the metric, hundreds of cuts are active and each step is slow.
std::size_t VmbMethod::patience() const {
  constexpr std::size_t kMostWhileCertifying = 1000;
  const std::size_t steps = kPatiencePerCut * std::min(factors_.size(), model_.most_cuts());
  return kPatience + (certifying_ ? std::min(steps, kMostWhileCertifying) : steps);
}

void VmbMethod::watch_progress() {
  if (creeps_outside()) return enforce_constraints(false);
  if (centre_.scaled.f < milestone_ - negligible_decrease()) {
    milestone_ = centre_.scaled.f;
    idle_steps_ = 0;
    rebuilds_ = probes_ = 0;
    certifying_ = false;
    tested_t_ = 0;
    barred_length_ = kInfinity;
  } else if (++idle_steps_ > patience()) {
    if (light_.is_on()) return leave_light_phase();
    idle_steps_ = 0;
    if (merit_.penalty().charge(centre_.user) > 0 &&
        centre_.user.c > options_.feasibility_tolerance)
      return enforce_constraints(false);
    // Steep constraints can wedge the metric and the cuts; fresh models get their chance.
    if (merit_.penalty().size() > 0 && rebuilds_++ < kMostRepairs) {
      model_.drop_beyond(0);
      radius_ = options_.epsilon * first_radius_;
      return restart_model(radius_);
    }
    run_.finish(Status::kStalled, "f has stopped falling, but nearby cuts do not cancel");
  }
}

}  // namespace nso
