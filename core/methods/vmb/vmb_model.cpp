#include "methods/vmb/vmb_model.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "nso/math.h"

namespace nso {
namespace {

// A noisy slope can lift a cut by many times the noise in f.
constexpr double kNoiseBlur = 40;

// Beyond a few megabytes the vectors leave the cache, and more of them cost more than they save.
std::size_t affordable(std::size_t wanted, std::size_t fewest, std::size_t n) {
  constexpr std::size_t kEntries = 200000;
  return std::min(wanted, std::max(fewest, kEntries / n));
}

std::size_t capacity(const VmbOptions& options, const VmbTuning& tuning, std::size_t n) {
  if (options.bundle_size != kAutomatic) return static_cast<std::size_t>(options.bundle_size);
  return is_dense(options, n) ? 2 * n + 8 : affordable(tuning.cuts, 5, n);
}

}  // namespace

VmbModel::VmbModel(Run& run, const VmbOptions& options, const VmbTuning& tuning,
                   const Point& centre)
    : tuning_(tuning),
      traits_(run.task().traits),
      centre_(centre),
      constrained_(run.task().has_constraints()),
      convex_(traits_.convex && !constrained_),
      bounds_(traits_.lower.empty() && traits_.upper.empty() ? Bounds::kNone
              : is_dense(options, centre.x.size())           ? Bounds::kRows
                                                             : Bounds::kFrozen),
      bundle_(run, capacity(options, tuning, centre.x.size()),
              bounds_ == Bounds::kRows ? 2 * centre.x.size() : 0),
      metric_(
          is_dense(options, centre.x.size())
              ? dense_metric(centre.x.size())
              : product_metric(centre.x.size(), affordable(tuning.factors, 2, centre.x.size()))),
      held_(bounds_ == Bounds::kNone ? 0 : centre.x.size()),
      step_(centre.x.size()),
      z_(step_),
      sum_(step_),
      work_(step_),
      image_(step_) {
  bundle_.leave_gradients_blank();
}

void VmbModel::merit_gradient(const Point& point, Span out) const {
  copy(point.g, out);
  if (point.c > 0) axpy(penalty_, point.gc, out);
}

void VmbModel::set_penalty(double penalty) {
  penalty_ = penalty;
  refresh_all(true);
}

// How far below zero rounding and noise can push the error of a cut.
double VmbModel::blur(double value, double slope, double offset) const {
  return 1e-13 * (std::abs(merit(centre_)) + std::abs(value) + slope * (offset + centre_length_)) +
         kNoiseBlur * traits_.noise;
}

// A cut that passes above the centre proves concavity between the two points. It is tilted as if
// that much curvature were added, and lowered; every other cut is lowered by a share of it.
void VmbModel::refresh(std::size_t i, bool gradient_is_stale) {
  const Bundle::Cut& cut = bundle_[i];
  double error = cut.error + penalty_ * cut.c_error;
  const double reach = 0.5 * cut.mean_squared_distance();
  const bool concave =
      !convex_ && error < 0 && reach > 0 &&
      -error > blur(cut.f,
                    norm(bundle_.gradient(i)) + penalty_ * norm(bundle_.violation_gradient(i)),
                    cut.offset);
  if (concave || cut.tilted || gradient_is_stale) {
    ConstSpan gradient = bundle_.gradient(i);
    if (concave || constrained_ || bounds_ == Bounds::kFrozen) {
      subtract(bundle_.point(i), centre_.x, work_);
      blend(concave ? tuning_.tilt * -error / reach : 0, work_, 1, gradient, work_);
      axpy(penalty_, bundle_.violation_gradient(i), work_);
      if (bounds_ == Bounds::kFrozen) hide_frozen(work_);
      gradient = work_;
    }
    bundle_.qp().write_gradient(i, [&](Span out) { metric_->to_model(gradient, out); });
    bundle_.mark_tilted(i, concave);
  }
  if (concave) {
    nonconvex_ = true;
    concavity_ = std::max(concavity_, -error / reach);
    error *= -tuning_.flip;
  }
  const double curvature =
      tuning_.concavity_share * concavity_ + tuning_.proximity_share * proximity_;
  bundle_.qp().set_error(i, std::max(error, curvature * reach));
}

void VmbModel::refresh_all(bool gradients_are_stale) {
  for (std::size_t i = 0; i < bundle_.size(); ++i) refresh(i, gradients_are_stale);
}

void VmbModel::add_centre() {
  concavity_ *= tuning_.concavity_decay;
  centre_length_ = norm(centre_.x);
  const std::size_t newest = bundle_.add_centre(centre_);
  for (std::size_t i = 0; i < bundle_.size(); ++i) refresh(i, i == newest);
}

double VmbModel::add(const Point& point) {
  const std::size_t i = bundle_.add(point);
  refresh(i, true);
  return dot(bundle_.qp().gradient(i), z_) - bundle_.qp().error(i);
}

bool VmbModel::solve_qp() {
  if (bundle_.solve(t_) != QpStatus::kSolved) return false;
  copy(bundle_.qp().step(), z_);
  value_ = bundle_.qp().value();
  metric_->to_space(z_, step_);
  if (bounds_ == Bounds::kFrozen) hide_frozen(step_);
  return true;
}

bool VmbModel::solve(double t) {
  t_ = t;
  if (bounds_ == Bounds::kNone) return solve_qp();
  return bounds_ == Bounds::kRows ? solve_with_rows() : solve_with_freezing();
}

void VmbModel::sum_gradients() {
  fill(sum_, 0);
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    const double share = bundle_.qp().weight(i) / t_;
    if (share == 0) continue;
    axpy(share, bundle_.gradient(i), sum_);
    axpy(share * penalty_, bundle_.violation_gradient(i), sum_);
  }
}

VmbModel::Aggregate VmbModel::aggregate() {
  sum_gradients();
  for (const BoundRow& row : rows_) sum_[row.variable] += row.push;
  Aggregate found{norm(sum_), 0, 0};
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    const double share = bundle_.qp().weight(i) / t_;
    if (share == 0) continue;
    found.slope +=
        share * (norm(bundle_.gradient(i)) + penalty_ * norm(bundle_.violation_gradient(i)));
    found.distance += share * bundle_[i].distance();
  }
  return found;
}

void VmbModel::forget_metric() {
  metric_->restart();
  refresh_all(true);
}

// A damped BFGS update in product form. After a serious step the pair is the usual one. After a
// null step the change is taken from the aggregate, which is what the model expected there.
void VmbModel::learn(const Point& trial, bool serious) {
  const double zz = dot(z_, z_);
  if (!(zz > 0) || cut_off_) return;
  if (!convex_) {
    const double now = zz / (t_ * dot(step_, step_));
    proximity_ =
        proximity_ > 0
            ? proximity_ * math::exp((1 - tuning_.proximity_memory) * math::log(now / proximity_))
            : now;
  }
  if (metric_->full()) return forget_metric();
  if (serious) merit_gradient(centre_, sum_);
  if (!serious) sum_gradients();
  merit_gradient(trial, work_);
  blend(t_, work_, -t_, sum_, work_);
  if (bounds_ == Bounds::kFrozen) hide_frozen(work_);
  metric_->to_model(work_, image_);

  // The change is `curvature` times z, where the metric expects 1, plus a shear across z.
  double curvature = dot(z_, image_) / zz;
  axpy(-curvature, z_, image_);
  const double shear = std::sqrt(dot(image_, image_) / zz);
  double trust =
      (nonconvex_ ? tuning_.trust_nonconvex : tuning_.trust) * (serious ? 1 : tuning_.trust_null);
  if (curvature > tuning_.most_curvature)
    trust = std::min(trust, (tuning_.most_curvature - 1) / (curvature - 1));
  if (curvature < tuning_.least_curvature)
    trust = std::min(trust, (1 - tuning_.least_curvature) / (1 - curvature));
  if (shear * trust > tuning_.most_shear) trust = tuning_.most_shear / shear;
  if (!(trust > 0 && std::isfinite(curvature + shear))) return;
  curvature = 1 + trust * (curvature - 1);

  blend((1 / std::sqrt(curvature) - 1) / zz, z_, -trust / (curvature * zz), image_, work_);
  metric_->stretch(z_, step_, work_);
  bundle_.qp().transform(work_, z_);
  scale(std::sqrt(curvature), z_);  // the same step, in the new variables
}

}  // namespace nso
