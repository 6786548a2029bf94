#pragma once

#include <cstddef>
#include <cstdint>

#include "bundle/demands.h"
#include "methods/vmb/bundle/step_control.h"
#include "methods/vmb/bundle/termination.h"

namespace nso {

// The loop of vmb. Its parts own the state, and it passes events between them.
class VmbMethod {
 public:
  // `start` has been evaluated, if it is given.
  VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning,
            const Point* start = nullptr);

  void minimize();

 private:
  const Sample& centre() const { return model_.centre(); }
  std::int64_t steps() const { return run_.iterations() - earlier_steps_; }
  const WarmStart* warm_start() const;
  bool start();
  void begin_steps();
  void review_units();
  void rescale();
  void resume(const WarmStart& warm);

  void iterate();
  bool find_step();
  void take_step();
  bool shows_new_piece(ConstSpan direction) const;
  bool evaluate_trial(const Demand& demand);
  void sharpen_centre(double decrease);
  void raise_centre();
  bool shift(Values& x, ConstSpan move) const;
  void visit_feasible_point();
  bool lands_on_plateau() const;
  void learn_from_undefined(double length);
  void move_centre();
  void watch_progress();
  bool settles_metric(std::size_t further_steps);
  void restart_model(double length);
  bool has_outgrown_small_model() const;
  bool needs_more_momentum() const;
  void descend_by_momentum();

  bool survives_stop_test();
  void act_on(const Conclusion& conclusion);
  bool survives_refutation();
  void relocate(double lengths);
  void enforce_constraints(bool stationary);
  bool restore_feasibility();
  void note_duals();
  void offer_aggregate(ConstSpan row_multipliers);

  Run& run_;
  const VmbOptions& options_;
  const VmbTuning& tuning_;
  const Traits& traits_;
  MemoryBudget budget_;
  Sample trial_;
  Origin origin_;
  Scaling scaling_;
  Polyhedron polyhedron_;
  VmbModel model_;
  Acceptance acceptance_;
  StepControl control_;
  Attempts attempts_;
  Termination termination_;
  Sharpening sharpening_;
  bool start_is_evaluated_;
  std::int64_t earlier_steps_ = run_.iterations();
  std::int64_t new_pieces_ = 0;
  int restorations_ = 0;
  bool was_serious_ = false;
};

}  // namespace nso
