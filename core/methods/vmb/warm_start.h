#pragma once

#include <vector>

#include "bundle/bundle.h"
#include "methods/vmb/metric.h"
#include "run/typical_slopes.h"

namespace nso {

// Everything is in vmb's units, which come along.
struct WarmStart::State {
  struct Cut {
    Point point;
    Bundle::Attachment attachment;
  };

  Values units, first_x;
  Metric metric;
  TypicalSlopes slopes;
  std::vector<Cut> cuts;
  double t, first_f, first_fall, first_radius, typical_slope;
  bool at_vertex;  // the cuts alone fixed the solution, and the metric would only mislead
};

}  // namespace nso
