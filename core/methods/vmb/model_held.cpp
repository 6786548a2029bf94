// Variables that vmb holds at their bounds, where there are too many bounds for the QP.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <vector>

#include "methods/vmb/model.h"

namespace nso {

void VmbModel::hide_held(Span v) const {
  for (const std::size_t limit : held_) v[limit / 2] = 0;
}

// What a cut gains as the held variables move to their bounds.
double VmbModel::held_rise(ConstSpan gradient) const {
  double rise = 0;
  for (const std::size_t limit : held_)
    rise += gradient[limit / 2] * Polyhedron::sign(limit) * polyhedron_.room(limit);
  return rise;
}

// The QP has J' g with the held entries of g hidden, so variable j adds or takes g_j J' e_j.
void VmbModel::shift_gradients(const std::vector<std::size_t>& limits, double sign) {
  if (limits.empty()) return;
  if (limits.size() > bundle_.size() && !metric_.is_dense()) return refresh_all(true);
  for (std::size_t first = 0; first < limits.size(); first += kRowBatch) {
    std::array<double, kRowBatch> entries{};
    const Span slopes(entries.data(), std::min(kRowBatch, limits.size() - first));
    for (std::size_t k = 0; k < slopes.size(); ++k) metric_.row(limits[first + k] / 2, rows_[k]);
    for (std::size_t i = 0; i < bundle_.size(); ++i) {
      if (is_row(i)) {
        fill(work_, 0);
        polyhedron_.for_normal(bundle_[i].limit,
                               [&](std::size_t j, double entry) { work_[j] = entry; });
      } else if (bundle_[i].is_limit()) {
        continue;
      }
      const ConstSpan gradient = is_row(i) ? work_ : bundle_.gradient(i);
      for (std::size_t k = 0; k < slopes.size(); ++k) slopes[k] = gradient[limits[first + k] / 2];
      if (dot(slopes, slopes) > 0)
        bundle_.qp().write_gradient(i, [&](Span out) { rows_.combine(slopes, sign, out); });
    }
  }
  refresh_all(false);
}

// From one solve to the next, a variable stays held only if it is on its bound and the aggregate
// pushes it out. So no move to a bound outlives the t that asked for it.
bool VmbModel::release_held() {
  if (held_.empty()) return false;
  sum_with_rows(sum_);
  const auto released = [&](std::size_t limit) {
    return polyhedron_.room(limit) > 0 || Polyhedron::sign(limit) * sum_[limit / 2] > 0;
  };
  crossed_.clear();
  std::copy_if(held_.begin(), held_.end(), std::back_inserter(crossed_), released);
  std::erase_if(held_, released);
  shift_gradients(crossed_, 1);
  return !crossed_.empty();
}

bool VmbModel::hold_crossed() {
  polyhedron_.find_crossed(step_, crossed_);
  for (const std::size_t limit : crossed_) held_.push_back(limit);
  shift_gradients(crossed_, -1);
  return !crossed_.empty();
}

// A bound leaves the QP once its variable is on it and the aggregate pushes outward.
void VmbModel::hold_settled() {
  constexpr std::size_t kWorthHolding = 6;
  if (!polyhedron_.origin_keeps_rows()) return;
  sum_with_rows(sum_);
  const auto settled = [&](std::size_t i) {
    const std::size_t limit = bundle_[i].limit;
    return bundle_[i].is_limit() && !is_row(i) && weight(i) > 0 && polyhedron_.room(limit) == 0 &&
           Polyhedron::sign(limit) * sum_[limit / 2] < 0;
  };
  std::size_t count = 0;
  for (std::size_t i = 0; i < bundle_.size(); ++i) count += settled(i) ? 1 : 0;
  if (count < kWorthHolding) return;
  bundle_.qp().expect_new_gradients();
  crossed_.clear();
  for (std::size_t i = bundle_.size(); i-- > 0;) {
    if (!settled(i)) continue;
    crossed_.push_back(bundle_[i].limit);
    held_.push_back(bundle_[i].limit);
    in_qp_[bundle_[i].limit] = false;
    bundle_.remove(i);
  }
  shift_gradients(crossed_, -1);
}

// Bounds are in the QP only while their variables are on the move, and so every solve is exact on
// the variables that are not held.
QpStatus VmbModel::solve_with_working_set() {
  if (solved_at_ != bundle_.cuts_added() && !std::isnan(centre_.user.f)) hold_settled();
  solved_at_ = bundle_.cuts_added();
  QpStatus status = solve_with_limits();
  while (status == QpStatus::kSolved && release_held()) status = solve_with_limits();
  if (status == QpStatus::kSolved || held_.empty()) return status;
  held_.clear();  // the rows may need them
  refresh_all(true);
  return solve_with_limits();
}

// Beyond the memory budget the QP has no room for bounds, and a variable is held as soon as a step
// would cross one. The metric acts on the free variables alone, as in Bertsekas's two-metric
// projection.
QpStatus VmbModel::solve_with_held_bounds() {
  constexpr int kMostRounds = 6;
  if (const QpStatus status = solve_qp(); status != QpStatus::kSolved) return status;
  for (int round = 0; round < kMostRounds && ((round == 0 && release_held()) || hold_crossed());
       ++round) {
    if (const QpStatus status = solve_qp(); status != QpStatus::kSolved) return status;
  }
  for (const std::size_t limit : held_)
    step_[limit / 2] = Polyhedron::sign(limit) * polyhedron_.room(limit);
  return QpStatus::kSolved;
}

}  // namespace nso
