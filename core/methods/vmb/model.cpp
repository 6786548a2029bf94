#include "methods/vmb/model.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "nso/math.h"

namespace nso {
namespace {

// How far below zero rounding and noise can push the error of a cut. A noisy slope can lift it by
// many times the noise in f.
constexpr double kRounding = 1e-13;
constexpr double kNoiseBlur = 40;
// So few cuts, or limits, cost too little to be worth dropping.
constexpr std::size_t kFewCuts = 108;
constexpr std::size_t kCutsPerRepeat = 8;
constexpr std::int64_t kIdleLimitTime = 20;
constexpr std::size_t kMostLimitEntries = 200000000;
constexpr double kTiltedCuts = 40;
constexpr std::size_t kFewBounds = 100;

}  // namespace

VmbModel::VmbModel(Run& run, const MemoryBudget& budget, const VmbTuning& tuning,
                   ScaledMerit& merit, const Sample& centre, const LightPhase& light)
    : tuning_(tuning),
      merit_(merit),
      polyhedron_(merit.polyhedron()),
      centre_(centre),
      light_(light),
      noise_(run.task().traits.noise),
      convex_(run.task().traits.convex && merit.penalty().size() == 0),
      holds_bounds_(run.task().has_bounds() &&
                    (budget.dense ? centre.user.x.size() > kFewBounds : !polyhedron_.has_rows())),
      most_limits_(holds_bounds_ && !budget.dense
                       ? 0
                       : std::min(polyhedron_.limits(), kMostLimitEntries / centre.user.x.size())),
      bundle_(run, budget.cuts, most_limits_, Bundle::Violation::kIgnored),
      metric_(centre.user.x.size(), budget.factors, budget.dense),
      repeats_(centre.user.x.size(), budget.cuts > kFewCuts ? budget.cuts : 0),
      in_qp_(polyhedron_.limits()),
      step_(centre.user.x.size()),
      z_(step_),
      sum_(step_),
      work_(step_),
      image_(step_),
      held_moves_(holds_bounds_ ? step_.size() : 0),
      aggregate_{step_, step_},
      rows_(Columns::unset(step_.size(), holds_bounds_ ? kRowBatch : 0)) {
  bundle_.leave_gradients_blank();
  crossed_.reserve(polyhedron_.limits());
}

double VmbModel::blur(std::size_t i) const {
  const Bundle::Cut& cut = bundle_[i];
  double terms =
      std::abs(centre_.scaled.f) + std::abs(cut.f) + norm(bundle_.gradient(i)) * cut.offset;
  for (std::size_t j = 0; j < step_.size(); ++j)
    terms += std::abs(bundle_.gradient(i)[j] * centre_.scaled.x[j]);
  return kRounding * terms + kNoiseBlur * noise_;
}

// Fades while many cuts show no concavity at all.
double VmbModel::error_floor() const {
  const double doubt =
      has_met_concavity() ? 1 : tuning_.convex_cuts / static_cast<double>(bundle_.cuts_added());
  return tuning_.proximity_share * proximity_ * std::min(1.0, square(square(doubt)));
}

// A cut that passes above the centre, by a = -error at the distance r, proves a curvature of
// -2 a / r^2 between the two points. It is tilted as if `tilt` times that were added, and lowered
// to `flip` a below the centre. Every cut's error is at least a share of the proximal term at r.
void VmbModel::refresh(std::size_t i, bool gradient_is_stale) {
  const Bundle::Cut& cut = bundle_[i];
  if (cut.is_limit()) return refresh_limit(i, gradient_is_stale);
  const double half_square = 0.5 * cut.mean_squared_distance();
  const bool concave = !convex_ && cut.error < 0 && half_square > 0 && -cut.error > blur(i);
  // A new gradient costs a product with the metric, so only recent cuts are tilted.
  const bool tilt =
      concave && static_cast<double>(bundle_.cuts_added() - cut.serial) <= kTiltedCuts;
  BundleQp& qp = bundle_.qp();
  if (tilt || cut.tilted || gradient_is_stale) {
    ConstSpan gradient = bundle_.gradient(i);
    if (tilt || !held_.empty()) {
      subtract(bundle_.point(i), centre_.scaled.x, work_);
      blend(tilt ? tuning_.tilt * -cut.error / half_square : 0, work_, 1, gradient, work_);
      hide_held(work_);
      gradient = work_;
    }
    if (!gradient_is_stale && static_cast<double>(qp.active_count()) > 2 * kTiltedCuts)
      qp.release(i);
    qp.write_gradient(i, [&](Span out) { metric_.to_model(gradient, out); });
    bundle_.mark_tilted(i, tilt);
  }
  if (concave) {
    most_concavity_ = std::max(most_concavity_, -cut.error / half_square);
    concavity_ = std::max(concavity_, -cut.error / half_square);
  }
  const double error = concave ? -tuning_.flip * cut.error : cut.error;
  qp.set_error(i, std::max(error, error_floor() * half_square) - held_rise(bundle_.gradient(i)));
}

// Steps end where cuts meet, and so the centre is the one point at which a wrong cut may look
// right. Each cut with weight is therefore held against the other points, up to twice as far away
// as its own.
void VmbModel::seek_concavity() {
  for (std::size_t i = 0; i < bundle_.size() && !convex_; ++i) {
    if (weight(i) == 0 || bundle_[i].is_limit()) continue;
    const double rounding = blur(i);
    for (std::size_t j = 0; j < bundle_.size(); ++j) {
      if (bundle_[j].is_limit() || bundle_[j].serial < first_current_ ||
          bundle_[j].distance() > 2 * bundle_[i].distance())
        continue;
      const Offset gap = offset(bundle_.point(j), bundle_.point(i), bundle_.gradient(i));
      const double excess = bundle_[i].f + gap.rise - bundle_[j].f;
      if (gap.squared_length > 0 && excess > rounding)
        concavity_ = std::max(concavity_, 2 * excess / gap.squared_length);
    }
  }
}

void VmbModel::refresh_all(bool gradients_are_stale) {
  for (std::size_t i = 0; i < bundle_.size(); ++i) refresh(i, gradients_are_stale);
}

// The bundle grows with the number of cuts that steps have use for.
void VmbModel::drop_idle() {
  const std::size_t wanted =
      std::max(2 * bundle_.qp().active_count(), kFewCuts + kCutsPerRepeat * repeats_.count());
  while (bundle_.cut_count() >= wanted && bundle_.drop_idlest()) {
  }
  while (light_.is_on() && static_cast<double>(bundle_.cut_count()) >= tuning_.light_cuts)
    bundle_.make_room();
  if (step_.size() > kFewCuts) drop_idle_limits(kIdleLimitTime);
}

void VmbModel::add_centre() {
  concavity_ *= tuning_.concavity_decay;
  polyhedron_.set_origin(centre_.user.x);
  measure_held_moves();
  drop_idle();
  repeats_.note(centre_.scaled.g, false);
  const std::size_t newest = bundle_.add_centre(centre_.scaled);
  bundle_.attachment(newest) = centre_.attachment;
  for (std::size_t i = 0; i < bundle_.size(); ++i) refresh(i, i == newest);
}

double VmbModel::add(const Sample& sample) {
  repeats_.note(sample.scaled.g, true);
  drop_idle();
  const std::size_t i = bundle_.add(sample.scaled);
  bundle_.attachment(i) = sample.attachment;
  refresh(i, true);
  return dot(bundle_.qp().gradient(i), z_) - bundle_.qp().error(i);
}

void VmbModel::drop_all_cuts() {
  for (std::size_t i = bundle_.size(); i-- > 0;) {
    if (!bundle_[i].is_limit()) bundle_.remove(i);
  }
}

void VmbModel::rescale(ConstSpan factors, bool unused) {
  bundle_.rescale(factors);
  polyhedron_.set_origin(centre_.user.x);
  if (!unused) concavity_ = most_concavity_ = proximity_ = 0;
  refresh_all(!unused);
}

QpStatus VmbModel::solve_qp() {
  const QpStatus status = bundle_.solve(t_);
  if (status != QpStatus::kSolved) return status;
  copy(bundle_.qp().step(), z_);
  value_ = bundle_.qp().value();
  metric_.to_space(z_, step_);
  for (const std::size_t limit : held_) step_[limit / 2] = held_moves_[limit / 2];
  return status;
}

QpStatus VmbModel::solve(double t) {
  t_ = t;
  if (polyhedron_.empty()) return solve_qp();
  if (!holds_bounds_) return solve_with_limits();
  return solve_with_working_set();
}

// The QP's gradients follow the metric by updates of their own. If the metric becomes
// ill-conditioned, rounding parts the two, and g.d in the user's space is no longer what the QP
// believes.
bool VmbModel::has_drifted(double allowance) {
  constexpr int kMostChecked = 4;
  int checked = 0;
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (weight(i) == 0 || bundle_[i].tilted) continue;
    double rise = 0;
    if (!bundle_[i].is_limit()) {
      if (++checked > kMostChecked) continue;
      rise = dot(bundle_.gradient(i), step_) - held_rise(bundle_.gradient(i));
    } else if (polyhedron_.is_bound(bundle_[i].limit)) {
      continue;
    } else {
      rise = polyhedron_.normal_dot(bundle_[i].limit, step_) - held_rise_of_row(bundle_[i].limit);
    }
    const double gap = std::abs(rise - dot(bundle_.qp().gradient(i), z_));
    if (gap * (bundle_[i].is_limit() ? std::abs(weight(i)) : 1) > allowance) return true;
  }
  return false;
}

void VmbModel::forget_metric() {
  metric_.restart();
  refresh_all(true);
}

void VmbModel::adopt(const Metric& metric) {
  if (!metric_.has_budget_of(metric)) return;
  metric_ = metric;
  refresh_all(true);
}

void VmbModel::restore(const Point& cut, const Bundle::Attachment& attachment) {
  const std::size_t i = bundle_.add(cut);
  bundle_.attachment(i) = attachment;
  refresh(i, true);
}

// After a serious step the change of subgradient is the usual one. After a null step it is taken
// from the aggregate, which is what the model expected there.
void VmbModel::learn(const Sample& trial, bool serious) {
  const double zz = dot(z_, z_);
  if (!(zz > 0) || !(dot(step_, step_) > 0)) return;
  if (!convex_) {
    const double now = zz / (t_ * dot(step_, step_));
    proximity_ =
        proximity_ > 0
            ? proximity_ * math::exp((1 - tuning_.proximity_memory) * math::log(now / proximity_))
            : now;
  }
  const bool light = light_.is_on();
  if (metric_.full() || (light && static_cast<double>(metric_.terms()) >= tuning_.light_terms))
    return forget_metric();
  if (light && !serious) return;
  if (serious) copy(centre_.scaled.g, sum_);
  if (!serious) sum_gradients(sum_);
  blend(t_, trial.scaled.g, -t_, sum_, work_);
  // What happens across a bound that the step stayed on says nothing of the steps to come.
  for (std::size_t i = 0; i < bundle_.size() && !polyhedron_.empty(); ++i) {
    const std::size_t limit = bundle_[i].limit;
    if (bundle_[i].is_limit() && polyhedron_.is_bound(limit) && weight(i) > 0 &&
        step_[limit / 2] == 0)
      work_[limit / 2] = 0;
  }
  hide_held(work_);
  metric_.to_model(work_, image_);
  const Damping damping{has_met_concavity() ? 1 : tuning_.trust, tuning_.least_curvature,
                        tuning_.most_curvature, tuning_.most_shear};
  const double growth = bfgs_factor(z_, image_, damping, work_);
  if (growth == 0) return;
  if (holds_bounds_) metric_.to_space(z_, image_);
  metric_.stretch(holds_bounds_ ? image_ : step_, work_);
  bundle_.qp().transform(work_, z_);
  scale(growth, z_);  // the same step, in the new variables
}

}  // namespace nso
