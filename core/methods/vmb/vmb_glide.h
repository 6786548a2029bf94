#pragma once

#include "methods/vmb/vmb_model.h"

namespace nso {

// The way out of a jam for vmb's limited form. Where more kinks meet than the bundle has cuts, no
// step that the model finds descends. A glide does not ask for descent: it takes subgradient steps
// with heavy momentum, in which the parts across the kinks cancel and the part along them adds up.
class Glider {
 public:
  Glider(Run& run, const VmbModel& model) : run_(run), model_(model) {}

  // True if it moved the centre and lowered its merit by more than `negligible`. Each glide is
  // slower than the last, and after one that gains little there are no more.
  bool improve(Point& centre, double size_of_x, double negligible);
  // The fall of the merit below which the bundle only creeps, and a glide would do better.
  double least_progress(double negligible) const;
  bool still_pays() const { return last_gain_ > 0 && !spent_; }

 private:
  Run& run_;
  const VmbModel& model_;
  double first_step_ = kInfinity;
  double steps_per_halving_ = 30;
  double last_gain_ = 0;
  bool has_retried_ = false;
  bool spent_ = false;
};

}  // namespace nso
