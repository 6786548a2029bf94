#include "run/typical_slopes.h"

#include <cmath>
#include <cstddef>

namespace nso {

void TypicalSlopes::observe(ConstSpan g, double error) {
  const double level = f_ + std::abs(error);
  const double own = span(level);
  for (std::size_t i = 0; i < g.size(); ++i) {
    const double slope = std::abs(g[i]);
    if (slope * span(levels_[i]) <= slopes_[i] * own) continue;
    slopes_[i] = slope;
    levels_[i] = level;
  }
}

}  // namespace nso
