// vmb's first point, and its choice of units.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "methods/vmb/method.h"
#include "methods/vmb/units.h"
#include "methods/vmb/warm_start.h"

namespace nso {
namespace {

// Times 1 + |f|.
constexpr double kMostFirstFall = 200;
constexpr double kMostStartSizes = 10;

}  // namespace

bool VmbMethod::start() {
  if (run_.done()) return false;
  Point& point = centre_.user;
  clamp_to_bounds(traits_.lower, traits_.upper, point.x);
  if (!reach_polyhedron()) return false;
  // On a bound the slope may be infinite where it is finite just inside.
  Values inside = point.x;
  const bool on_bound = Polyhedron(merit_.polyhedron()).step_inside(inside);
  if (!(on_bound ? run_.try_start(point) : run_.start(point))) {
    if (run_.done()) return false;
    merit_.polyhedron().step_inside(point.x);
    if (!reach_polyhedron() || !run_.start(point)) return false;
  }
  first_x_ = point.x;
  first_f_ = point.f;
  const WarmStart* warm = traits_.warm_start;
  const bool is_warm =
      warm != nullptr && warm->state && warm->state->units.size() == point.x.size();
  if (is_warm) {
    for (std::size_t i = 0; i < factors_.size(); ++i)
      factors_[i] = warm->state->units[i] / merit_.units()[i];
    rescale(false);
  }
  merit_.convert(centre_);
  model_.add_centre();
  merit_.observe(centre_, 0, centre_.scaled.f, 1 + std::abs(centre_.scaled.f));
  begin_steps();
  is_warm ? resume_model(*warm) : review_units();
  milestone_ = centre_.scaled.f;
  return true;
}

// Projects the start onto the rows, by the model of f = 0. A second round mends the rounding.
bool VmbMethod::reach_polyhedron() {
  constexpr int kMostRounds = 4;
  Polyhedron& polyhedron = merit_.polyhedron();
  Point& point = centre_.user;
  if (!polyhedron.has_rows()) return true;
  if (const Values slopes = column_slopes(traits_.linear.matrix, factors_.size());
      traits_.scale.empty() && run_.evaluations() == 0 && spreads_widely(slopes)) {
    for (std::size_t i = 0; i < slopes.size(); ++i) factors_[i] = equalising_factor(slopes[i], 1);
    merit_.multiply_units(factors_);
  }
  polyhedron.set_origin(point.x);
  centre_.scaled.f = 0;
  QpStatus status = QpStatus::kSolved;
  for (int round = 0;
       round < kMostRounds && status == QpStatus::kSolved && !polyhedron.origin_keeps_rows();
       ++round) {
    model_.add_centre();
    status = model_.solve(1);
    if (status == QpStatus::kInfeasible && model_.proves_contradiction()) break;
    if (status == QpStatus::kSolved) polyhedron.move(point.x, model_.step(), point.x);
    if (status == QpStatus::kInfeasible) status = QpStatus::kFailed;
    polyhedron.set_origin(point.x);
    model_.drop_all_cuts();
  }
  const double violation = fold_constraints(traits_.linear, {}, point.x, {});
  if (status == QpStatus::kSolved || violation <= options_.feasibility_tolerance) return true;
  run_.finish_unevaluated(point.x, violation,
                          status == QpStatus::kInfeasible ? Status::kInfeasible : Status::kStalled,
                          status == QpStatus::kInfeasible
                              ? "the linear rows and the bounds contradict each other"
                              : "no point was found that keeps the linear rows and the bounds");
  return false;
}

// The size of x suggests the first step, unless f shows that this would be far too long, as it is
// when the origin lies far away.
void VmbMethod::begin_steps() {
  double size = 0;
  for (std::size_t i = 0; i < factors_.size(); ++i)
    size += merit_.polyhedron().is_fixed(i) ? 0 : square(centre_.scaled.x[i]);
  const double slope = norm(centre_.scaled.g);
  radius_ =
      options_.first_step * std::min(size > 0 ? std::sqrt(size) : 1,
                                     kMostFirstFall * (1 + std::abs(centre_.scaled.f)) / slope);
  first_radius_ = radius_;
  if (run_.iterations() == 0) first_fall_ = slope * radius_;
  barred_length_ = kInfinity;
  restart_model(radius_);
}

// A few slopes may differ widely by chance, and a small metric soon learns their sizes by itself.
bool VmbMethod::spreads_widely(ConstSpan slopes) const {
  const SlopeSpread spread(slopes);
  return spread.decades >
         tuning_.unit_spread * (1 + 2 / std::sqrt(static_cast<double>(spread.known)));
}

// After 0, 2, 4, 8, ... steps. The user's units are kept unless the slopes speak against them.
void VmbMethod::review_units() {
  constexpr double kOutlier = 30;
  const std::size_t n = factors_.size();
  if (run_.iterations() > 0 &&
      next_review_ < std::max<std::int64_t>(16, static_cast<std::int64_t>(n) / 4))
    next_review_ *= 2;
  const bool has_forces = merit_.polyhedron().has_rows() && run_.iterations() > 0 &&
                          model_.solve(t_) == QpStatus::kSolved;
  if (has_forces) copy(model_.aggregate().magnitudes, factors_);
  for (std::size_t i = 0; i < n; ++i)
    factors_[i] =
        std::max(merit_.merit_slope(i), has_forces && merit_.has_seen(i) ? factors_[i] : 0);
  if (!model_.is_convex()) bound_units_by_start();
  const double typical = SlopeSpread(factors_).typical;
  const auto is_outlier = [&](double slope) {
    return slope > kOutlier * typical || (slope > 0 && slope < typical / kOutlier);
  };
  if (!spreads_widely(factors_) &&
      !(typical_slope_ > 0 && std::any_of(factors_.begin(), factors_.end(), is_outlier)))
    return;
  typical_slope_ = typical;
  for (double& factor : factors_) factor = equalising_factor(factor, typical);
  rescale(false);
  begin_steps();
}

// Where f need not be convex, a tiny slope may be a flat tail and no sign of a small unit. So no
// slope counts as less than would change f by F over a few times the size of that variable's start.
void VmbMethod::bound_units_by_start() {
  const double steepest = *std::max_element(factors_.begin(), factors_.end());
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const double size = kMostStartSizes * std::abs(first_x_[i]) / merit_.units()[i];
    if (factors_[i] > 0 && size > 0)
      factors_[i] = std::max(factors_[i], std::min(size_of_f() / size, steepest));
  }
}

// In a maximum, a variable may first show its slope late in the run.
void VmbMethod::give_units_to_newcomers() {
  bool any = false;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const bool newcomer =
        !merit_.has_seen(i) && !merit_.polyhedron().is_in_rows(i) && model_.step()[i] == 0;
    factors_[i] = newcomer ? equalising_factor(std::abs(trial_.scaled.g[i]), typical_slope_) : 1;
    any = any || factors_[i] != 1;
  }
  if (!any) return;
  rescale(true);
  merit_.convert(trial_);
}

// A variable whose slope does not cancel, and is tiny in its unit, has hardly been moved.
bool VmbMethod::enlarge_slow_units() {
  constexpr double kTiny = 1e-3;
  const VmbModel::Aggregate& aggregate = model_.aggregate();
  double steepest = 0;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    factors_[i] = std::max(merit_.objective_slope(i), aggregate.magnitudes[i]);
    steepest = std::max(steepest, factors_[i]);
  }
  bool any = false;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const bool slow =
        factors_[i] < kTiny * steepest && std::abs(aggregate.gradient[i]) > 0.1 * factors_[i];
    factors_[i] = slow ? equalising_factor(factors_[i], 0.1 * steepest) : 1;
    any = any || slow;
  }
  if (any) rescale(false);
  return any;
}

void VmbMethod::rescale(bool unused) {
  merit_.multiply_units(factors_);
  merit_.convert(centre_);
  model_.rescale(factors_, unused);
}

}  // namespace nso
