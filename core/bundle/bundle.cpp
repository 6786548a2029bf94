#include "bundle/bundle.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>

namespace nso {

Bundle::Bundle(Run& run, std::size_t capacity, std::size_t spare)
    : run_(run),
      capacity_(capacity),
      constrained_(run.task().has_constraints()),
      slots_(capacity),
      points_(run.task().x0.size(), capacity),
      gradients_(points_.length(), capacity),
      violation_gradients_(constrained_ ? points_.length() : 0, capacity),
      qp_(points_.length(), capacity + spare),
      centre_(points_.length()),
      offset_(points_.length()) {
  cuts_.reserve(capacity);
  std::iota(slots_.begin(), slots_.end(), 0);
}

std::size_t Bundle::capacity_for(std::int64_t requested, std::size_t n) {
  if (requested != kAutomatic) return static_cast<std::size_t>(requested);
  constexpr std::size_t kEntriesPerMatrix = 200000;
  return std::min(2 * n + 20, std::max<std::size_t>(20, kEntriesPerMatrix / n));
}

void Bundle::measure(std::size_t i) {
  Cut& cut = cuts_[i];
  const Offset gap = offset(point(i), centre_, gradient(i));
  cut.offset = std::sqrt(gap.squared_length);
  cut.error = (centre_f_ - cut.f) + gap.rise;
  if (constrained_)
    cut.c_error =
        (centre_violation_ - cut.c) + offset(point(i), centre_, violation_gradient(i)).rise;
}

std::size_t Bundle::add(const Point& point) {
  if (size() == capacity_) make_room();
  const std::size_t i = size();
  cuts_.push_back({.f = point.f, .c = point.violation(), .last_used = ++clock_});
  const std::size_t slot = slots_[i];
  copy(point.x, points_[slot]);
  copy(point.g, gradients_[slot]);
  if (constrained_) blend(point.c > 0 ? 1 : 0, point.gc, 0, point.gc, violation_gradients_[slot]);
  measure(i);
  qp_.add_blank(cuts_[i].error);
  if (!blank_gradients_) qp_.set_gradient(i, point.g);
  run_.note_bundle(size());
  return i;
}

void Bundle::set_centre(ConstSpan x, double f, double violation) {
  copy(x, centre_);
  centre_f_ = f;
  centre_violation_ = violation;
  for (std::size_t i = 0; i < size(); ++i) {
    cuts_[i].at_centre = false;
    measure(i);
  }
}

std::size_t Bundle::add_centre(const Point& point) {
  set_centre(point.x, point.f, point.violation());
  const std::size_t i = add(point);
  cuts_[i].at_centre = true;
  return i;
}

void Bundle::remove(std::size_t i) {
  cuts_[i] = cuts_.back();
  std::swap(slots_[i], slots_[size() - 1]);
  cuts_.pop_back();
  qp_.remove(i);
}

bool Bundle::drop_beyond(double radius) {
  const std::size_t before = size();
  for (std::size_t i = before; i-- > 0;) {
    if (cuts_[i].distance() > radius) remove(i);
  }
  return size() < before;
}

QpStatus Bundle::solve(double gamma) {
  const QpStatus status = qp_.solve(gamma);
  ++clock_;
  for (std::size_t i = 0; i < size(); ++i) {
    if (qp_.weight(i) != 0) cuts_[i].last_used = clock_;
  }
  return status;
}

// Drops the cut that has been idle longest. If all are active, the two lightest of one side are
// replaced by their aggregate, which leaves the solution of the QP as it is.
void Bundle::make_room() {
  const std::size_t none = size();
  std::size_t idle = none;
  for (std::size_t i = 0; i < size(); ++i) {
    if (cuts_[i].at_centre || qp_.weight(i) != 0) continue;
    if (idle == none || cuts_[i].last_used < cuts_[idle].last_used) idle = i;
  }
  if (idle != none) return remove(idle);

  const auto lightest = [&](Side side, std::size_t except) {
    std::size_t found = none;
    for (std::size_t i = 0; i < size(); ++i) {
      if (cuts_[i].at_centre || i == except || qp_.side(i) != side) continue;
      if (found == none || std::abs(qp_.weight(i)) < std::abs(qp_.weight(found))) found = i;
    }
    return found;
  };
  for (const Side side : {Side::kUpper, Side::kLower}) {
    const std::size_t i = lightest(side, none);
    const std::size_t j = lightest(side, i);
    if (j != none) return merge(i, j, qp_.weight(j) / (qp_.weight(i) + qp_.weight(j)));
  }
  remove(cuts_[0].at_centre ? 1 : 0);
}

void Bundle::merge(std::size_t i, std::size_t j, double share) {
  Cut& cut = cuts_[i];
  const Cut& other = cuts_[j];
  const double keep = 1 - share;
  subtract(point(j), point(i), offset_);
  const double gap = norm(offset_);
  // Both linearisations are read at the mean of the two points.
  const auto mean_value = [&](double own, double theirs, const Columns& slopes) {
    return keep * own + share * theirs +
           keep * share * (dot(slopes[slots_[i]], offset_) - dot(slopes[slots_[j]], offset_));
  };
  cut.f = mean_value(cut.f, other.f, gradients_);
  if (constrained_) cut.c = mean_value(cut.c, other.c, violation_gradients_);
  cut.tilted = cut.tilted || other.tilted;
  cut.spread = std::max(cut.spread + share * gap, other.spread + keep * gap);
  cut.variance = keep * cut.variance + share * other.variance + keep * share * square(gap);
  for (Columns* columns : {&points_, &gradients_, &violation_gradients_}) {
    blend(keep, (*columns)[slots_[i]], share, (*columns)[slots_[j]], (*columns)[slots_[i]]);
  }
  measure(i);
  qp_.merge(i, j, share);
  remove(j);
}

}  // namespace nso
