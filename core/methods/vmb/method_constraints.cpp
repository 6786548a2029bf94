// Nonlinear constraints in vmb: their weights, and steps that bend back to them.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "methods/vmb/method.h"
#include "nso/numbers.h"

namespace nso {
namespace {

// Times |g| / |gc|.
constexpr double kHeavyWeight = 2;

}  // namespace

// A constraint that a serious step violates further gets a weight well above its multiplier. Old
// cuts stay, as they still pass below the merit. `trial_` holds the last centre.
bool VmbMethod::raise_weights() {
  ExactPenalty& penalty = merit_.penalty();
  bool raised = false;
  for (std::size_t j = 0; j < penalty.size(); ++j) {
    const double before = penalty.violation(trial_.user, j);
    const double factor = tuning_.penalty_margin * std::abs(forces_[j]) / penalty.weight(j);
    const double now = penalty.violation(centre_.user, j);
    // A constraint that is itself a kink, as |c| is, always seems to need more weight.
    const bool heavy =
        now <= worst_violations_[j] &&
        penalty.weight(j) > kHeavyWeight * penalty.slope_ratio(centre_.user, j, merit_.units());
    worst_violations_[j] = std::max(worst_violations_[j], now);
    if (!(before > 0 && now > std::max(before, options_.feasibility_tolerance) && factor > 1) ||
        heavy)
      continue;
    penalty.raise(factor, j);
    raised = true;
  }
  return raised;
}

// The merit is now another function, and progress on the old one says nothing of it.
void VmbMethod::adopt_raised_weights() {
  merit_.convert(centre_);
  model_.note_raised_weights();
  milestone_ = centre_.scaled.f;
  approach_.forget();
}

// Weights that are too small give the merit an infeasible minimum, which is not worth finding
// exactly. The sign is a long stretch over which the merit moves by a tiny share of the charge.
bool VmbMethod::creeps_outside() {
  constexpr double kShareOfCharge = 0.01;
  constexpr double kMostGrowth = 1e6;  // beyond this the problem may be infeasible
  const ExactPenalty& penalty = merit_.penalty();
  const bool creeps =
      centre_.user.c > options_.feasibility_tolerance && !charge_is_negligible() &&
      penalty.growth() < kMostGrowth &&
      std::abs(centre_.scaled.f - creep_start_) <= kShareOfCharge * penalty.charge(centre_.user);
  if (creeps && 10 * ++creep_steps_ <= patience()) return false;
  creep_start_ = centre_.scaled.f;
  creep_steps_ = 0;
  return creeps;
}

// The merit can fall no further, but the centre is not feasible. Only where f has come to count for
// nothing beside the violation, and the cuts of that cancel, is the problem called infeasible.
void VmbMethod::enforce_constraints(bool stationary) {
  ExactPenalty& penalty = merit_.penalty();
  const double tolerance = options_.feasibility_tolerance;
  const bool polishing = charge_is_negligible();
  const double charge = penalty.charge(centre_.user);
  if (charge == 0 ||
      penalty.growth() >= (polishing ? square(kLargestPenaltyGrowth) : kLargestPenaltyGrowth)) {
    if (stationary && run_.best().violation > tolerance)
      return run_.finish(Status::kInfeasible,
                         "the violation has a local minimum of " + number_text(centre_.user.c));
    return run_.finish(Status::kStalled,
                       "larger weights leave a violation of " + number_text(centre_.user.c));
  }
  for (std::size_t j = 0; j < penalty.size(); ++j) {
    const double violation = penalty.violation(centre_.user, j);
    if (polishing
            ? violation <= tolerance
            : violation * penalty.weight(j) < charge / static_cast<double>(10 * penalty.size()))
      continue;
    // In the end, a violation of the size of the tolerance must cost more than is negligible.
    const double enough =
        polishing
            ? negligible_decrease() / (penalty.weight(j) * std::max(tolerance, 1e-3 * violation))
            : 0;
    penalty.raise(std::max(10.0, enough), j);
  }
  if (penalty.charge(centre_.user) == charge)
    return run_.finish(Status::kStalled,
                       "rounding leaves a linear row violated by " + number_text(centre_.user.c));
  adopt_raised_weights();
  merit_.observe(centre_, 0, centre_.scaled.f, size_of_f());
  model_.add_centre();
  tested_t_ = 0;
  barred_length_ = kInfinity;
}

void VmbMethod::accept_if_proven(const Point& point) {
  if (point.f <= proven_level_ && point.c <= options_.feasibility_tolerance)
    converge(point, "a feasible point has the least value of the penalty function");
}

// Where f fell but a curved constraint spoilt the step, the step is bent back to that constraint.
// True if that moves the centre.
bool VmbMethod::correct_step(double predicted) {
  constexpr int kMostTries = 8;
  constexpr double kWantedShare = 0.1;
  const double enough = centre_.scaled.f + kWantedShare * predicted;
  correction_->begin(model_.step());
  for (int tries = 0;
       tries < kMostTries && trial_.user.f < enough && correction_->improve(trial_.user); ++tries) {
    null_steps_ = 0;
    merit_.polyhedron().move(centre_.user.x, correction_->step(), trial_.user.x);
    if (!run_.evaluate(trial_.user)) return false;
    merit_.convert(trial_);
    const bool serious =
        trial_.scaled.f < enough && std::isfinite(dot(trial_.scaled.g, trial_.scaled.g));
    if (serious) {
      move_centre();
      null_steps_ = kInfinity;
    }
    run_.count(serious ? Step::kSerious : Step::kNull, centre_.user);
    accept_if_proven(serious ? centre_.user : trial_.user);
    if (serious || run_.done()) return serious;
  }
  return false;
}

}  // namespace nso
