#pragma once

#include <cstddef>

#include "methods/vmb/vmb_glide.h"
#include "methods/vmb/vmb_model.h"

namespace nso {

// The loop of vmb: steps, the step radius, the penalty and the stop tests.
class VmbMethod {
 public:
  VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning);

  void minimize();

 private:
  bool start();
  bool find_step();
  double size_of_f() const;
  double size_of_x() const;
  double negligible_decrease() const;
  double usual_slope() const;
  bool survives_stop_test();
  bool is_flat(const VmbModel::Aggregate& aggregate) const;
  double near_radius() const;
  void stop_or_repair(const VmbModel::Aggregate& aggregate);
  void raise_penalty(double factor);
  void take_step();
  void adapt(bool serious, double share, double length);
  void watch_progress();
  void restart();
  bool glide();

  Run& run_;
  const VmbOptions& options_;
  const VmbTuning& tuning_;
  const Traits& traits_;
  Point centre_, trial_;
  VmbModel model_;
  Glider glider_;
  Values work_;
  double t_ = 1;
  double radius_ = 0;
  double first_f_ = 0, first_slope_ = 0, first_radius_ = 0, first_penalty_ = 0;
  int repairs_ = 0;  // of the model, since the last evaluation
  // Since the merit last fell by more than a negligible amount:
  double milestone_ = 0;
  std::size_t idle_steps_ = 0;
  int rebuilds_ = 0;
  double barred_length_ = kInfinity;  // longer steps have failed without teaching the model
};

}  // namespace nso
