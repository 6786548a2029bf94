#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "methods/vmb/budget.h"
#include "methods/vmb/light_phase.h"
#include "methods/vmb/metric.h"
#include "methods/vmb/repeats.h"
#include "methods/vmb/scaled_merit.h"
#include "methods/vmb/tuning.h"

namespace nso {

// vmb's picture of the merit function: cuts, seen through a metric and lowered as far as the
// evidence of nonconvexity demands, with the limits of the polyhedron that steps have run into.
// Everything here is in vmb's units.
class VmbModel {
 public:
  VmbModel(Run& run, const MemoryBudget& budget, const VmbTuning& tuning, ScaledMerit& merit,
           const Sample& centre, const LightPhase& light);

  // The centre has moved, or its merit has changed.
  void add_centre();
  // Older cuts still pass below the merit, but their values are no longer its values.
  void note_raised_weights() { first_current_ = bundle_.cuts_added(); }
  // Returns the height of the new cut over the last step, as the model holds it.
  double add(const Sample& sample);
  bool drop_beyond(double radius) { return bundle_.drop_beyond(radius); }
  void drop_all_cuts();
  // The units have been multiplied by `factors`. With `unused`, no cut or row has an entry there.
  void rescale(ConstSpan factors, bool unused);

  // Minimises the model plus |z|^2 / (2 t) on the polyhedron.
  QpStatus solve(double t);
  ConstSpan step() const { return step_; }
  double value() const { return value_; }
  // In the metric.
  double aggregate_length() const { return norm(z_) / t_; }
  // The part of the predicted decrease that is due to the aggregate, and not to its error.
  double proximal_share() const { return dot(z_, z_) / (-t_ * value_); }
  // After kInfeasible: whether the limits that the QP blames do contradict each other.
  bool proves_contradiction();

  // What the weights of the last solve make of the cuts and limits.
  struct Aggregate {
    Values gradient;      // with the normals of the limits
    Values magnitudes;    // the same sum over absolute values
    double distance = 0;  // the root mean square of the cuts' from the centre
    double error = 0;     // their mean linearisation error, with the room left to the limits
  };
  const Aggregate& aggregate();
  // The weighted mean of the cuts' attachments from `first` on, as far as `out` reaches.
  void mean_attachment(std::size_t first, Span out);
  Multipliers multipliers();

  // Fits the metric to the change of subgradient along the last step.
  void learn(const Sample& trial, bool serious);
  bool has_drifted(double allowance);
  void forget_metric();
  // For warm starts. A metric of another memory budget is ignored.
  const Metric& metric() const { return metric_; }
  Bundle& bundle() { return bundle_; }
  void adopt(const Metric& metric);
  void restore(const Point& cut, const Bundle::Attachment& attachment);

  void seek_concavity();
  double concavity() const { return concavity_; }
  bool is_convex() const { return convex_; }
  std::size_t most_cuts() const { return bundle_.capacity(); }
  bool has_met_concavity() const { return most_concavity_ > 0; }

 private:
  static constexpr std::size_t kRowBatch = 16;

  double weight(std::size_t i) { return bundle_.qp().weight(i) / t_; }
  void drop_idle();
  double blur(std::size_t i) const;
  double error_floor() const;
  void refresh(std::size_t i, bool gradient_is_stale);
  void refresh_all(bool gradients_are_stale);
  void sum_gradients(Span sum);
  void sum_with_rows(Span sum);
  bool is_row(std::size_t i) const {
    return bundle_[i].is_limit() && !polyhedron_.is_bound(bundle_[i].limit);
  }
  QpStatus solve_qp();

  QpStatus solve_with_limits();
  void refresh_limit(std::size_t i, bool gradient_is_stale);
  void drop_idle_limits(std::int64_t idle_time);
  void hide_held(Span v) const;
  void refresh_limits();
  void find_crossed();
  bool has_room_for_crossed() const;
  bool add_crossed();
  void land_on_bounds();
  QpStatus solve_with_working_set();
  void hold_settled();
  bool release_held();
  bool hold_crossed(std::size_t few);
  bool measure_held_moves();
  void shift_gradients(const std::vector<std::size_t>& limits, double sign);
  double held_rise(ConstSpan gradient) const;
  double held_rise_of_row(std::size_t limit) const;

  const VmbTuning& tuning_;
  ScaledMerit& merit_;
  Polyhedron& polyhedron_;
  const Sample& centre_;
  const LightPhase& light_;
  double noise_;
  bool convex_;  // the declaration is about f; it says nothing of a nonlinear constraint
  // Hundreds of bounds would make the QP slow, so variables are then held at them instead.
  bool holds_bounds_;
  std::size_t most_limits_;
  Bundle bundle_;
  Metric metric_;
  Repeats repeats_;
  double t_ = 1;
  double value_ = 0;
  double concavity_ = 0;  // the largest negative curvature seen, fading

  double proximity_ = 0;       // the curvature of the proximal term along recent steps
  double most_concavity_ = 0;  // the same without fading
  std::int64_t first_current_ = 0;
  std::int64_t solved_at_ = 0;  // how many cuts had been added at the last solve
  std::vector<bool> in_qp_;     // for each limit
  std::vector<std::size_t> crossed_;
  std::vector<std::size_t> switched_;  // limits that are just being held or released
  std::vector<std::size_t> held_;      // limits of variables that steps leave on their bounds
  Values step_, z_, sum_, work_, image_;
  Values held_moves_;  // to the bounds of the held variables, and 0 for the others
  Aggregate aggregate_;
  Columns rows_;  // of the metric, for variables that are being held or released
};

}  // namespace nso
