// Bounds and linear rows in vmb's model.

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "methods/vmb/model.h"

namespace nso {

void VmbModel::refresh_limit(std::size_t i, bool gradient_is_stale) {
  const std::size_t limit = bundle_[i].limit;
  bundle_.qp().set_error(i, polyhedron_.room(limit) - held_rise_of_row(limit));
  if (!gradient_is_stale) return;
  bundle_.qp().write_gradient(i, [&](Span out) {
    if (polyhedron_.is_bound(limit)) {
      metric_.row(limit / 2, out);
      return scale(Polyhedron::sign(limit), out);
    }
    polyhedron_.write_normal(limit, work_);
    hide_held(work_);
    metric_.to_model(work_, out);
  });
}

void VmbModel::drop_idle_limits(std::int64_t idle_time) {
  for (std::size_t i = bundle_.size(); i-- > 0;) {
    if (!bundle_[i].is_limit() || bundle_.idle_time(i) <= idle_time ||
        polyhedron_.is_equality(bundle_[i].limit))
      continue;
    in_qp_[bundle_[i].limit] = false;
    bundle_.remove(i);
  }
}

void VmbModel::refresh_limits() {
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (bundle_[i].is_limit()) refresh_limit(i, false);
  }
}

// The limits that the step crosses and the QP lacks.
void VmbModel::find_crossed() {
  polyhedron_.find_crossed(step_, crossed_);
  std::erase_if(crossed_, [&](std::size_t limit) { return in_qp_[limit]; });
}

bool VmbModel::has_room_for_crossed() const {
  return bundle_.size() - bundle_.cut_count() + crossed_.size() <= most_limits_;
}

bool VmbModel::add_crossed() {
  for (const std::size_t limit : crossed_) {
    in_qp_[limit] = true;
    refresh_limit(
        bundle_.add_limit(limit, polyhedron_.is_equality(limit) ? Side::kEqual : Side::kLimit),
        true);
  }
  return !crossed_.empty();
}

// Rounding must not leave a variable a hair away from the bound that stopped it.
void VmbModel::land_on_bounds() {
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    const std::size_t limit = bundle_[i].limit;
    if (bundle_[i].is_limit() && polyhedron_.is_bound(limit) && weight(i) > 0)
      step_[limit / 2] = Polyhedron::sign(limit) * polyhedron_.room(limit);
  }
}

// A limit joins the QP when a step would cross it, and stays while steps have use for it.
QpStatus VmbModel::solve_with_limits() {
  refresh_limits();
  do {
    if (const QpStatus status = solve_qp(); status != QpStatus::kSolved) return status;
    find_crossed();
    if (!has_room_for_crossed()) return QpStatus::kFailed;
  } while (add_crossed());
  land_on_bounds();
  return QpStatus::kSolved;
}

// Farkas's lemma, checked on the limits themselves: the multiples of their normals cancel in each
// variable, and those of their rooms add up to less than zero by more than rounding.
bool VmbModel::proves_contradiction() {
  constexpr double kRounding = 1e-10;
  fill(sum_, 0);
  fill(work_, 0);
  double room = 0;
  double magnitude = 0;
  for (std::size_t i = 0; i < bundle_.size(); ++i) {
    if (!bundle_[i].is_limit()) continue;
    const double multiple = bundle_.qp().ray(i);
    polyhedron_.for_normal(bundle_[i].limit, [&](std::size_t j, double entry) {
      sum_[j] += multiple * entry;
      work_[j] += std::abs(multiple * entry);
    });
    room += multiple * polyhedron_.room(bundle_[i].limit);
    magnitude += std::abs(multiple) * polyhedron_.magnitude(bundle_[i].limit);
  }
  for (std::size_t j = 0; j < sum_.size(); ++j) {
    if (std::abs(sum_[j]) > kRounding * work_[j]) return false;
  }
  return room < -kRounding * magnitude;
}

}  // namespace nso
