#pragma once

#include <cstddef>

#include "bundle/bundle.h"
#include "methods/vmb/polyhedron.h"
#include "run/exact_penalty.h"
#include "run/typical_slopes.h"

namespace nso {

// One evaluation, as the oracle gave it and as vmb's model takes it.
struct Sample {
  explicit Sample(const Task& task) : user(task), scaled(task.x0.size()) {}

  Point user;
  Point scaled;  // x in vmb's units, and the merit function with its subgradient
  // At 0 to n - 1, what was cut off the slopes at bounds; then the force of each nonlinear
  // constraint; then the oracle's primal vector. Averaged like the cuts, they give the multipliers.
  Bundle::Attachment attachment;
};

// The problem as vmb's model sees it: an exact penalty function of variables in units of vmb's
// choosing, on a polyhedron.
class ScaledMerit {
 public:
  ScaledMerit(const Task& task, const Point& shape, double feasibility_tolerance,
              double first_penalty);

  const Values& units() const { return units_; }
  void multiply_units(ConstSpan factors);
  Polyhedron& polyhedron() { return polyhedron_; }
  const Polyhedron& polyhedron() const { return polyhedron_; }
  ExactPenalty& penalty() { return penalty_; }
  const ExactPenalty& penalty() const { return penalty_; }

  // Fills in the rest of a sample from its `user` point.
  void convert(Sample& sample);

  // Learns the slopes of a sample whose cut has this error at a centre with the merit `level`.
  void observe(const Sample& sample, double error, double level, double size_of_f);
  void set_level(double level, double size_of_f) {
    merit_slopes_.set_centre(level, size_of_f);
    objective_slopes_.set_centre(level, size_of_f);
  }
  // In vmb's units. The first includes the penalty, and the second is of f alone.
  double merit_slope(std::size_t i) const { return units_[i] * merit_slopes_[i]; }
  double objective_slope(std::size_t i) const {
    return units_[i] * (penalty_.size() > 0 ? objective_slopes_ : merit_slopes_)[i];
  }
  bool has_seen(std::size_t i) const { return merit_slopes_.has_seen(i); }
  const TypicalSlopes& slopes() const { return merit_slopes_; }
  void adopt(const TypicalSlopes& slopes) { merit_slopes_ = slopes; }

 private:
  void cap_outward_slopes(Sample& sample) const;

  Values units_;
  Polyhedron polyhedron_;
  ExactPenalty penalty_;
  double first_penalty_;
  TypicalSlopes merit_slopes_, objective_slopes_;
  Values work_;
};

}  // namespace nso
