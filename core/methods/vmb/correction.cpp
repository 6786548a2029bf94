#include "methods/vmb/correction.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace nso {
namespace {

constexpr std::size_t kMostRows = 64;

}  // namespace

Correction::Correction(const ScaledMerit& merit, std::size_t n)
    : merit_(merit), qp_(n, kMostRows), first_step_(n), step_(n), normal_(n) {}

void Correction::begin(ConstSpan step) {
  copy(step, first_step_);
  copy(step, step_);
  limits_.clear();
  qp_.clear();
  fill(normal_, 0);
  qp_.add(normal_, 0);  // the model of f = 0, so that the QP only projects
}

// normal . d <= room, where the QP's variable is d less the first step.
bool Correction::add_row(double room) {
  if (qp_.size() == kMostRows) return false;
  qp_.add(normal_, room - dot(normal_, first_step_), Side::kLimit);
  return true;
}

bool Correction::improve(const Point& point) {
  const ExactPenalty& penalty = merit_.penalty();
  for (std::size_t j = 0; j < penalty.size(); ++j) {
    const double force = penalty.force(point, j);
    if (force == 0) continue;
    for (std::size_t i = 0; i < normal_.size(); ++i)
      normal_[i] = force * penalty.slope(point, j)[i] * merit_.units()[i];
    if (!add_row(dot(normal_, step_) - std::abs(force) * penalty.violation(point, j))) return false;
  }
  const Polyhedron& polyhedron = merit_.polyhedron();
  for (std::size_t rows = 0; rows != qp_.size();) {
    rows = qp_.size();
    if (qp_.solve(1) != QpStatus::kSolved) return false;
    blend(1, first_step_, 1, qp_.step(), step_);
    if (!polyhedron.empty()) polyhedron.find_crossed(step_, crossed_);
    for (const std::size_t limit : crossed_) {
      if (std::find(limits_.begin(), limits_.end(), limit) != limits_.end()) continue;
      limits_.push_back(limit);
      polyhedron.write_normal(limit, normal_);
      if (!add_row(polyhedron.room(limit))) return false;
      if (polyhedron.is_equality(limit)) qp_.set_side(qp_.size() - 1, Side::kEqual);
    }
  }
  return norm(qp_.step()) < norm(first_step_);
}

}  // namespace nso
