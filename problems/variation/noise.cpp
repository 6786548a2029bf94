#include <algorithm>
#include <cmath>
#include <cstdint>

#include "nso/linalg.h"
#include "nso/problems/random.h"
#include "nso/problems/variation.h"

namespace nso {

// f at x + distance * direction_, kept within the bounds. The subgradient goes to spare_g_.
double Instance::call_nearby(ConstSpan x, double distance) {
  blend(1, x, distance, direction_, nearby_);
  clamp_to_bounds(problem_.lower, problem_.upper, nearby_);
  return call(nearby_, 0, spare_g_, spare_parts_);
}

double Instance::add_noise(ConstSpan x, double f, double accuracy, Span g) {
  const double eta = variation_.eta;
  const double eta_g = variation_.eta_g;
  const bool inexact = variation_.noise == Noise::kInexact;
  if (inexact ? std::max(accuracy, eta) == 0 : eta == 0 && eta_g == 0) return f;
  for (Values* work : {&nearby_, &direction_, &spare_g_}) work->resize(x.size());

  const std::uint64_t key = Hash().add_bits(key_).add(x).value();
  if (inexact) return underestimate(x, f, std::max(accuracy, eta), g, key);

  Random random(key, "noise");
  if (variation_.noise == Noise::kBounded) {
    const double told = f + eta * random.uniform(-1, 1);
    if (eta_g == 0) return told;
    random.unit_vector(direction_);
    if (std::isfinite(call_nearby(x, eta_g * random.uniform()))) copy(spare_g_, g);
    return told;
  }
  const bool relative = variation_.noise == Noise::kRelative;
  const double told = f + eta * random.normal() * (relative ? f : 1);
  for (double& entry : g) entry += eta_g * random.normal() * (relative ? entry : 1);
  return told;
}

// (6) of Shen, Pang and Li: the cut of a nearby point, read at x. For a convex f it stays below f
// everywhere; the point comes closer until the cut is within `accuracy` of f(x).
double Instance::underestimate(ConstSpan x, double f, double accuracy, Span g, std::uint64_t key) {
  constexpr int kTries = 8;
  Random random(key, "inexact");
  random.unit_vector(direction_);
  double radius = std::sqrt(accuracy) * random.uniform();
  double shortfall = 0;
  for (int attempt = 0; attempt < kTries; ++attempt, radius *= 0.1) {
    const double there = call_nearby(x, radius);
    subtract(x, nearby_, nearby_);
    const double below = f - (there + dot(spare_g_, nearby_));
    if (!(below >= 0 && below <= accuracy)) continue;
    shortfall = below;
    copy(spare_g_, g);
    break;
  }
  return f - shortfall - (accuracy - shortfall) * random.uniform();
}

}  // namespace nso
