#pragma once

#include <algorithm>
#include <cstddef>

#include "nso/vmb.h"

namespace nso {

// How far vmb's metric and bundle may grow. Up to n = dense_limit both may become full. Beyond it
// they keep about the memory that they have there, and so shrink gradually as n grows.
struct MemoryBudget {
  MemoryBudget(const VmbOptions& options, std::size_t n, bool has_bounds)
      : dense(n <= static_cast<std::size_t>(options.dense_limit)) {
    const std::size_t vectors =
        static_cast<std::size_t>(options.dense_limit * options.dense_limit) / n;
    // With bounds, single rows of the metric are needed, and a matrix has those at hand.
    factors = dense ? (has_bounds ? std::min<std::size_t>(n / 2, 32) : n / 3)
                    : std::max<std::size_t>(vectors / 2, 4);
    cuts = dense ? 2 * n + 8 : std::max<std::size_t>(vectors, 8);
    if (options.bundle_size != kAutomatic) cuts = static_cast<std::size_t>(options.bundle_size);
  }

  bool dense;
  std::size_t factors;
  std::size_t cuts;
};

}  // namespace nso
