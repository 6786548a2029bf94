#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "bundle/bundle.h"
#include "methods/vmb/metric.h"
#include "methods/vmb/vmb_tuning.h"
#include "nso/vmb.h"

namespace nso {

inline bool is_dense(const VmbOptions& options, std::size_t n) {
  return n <= static_cast<std::size_t>(options.dense_limit);
}

void clamp_to_bounds(const Traits& traits, Span x);

// vmb's picture of the merit function f + penalty max(c, 0): cuts, seen through a metric, and
// lowered as far as the evidence of nonconvexity demands.
class VmbModel {
 public:
  VmbModel(Run& run, const VmbOptions& options, const VmbTuning& tuning, const Point& centre);

  double merit(const Point& point) const { return point.f + penalty_ * point.violation(); }
  void merit_gradient(const Point& point, Span out) const;
  double penalty() const { return penalty_; }
  void set_penalty(double penalty);

  void add_centre();
  // Returns the height of the new cut over the last step, as the model holds it.
  double add(const Point& point);
  bool drop_beyond(double radius) { return bundle_.drop_beyond(radius); }
  // Minimises the model plus |z|^2 / (2 t), within the simple bounds.
  bool solve(double t);
  ConstSpan step() const { return step_; }
  double value() const { return value_; }

  // Of the last solve: the aggregate subgradient, and the means of its cuts' properties.
  struct Aggregate {
    double length;    // with the normals of active bounds taken off
    double slope;     // mean length of the subgradients
    double distance;  // mean distance from the centre
  };
  Aggregate aggregate();

  // Fits the metric to the change of subgradient along the last step.
  void learn(const Point& trial, bool serious);
  void forget_metric();
  void forget_curvature() { concavity_ = proximity_ = 0; }
  double concavity() const { return concavity_; }

 private:
  enum class Bounds : std::uint8_t { kNone, kRows, kFrozen };

  // What an active bound adds to the aggregate.
  struct BoundRow {
    std::size_t variable;
    double push;
  };
  void refresh(std::size_t i, bool gradient_is_stale);
  void refresh_all(bool gradients_are_stale);
  bool solve_qp();
  void sum_gradients();
  double blur(double value, double slope, double offset) const;

  double room(std::size_t j, double sign) const;
  bool solve_with_rows();
  bool solve_with_freezing();
  void hide_frozen(Span v) const;

  const VmbTuning& tuning_;
  const Traits& traits_;
  const Point& centre_;
  bool constrained_;
  bool convex_;  // the declaration is about f; it says nothing of a constraint
  Bounds bounds_;
  Bundle bundle_;
  std::unique_ptr<Metric> metric_;
  double penalty_ = 0;
  double centre_length_ = 0;
  double t_ = 1;
  double value_ = 0;
  double concavity_ = 0;  // the largest negative curvature seen, fading
  double proximity_ = 0;  // the curvature of the proximal term along recent steps
  bool nonconvex_ = false;
  bool cut_off_ = false;  // the last step crosses a bound
  std::vector<BoundRow> rows_;
  Values held_;  // for each variable, the side on which a bound holds it, or 0
  Values step_, z_, sum_, work_, image_;
};

}  // namespace nso
