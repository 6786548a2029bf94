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

// True if the way to some held variable's bound has changed.
bool VmbModel::measure_held_moves() {
  if (!holds_bounds_) return false;
  fill(work_, 0);
  for (const std::size_t limit : held_)
    work_[limit / 2] = Polyhedron::sign(limit) * polyhedron_.room(limit);
  if (work_ == held_moves_) return false;
  held_moves_ = work_;
  return true;
}

// What a cut gains as the held variables move to their bounds.
double VmbModel::held_rise(ConstSpan gradient) const {
  return held_.empty() ? 0 : dot(gradient, held_moves_);
}

double VmbModel::held_rise_of_row(std::size_t limit) const {
  if (held_.empty() || polyhedron_.is_bound(limit)) return 0;
  return polyhedron_.normal_dot(limit, held_moves_);
}

// The QP has J' g with the held entries of g hidden, so variable j adds or takes g_j J' e_j.
void VmbModel::shift_gradients(const std::vector<std::size_t>& limits, double sign) {
  if (limits.empty()) return;
  measure_held_moves();
  if (!metric_.is_dense() && limits.size() > std::min(bundle_.size(), metric_.terms()))
    return refresh_all(true);
  for (std::size_t first = 0; first < limits.size(); first += kRowBatch) {
    std::array<double, kRowBatch> entries{};
    const Span slopes(entries.data(), std::min(kRowBatch, limits.size() - first));
    for (std::size_t k = 0; k < slopes.size(); ++k) metric_.row(limits[first + k] / 2, rows_[k]);
    for (std::size_t i = 0; i < bundle_.size(); ++i) {
      if (is_row(i)) {
        polyhedron_.write_normal(bundle_[i].limit, work_);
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

// A variable stays held while the aggregate alone would take it to its bound or beyond. The metric
// is taken to stretch that move as much as it stretches the step.
bool VmbModel::release_held() {
  if (held_.empty()) return false;
  sum_with_rows(sum_);
  const double zz = dot(z_, z_);
  const double stretch = zz > 0 ? square(distance(step_, held_moves_)) / zz : 1;
  const auto released = [&](std::size_t limit) {
    const double push = -Polyhedron::sign(limit) * sum_[limit / 2];
    return push < 0 || t_ * stretch * push < polyhedron_.room(limit);
  };
  switched_.clear();
  std::copy_if(held_.begin(), held_.end(), std::back_inserter(switched_), released);
  std::erase_if(held_, released);
  shift_gradients(switched_, 1);
  return !switched_.empty();
}

// Takes the bounds out of crossed_, and holds their variables, if they are more than `few`.
bool VmbModel::hold_crossed(std::size_t few) {
  const auto is_new_bound = [&](std::size_t limit) {
    return polyhedron_.is_bound(limit) && !in_qp_[limit ^ 1U];
  };
  switched_.clear();
  std::copy_if(crossed_.begin(), crossed_.end(), std::back_inserter(switched_), is_new_bound);
  if (switched_.size() <= few) return false;
  std::erase_if(crossed_, is_new_bound);
  held_.insert(held_.end(), switched_.begin(), switched_.end());
  shift_gradients(switched_, -1);
  return true;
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

// A few crossed bounds join the QP. Many would cost a pivot each, so their variables are held
// instead, as in a primal-dual active-set method. That can cycle, so after some rounds of it no
// more variables are released.
QpStatus VmbModel::solve_with_working_set() {
  constexpr int kMostRounds = 4;
  constexpr std::size_t kFewCrossed = 10;
  if (solved_at_ != bundle_.cuts_added() && !std::isnan(centre_.user.f)) hold_settled();
  solved_at_ = bundle_.cuts_added();
  if (measure_held_moves()) refresh_all(false);
  refresh_limits();
  for (int rounds = 0; solve_qp() == QpStatus::kSolved;) {
    find_crossed();
    const bool released = rounds < kMostRounds && release_held();
    const bool held = hold_crossed(most_limits_ > 0 ? kFewCrossed : 0);
    rounds += held ? 1 : 0;
    if (!has_room_for_crossed()) break;
    if (add_crossed() || held || released) continue;
    land_on_bounds();
    return QpStatus::kSolved;
  }
  if (most_limits_ == 0) return QpStatus::kFailed;
  held_.clear();  // the rows may need them
  measure_held_moves();
  refresh_all(true);
  return solve_with_limits();
}

}  // namespace nso
