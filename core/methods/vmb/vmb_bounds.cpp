// Simple bounds in vmb's model. The dense form gives the QP a row for each bound that the step
// would cross. The limited form has no room for that, and freezes variables at their bounds.

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "methods/vmb/vmb_model.h"

namespace nso {
namespace {

constexpr int kMostFreezes = 4;

}  // namespace

void clamp_to_bounds(const Traits& traits, Span x) {
  for (std::size_t i = 0; i < traits.lower.size(); ++i) x[i] = std::max(x[i], traits.lower[i]);
  for (std::size_t i = 0; i < traits.upper.size(); ++i) x[i] = std::min(x[i], traits.upper[i]);
}

// How far variable j may move up (sign 1) or down (sign -1).
double VmbModel::room(std::size_t j, double sign) const {
  const Values& bounds = sign < 0 ? traits_.lower : traits_.upper;
  return bounds.empty() ? kInfinity : sign * (bounds[j] - centre_.x[j]);
}

bool VmbModel::solve_with_rows() {
  BundleQp& qp = bundle_.qp();
  rows_.clear();
  fill(held_, 0);
  bool solved = false;
  for (bool added = true; added && (solved = solve_qp());) {
    added = false;
    for (std::size_t j = 0; j < step_.size(); ++j) {
      const double sign = step_[j] < 0 ? -1 : 1;
      const bool has_row = held_[j] == sign || held_[j] == 2;
      if (sign * step_[j] <= room(j, sign) || has_row) continue;
      fill(work_, 0);
      work_[j] = sign;
      metric_->to_model(work_, image_);
      qp.add(image_, room(j, sign), Side::kLimit);
      rows_.push_back({j, sign});
      held_[j] = held_[j] == 0 ? sign : 2;  // 2: both bounds have a row
      added = true;
    }
  }
  for (std::size_t k = 0; k < rows_.size(); ++k)
    rows_[k].push *= qp.weight(bundle_.size() + k) / t_;
  while (qp.size() > bundle_.size()) qp.remove(qp.size() - 1);
  return solved;
}

// A variable is frozen when the step would mostly be lost to its bound, and thaws when the
// aggregate pulls it inside. What is left of a step beyond the bounds is cut off.
bool VmbModel::solve_with_freezing() {
  if (!solve_qp()) return false;
  for (int round = 0; round < kMostFreezes; ++round) {
    if (round == 0) sum_gradients();
    bool changed = false;
    for (std::size_t j = 0; j < step_.size(); ++j) {
      const double sign = step_[j] < 0 ? -1 : 1;
      const bool freeze = held_[j] == 0 && 0.1 * sign * step_[j] > room(j, sign);
      const bool thaw = round == 0 && held_[j] * sum_[j] > 0;
      if (freeze || thaw) held_[j] = freeze ? sign : 0;
      changed = changed || freeze || thaw;
    }
    if (!changed) break;
    refresh_all(true);
    if (!solve_qp()) return false;
  }
  sum_gradients();
  rows_.clear();
  cut_off_ = false;
  for (std::size_t j = 0; j < step_.size(); ++j) {
    if (held_[j] * sum_[j] < 0) {
      rows_.push_back({j, -sum_[j]});
      step_[j] = held_[j] * room(j, held_[j]);
      value_ += sum_[j] * step_[j];
    }
    cut_off_ = cut_off_ || std::abs(step_[j]) > room(j, step_[j] < 0 ? -1 : 1);
  }
  return true;
}

void VmbModel::hide_frozen(Span v) const {
  for (std::size_t j = 0; j < held_.size(); ++j) v[j] = held_[j] == 0 ? v[j] : 0;
}

}  // namespace nso
