#pragma once

#include <cstddef>
#include <vector>

#include "methods/vmb/scaled_merit.h"
#include "nso/bundle_qp.h"

namespace nso {

// A second-order correction (Fletcher, 1982): the shortest change to a step that removes the
// violations which it met. A constraint that is a maximum shows one piece at a time, so the
// linearisations of several tries are kept.
class Correction {
 public:
  Correction(const ScaledMerit& merit, std::size_t n);

  void begin(ConstSpan step);
  // Takes in the evaluation at the end of step(). False if there is no corrected step.
  bool improve(const Point& point);
  // From the centre, in vmb's units.
  ConstSpan step() const { return step_; }

 private:
  bool add_row(double room);

  const ScaledMerit& merit_;
  BundleQp qp_;
  Values first_step_, step_, normal_;
  std::vector<std::size_t> crossed_, limits_;
};

}  // namespace nso
