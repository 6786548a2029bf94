#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "methods/vmb/approach.h"
#include "methods/vmb/correction.h"
#include "methods/vmb/model.h"

namespace nso {

// The loop of vmb. Its phases are in method.cpp (steps), method_start.cpp (the first point and the
// units), method_constraints.cpp and method_stop.cpp (the verdicts).
class VmbMethod {
 public:
  VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning);

  void minimize();

 private:
  static constexpr int kMostRepairs = 3;
  // Once the stop test has been called, this many negligible decreases are not worth a step.
  static constexpr double kSlack = 2;
  static constexpr double kLargestPenaltyGrowth = 1e12;

  bool find_step();
  void take_step();
  void observe_trial(bool serious, bool new_piece);
  void adapt_to_serious_step(double share, double length, bool new_piece);
  void leave_light_phase();
  void move_centre();
  void restart_model(double radius);
  std::size_t patience() const;
  void watch_progress();

  bool raise_weights();
  void adopt_raised_weights();
  bool creeps_outside();
  void enforce_constraints(bool stationary);
  void accept_if_proven(const Point& point);
  bool correct_step(double predicted);

  void resume_model(const WarmStart& warm);
  void save(WarmStart& warm);

  bool start();
  bool reach_polyhedron();
  void begin_steps();
  bool spreads_widely(ConstSpan slopes) const;
  void review_units();
  void bound_units_by_start();
  void give_units_to_newcomers();
  bool enlarge_slow_units();
  void rescale(bool unused);

  double size_of_f() const;
  double negligible_decrease() const;
  double way_from_start() const;
  double near_radius() const;
  double stationarity(const VmbModel::Aggregate& aggregate) const;
  bool survives_stop_test();
  bool leaves_room(const VmbModel::Aggregate& aggregate) const;
  bool is_worth_probing(const VmbModel::Aggregate& aggregate) const;
  double leniency() const;
  void stop_or_repair(double residual, double distance);
  bool charge_is_negligible() const {
    return merit_.penalty().charge(centre_.user) <= kSlack * negligible_decrease();
  }
  void converge(const Point& point, const char* message);
  void note_duals();

  Run& run_;
  const VmbOptions& options_;
  const VmbTuning& tuning_;
  const Traits& traits_;
  Sample centre_, trial_;
  ScaledMerit merit_;
  LightPhase light_;
  VmbModel model_;
  Approach approach_;
  std::unique_ptr<Correction> correction_;  // null without nonlinear constraints
  Values first_x_, factors_, forces_, worst_violations_;
  double t_ = 1;
  double radius_ = 0;  // the trust radius
  double first_f_ = 0, first_fall_ = 0, first_radius_ = 0;
  double typical_slope_ = 0;  // what units are chosen to give; 0 while the user's will do
  std::int64_t next_review_ = 2;
  // Once the merit is shown to be minimal, any feasible point with f up to this is a solution.
  double proven_level_ = -kInfinity;
  double null_steps_ = 0;  // in a row; infinite after a correction that succeeded
  double creep_start_ = 0;
  std::size_t creep_steps_ = 0;
  bool has_duals_ = false;
  int repairs_ = 0;  // of the model, since the last evaluation
  // Since the merit last fell by more than a negligible amount:
  double milestone_ = 0;
  std::size_t idle_steps_ = 0;
  int rebuilds_ = 0;
  int probes_ = 0;
  bool certifying_ = false;           // the metric is held at the identity
  double tested_t_ = 0;               // the t at which the stop test was first called
  double barred_length_ = kInfinity;  // longer steps have failed without teaching the model
};

// solve(), with constants of the caller's choosing.
Result solve(const Task& task, const VmbOptions& options, const VmbTuning& tuning);

}  // namespace nso
