#include "nso/bundle_qp.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>

namespace nso {
namespace {

constexpr double kDependence = 64 * kRoundoff;
constexpr double kViolation = 16 * kRoundoff;
// Differences from a much longer gradient lose the digits of the short ones.
constexpr double kReferenceExcess = 1e3;
constexpr std::size_t kUpdatesPerRefactor = 2000;

}  // namespace

BundleQp::BundleQp(std::size_t n, std::size_t capacity)
    : capacity_(capacity),
      gradients_(Columns::unset(n, capacity)),
      factor_(n, capacity),
      step_(n),
      slopes_(capacity),
      ray_(capacity),
      w_(capacity),
      move_(capacity) {
  cuts_.reserve(capacity);
  columns_.reserve(capacity);
}

std::size_t BundleQp::add_blank(double error, Side side) {
  if (size() == capacity_) throw std::length_error("the bundle QP is full");
  cuts_.push_back({.error = error, .side = side});
  return size() - 1;
}

std::size_t BundleQp::add(ConstSpan gradient, double error, Side side) {
  const std::size_t i = add_blank(error, side);
  set_gradient(i, gradient);
  return i;
}

void BundleQp::remove(std::size_t i) {
  deactivate(i);
  const std::size_t last = size() - 1;
  if (i != last) {
    copy(gradients_[last], gradients_[i]);
    cuts_[i] = cuts_[last];
    if (reference_ == last) reference_ = i;
    if (cuts_[i].active) std::replace(columns_.begin(), columns_.end(), last, i);
  }
  cuts_.pop_back();
}

void BundleQp::clear() {
  cuts_.clear();
  forget_active_set();
}

void BundleQp::forget_active_set() {
  for (Cut& cut : cuts_) {
    cut.active = false;
    cut.weight = 0;
  }
  columns_.clear();
  reference_ = kNone;
  stale_ = false;
}

void BundleQp::set_side(std::size_t i, Side side) {
  if (cuts_[i].side == side) return;
  deactivate(i);
  cuts_[i].side = side;
  cuts_[i].from_below = false;
}

void BundleQp::set_gradient(std::size_t i, ConstSpan gradient) {
  write_gradient(i, [gradient](Span out) { copy(gradient, out); });
}

void BundleQp::merge(std::size_t i, std::size_t j, double share) {
  const double weight = cuts_[i].weight + cuts_[j].weight;
  deactivate(i);
  deactivate(j);
  blend(1 - share, gradients_[i], share, gradients_[j], gradients_[i]);
  cuts_[i].length = norm(gradients_[i]);
  cuts_[i].error = (1 - share) * cuts_[i].error + share * cuts_[j].error;
  if (weight == 0) return;
  if (reference_ == kNone) stale_ = true;
  if (!stale_ && !append(i)) return;
  cuts_[i].active = true;
  cuts_[i].weight = weight;
}

void BundleQp::transform(ConstSpan u, ConstSpan v) {
  double shrinkage = 1;
  for (std::size_t i = 0; i < size(); ++i) {
    const double before = cuts_[i].length;
    axpy(dot(gradients_[i], v), u, gradients_[i]);
    cuts_[i].length = norm(gradients_[i]);
    if (i == reference_ && before > 0) shrinkage = cuts_[i].length / before;
  }
  if (reference_ == kNone || stale_) return;
  // Below this size a fresh factor is cheaper than the two sweeps of rotations.
  constexpr std::size_t kWorthUpdating = 6;
  if (columns_.size() < kWorthUpdating) {
    stale_ = true;
    return;
  }
  factor_.transform(u, v);
  largest_reference_ *= std::max(1.0, shrinkage);
  updates_ += kUpdatesPerRefactor / 50;
}

bool BundleQp::append(std::size_t i) {
  const double level = cuts_[i].level();
  blend(1, gradients_[i], -level, gradients_[reference_], factor_.next_column());
  const double magnitude = cuts_[i].length + level * cuts_[reference_].length;
  if (!factor_.append(kDependence * magnitude)) return false;
  columns_.push_back(i);
  return true;
}

// Factors the active cuts afresh around the shortest gradient; dependent ones are let go.
void BundleQp::refactor() {
  reference_ = kNone;
  for (std::size_t i = 0; i < size(); ++i) {
    if (!cuts_[i].active || cuts_[i].is_limit()) continue;
    if (reference_ == kNone || cuts_[i].length < cuts_[reference_].length) reference_ = i;
  }
  if (reference_ == kNone) return forget_active_set();
  columns_.clear();
  factor_.reset(gradients_[reference_]);
  for (std::size_t i = 0; i < size(); ++i) {
    if (!cuts_[i].active || i == reference_ || append(i)) continue;
    cuts_[i].active = false;
    cuts_[i].weight = 0;
  }
  largest_reference_ = cuts_[reference_].length;
  stale_ = false;
  updates_ = 0;
}

void BundleQp::deactivate(std::size_t i) {
  if (!cuts_[i].active) return;
  cuts_[i].active = false;
  cuts_[i].weight = 0;
  if (stale_) return;
  std::size_t j = 0;
  if (i == reference_) {
    while (j < columns_.size() && cuts_[columns_[j]].is_limit()) ++j;
    if (j == columns_.size()) {
      reference_ = kNone;
      stale_ = true;
      return;
    }
    for (std::size_t k = 0; k < columns_.size(); ++k) w_[k] = cuts_[columns_[k]].level();
    factor_.move_anchor(j, w_);
    reference_ = columns_[j];
    largest_reference_ = std::max(largest_reference_, cuts_[reference_].length);
  } else {
    while (columns_[j] != i) ++j;
  }
  factor_.remove(j);
  columns_.erase(columns_.begin() + static_cast<std::ptrdiff_t>(j));
  ++updates_;
}

// Makes the last weights feasible for this gamma, if they can be.
bool BundleQp::resume(double gamma) {
  // A new factor of k columns costs about k updates, so a large one is renewed less often.
  constexpr std::size_t kLargeFactor = 100;
  const std::size_t patience = columns_.size() <= kLargeFactor ? 1 : columns_.size() / 25;
  if (stale_ || updates_ > patience * kUpdatesPerRefactor) refactor();
  if (reference_ == kNone) return false;
  double total = 0;
  for (const Cut& cut : cuts_) total += cut.level() * cut.weight;
  if (!(total > 0 && total < kInfinity)) return false;
  for (Cut& cut : cuts_) cut.weight *= gamma / total;
  return true;
}

bool BundleQp::start_cold(double gamma) {
  forget_active_set();
  std::size_t best = kNone;
  double lowest = kInfinity;
  for (std::size_t i = 0; i < size(); ++i) {
    const double dual_value = 0.5 * gamma * square(cuts_[i].length) + cuts_[i].error;
    if (cuts_[i].side != Side::kLower || !(dual_value < lowest)) continue;
    lowest = dual_value;
    best = i;
  }
  if (best == kNone) return false;
  cuts_[best].active = true;
  cuts_[best].weight = gamma;
  refactor();
  return true;
}

// Moves the weights by up to `longest` times move_, and returns the cut that reaches zero first.
std::size_t BundleQp::advance(double longest, double& taken) {
  std::size_t blocker = kNone;
  taken = longest;
  const auto consider = [&](std::size_t i, double move) {
    if (!(cuts_[i].sign() * move < 0) || cuts_[i].side == Side::kEqual) return;
    const double room = std::max(0.0, -cuts_[i].weight / move);
    if (room >= taken) return;
    taken = room;
    blocker = i;
  };
  for (std::size_t j = 0; j < columns_.size(); ++j) consider(columns_[j], move_[j]);
  consider(reference_, reference_move_);
  if (taken == kInfinity) return kNone;
  for (std::size_t j = 0; j < columns_.size(); ++j) cuts_[columns_[j]].weight += taken * move_[j];
  cuts_[reference_].weight += taken * reference_move_;
  return blocker;
}

// Minimises the dual over the active cuts, dropping those whose weight would change sign.
bool BundleQp::reach_face_minimum(double gamma) {
  for (;; ++pivots_) {
    if (!stale_) {
      double shortest = cuts_[reference_].length;
      for (const std::size_t i : columns_) {
        if (cuts_[i].level() > 0) shortest = std::min(shortest, cuts_[i].length);
      }
      stale_ = largest_reference_ > kReferenceExcess * shortest;
    }
    if (stale_ && !resume(gamma)) return false;

    const std::size_t k = columns_.size();
    const Span w(w_.data(), k);
    const Span target(move_.data(), k);
    const Cut& reference = cuts_[reference_];
    for (std::size_t j = 0; j < k; ++j) {
      w[j] = cuts_[columns_[j]].level() * reference.error - cuts_[columns_[j]].error;
    }
    factor_.solve_transposed(w);
    blend(1, w, -gamma, factor_.anchor_coordinates(), target);
    factor_.solve(target);
    double reference_target = gamma;
    for (std::size_t j = 0; j < k; ++j) {
      reference_target -= cuts_[columns_[j]].level() * target[j];
      move_[j] -= cuts_[columns_[j]].weight;
    }
    if (!std::isfinite(reference_target)) return false;
    reference_move_ = reference_target - reference.weight;

    double taken = 0;
    const std::size_t blocker = advance(1, taken);
    if (blocker == kNone) {
      factor_.assemble(gamma, w, step_);
      return true;
    }
    deactivate(blocker);
  }
}

std::size_t BundleQp::most_violated(double gamma) {
  // Active cuts hold with equality, and long ones are not worth reading again.
  constexpr std::size_t kLong = 128;
  if (step_.size() < kLong) gradients_.dots(step_, {slopes_.data(), size()});
  for (std::size_t i = 0; i < size() && step_.size() >= kLong; ++i) {
    if (!cuts_[i].active || i == reference_) slopes_[i] = dot(gradients_[i], step_);
  }
  const Cut& reference = cuts_[reference_];
  value_ = slopes_[reference_] - reference.error;
  const double step_length = norm(step_);
  const double step_size = step_length + kRoundoff * gamma * reference.length;
  const double value_terms = reference.length * step_size + std::abs(reference.error);
  std::size_t worst = kNone;
  double worst_excess = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    Cut& cut = cuts_[i];
    if (cut.side == Side::kEqual) cut.from_below = slopes_[i] < cut.error;
    const double excess = cut.sign() * (slopes_[i] - cut.error - cut.level() * value_);
    if (excess <= worst_excess || cut.active || cut.barred) continue;
    const double terms = cut.length * step_size + std::abs(cut.error) + cut.level() * value_terms;
    if (excess <= kViolation * terms) continue;
    worst_excess = excess;
    worst = i;
  }
  return worst;
}

// The dual minimises |sum of w_j g_j|^2 / 2 + sum of w_j e_j over weights of the right signs, where
// those of the cuts on v add up to gamma. If g_i depends on the active gradients, there is a move p
// with p_i = +-1, sum of p_j g_j = 0 and the cuts' p_j adding up to 0. Along it the dual falls
// linearly, at the rate by which cut i is violated, until a weight reaches 0 and that cut leaves.
// False if none ever does: the cuts then contradict each other.
bool BundleQp::enter(std::size_t i) {
  Cut& cut = cuts_[i];
  while (!stale_ && !append(i)) {
    const std::size_t k = columns_.size();
    factor_.dependence({move_.data(), k});
    reference_move_ = -cut.sign() * cut.level();
    double largest = 1;
    for (std::size_t j = 0; j < k; ++j) {
      move_[j] *= -cut.sign();
      // A share this small is rounding, and a pivot on it would wreck the weights.
      const double noise = kDependence * (cut.length + cut.level() * cuts_[reference_].length);
      const Cut& other = cuts_[columns_[j]];
      const double column_length = other.length + other.level() * cuts_[reference_].length;
      if (std::abs(move_[j]) * column_length <= noise) move_[j] = 0;
      reference_move_ -= other.level() * move_[j];
      largest = std::max(largest, other.level() * std::abs(move_[j]));
    }
    if (std::abs(reference_move_) <= kDependence * largest) reference_move_ = 0;
    double taken = 0;
    const std::size_t blocker = advance(kInfinity, taken);
    if (blocker == kNone) {
      fill(ray_, 0);
      for (std::size_t j = 0; j < k; ++j) ray_[columns_[j]] = move_[j];
      ray_[reference_] = reference_move_;
      ray_[i] = cut.sign();
      cut.weight = 0;
      return false;
    }
    cut.weight += cut.sign() * taken;
    deactivate(blocker);
    ++pivots_;
  }
  cut.active = true;
  return true;
}

QpStatus BundleQp::iterate(double gamma) {
  for (Cut& cut : cuts_) cut.barred = false;
  if (!reach_face_minimum(gamma)) return QpStatus::kFailed;
  const std::size_t patience = 20 * size() + 100;
  for (std::size_t round = 0; round < patience; ++round, ++pivots_) {
    const std::size_t i = most_violated(gamma);
    if (i == kNone) return std::isfinite(value_) ? QpStatus::kSolved : QpStatus::kFailed;
    if (!enter(i)) {
      double gain = 0;
      double terms = 0;
      for (std::size_t j = 0; j < size(); ++j) {
        gain -= ray_[j] * cuts_[j].error;
        terms += std::abs(ray_[j] * cuts_[j].error);
      }
      if (gain > 1e3 * kRoundoff * terms) return QpStatus::kInfeasible;
      if (!resume(gamma)) return QpStatus::kFailed;
    }
    if (!reach_face_minimum(gamma)) return QpStatus::kFailed;
    // Late in a long solve, cuts that tie to rounding are taking turns: each gets one more.
    cuts_[i].barred = !cuts_[i].active || round > patience / 2;
  }
  return QpStatus::kFailed;
}

QpStatus BundleQp::solve(double gamma) {
  if (resume(gamma) && iterate(gamma) == QpStatus::kSolved) return QpStatus::kSolved;
  const QpStatus status = start_cold(gamma) ? iterate(gamma) : QpStatus::kFailed;
  if (status != QpStatus::kSolved) forget_active_set();
  return status;
}

}  // namespace nso
