#include "methods/vmb/bundle/scaling.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "methods/vmb/bundle/units.h"

namespace nso {

Scaling::Scaling(const Task& task, const VmbTuning& tuning)
    : tuning_(tuning),
      has_constraints_(!task.blank_parts().c.empty()),
      units_(task.x0.size(), 1),
      factors_(units_),
      work_(units_),
      slopes_(units_.size()),
      objective_slopes_(has_constraints_ ? units_.size() : 0) {
  for (std::size_t i = 0; i < task.traits.scale.size(); ++i)
    units_[i] = equalising_factor(1, task.traits.scale[i]);
}

void Scaling::convert_constraints(Sample& sample, const Polyhedron& polyhedron) const {
  const Point& user = sample.user;
  Point& scaled = sample.scaled;
  const std::size_t n = units_.size();
  for (std::size_t i = 0; i < n; ++i) scaled.x[i] = user.x[i] / units_[i];
  copy(user.parts.c, scaled.parts.c);
  for (std::size_t j = 0; j < sample.constraints(); ++j) {
    const Span slopes = scaled.parts.gradient(j);
    for (std::size_t i = 0; i < n; ++i)
      slopes[i] = polyhedron.is_fixed(i) ? 0 : user.parts.gradient(j)[i] * units_[i];
    // A constraint that holds can do without a slope.
    if (sample.violation(j) == 0 && !std::isfinite(dot(slopes, slopes))) fill(slopes, 0);
  }
}

bool Scaling::convert(Sample& sample, const Polyhedron& polyhedron) const {
  const Point& user = sample.user;
  Point& scaled = sample.scaled;
  const std::size_t n = units_.size();
  scaled.f = user.f;
  for (std::size_t i = 0; i < n; ++i) scaled.g[i] = user.g[i] * units_[i];
  sample.attachment.clear();
  if (!polyhedron.empty()) cap_outward_slopes(sample, polyhedron);
  const Values& carried =
      user.parts.primal.empty() ? user.parts.components.slopes : user.parts.primal;
  for (std::size_t k = 0; k < carried.size(); ++k) {
    if (carried[k] != 0) sample.attachment.push_back({n + k, carried[k]});
  }
  convert_constraints(sample, polyhedron);
  sample.terms = terms_of(scaled.g, scaled.x);
  return std::isfinite(dot(scaled.g, scaled.g) +
                       dot(scaled.parts.jacobian, scaled.parts.jacobian)) &&
         sample.groups.gather(user.parts.components, units_, polyhedron);
}

// Where a slope pushes against a bound, any lesser one gives a valid cut too. One that is out of
// all proportion would drown the others in rounding, and that of a fixed variable is of no use.
void Scaling::cap_outward_slopes(Sample& sample, const Polyhedron& polyhedron) const {
  constexpr double kProportion = 1e4;
  const Span g = sample.scaled.g;
  double steepest = 0;
  for (std::size_t i = 0; i < g.size(); ++i) {
    if (!polyhedron.is_fixed(i) && std::abs(sample.user.g[i]) < Run::kSteepest)
      steepest = std::max(steepest, std::abs(g[i]));
  }
  for (std::size_t i = 0; i < g.size(); ++i) {
    if (!polyhedron.pushes_out(sample.user.x, i, g[i])) continue;
    const double cap = polyhedron.is_fixed(i)           ? 0
                       : !tuning_.uses(Mechanism::kCap) ? kInfinity
                       : slopes_.has_seen(i)            ? kProportion * slope(i)
                       : steepest > 0                   ? steepest
                                                        : 1;
    if (std::abs(g[i]) <= cap) continue;
    sample.attachment.push_back({i, (g[i] - std::copysign(cap, g[i])) / units_[i]});
    g[i] = std::copysign(cap, g[i]);
  }
}

void Scaling::set_level(double level, double size) {
  slopes_.set_centre(level, size);
  objective_slopes_.set_centre(level, size);
}

void Scaling::observe(const Sample& sample, ConstSpan multipliers, double error, double level,
                      double size) {
  // Where terms cancel in a slope, rounding leaves a trace of the others, which is no sign of a
  // unit. A true slope that is so gentle belongs to a variable so large that f feels it.
  const double trace = 10 * kRoundoff * norm(sample.scaled.g);
  const double unfelt = std::sqrt(kRoundoff) * size;
  for (std::size_t i = 0; i < work_.size(); ++i) {
    const double slope = std::abs(sample.scaled.g[i]);
    const bool is_trace = slope <= trace && slope * std::abs(sample.scaled.x[i]) <= unfelt;
    work_[i] = is_trace ? 0 : std::abs(sample.user.g[i]);
  }
  for (const SparseMatrix::Entry& capped : sample.attachment) {
    if (capped.column < work_.size()) work_[capped.column] = 0;
  }
  set_level(level, size);
  if (has_constraints_) objective_slopes_.observe(work_, error);
  for (std::size_t j = 0; j < multipliers.size(); ++j) {
    for (std::size_t i = 0; i < work_.size() && multipliers[j] != 0; ++i)
      work_[i] += std::abs(multipliers[j] * sample.scaled.parts.gradient(j)[i]) / units_[i];
  }
  slopes_.observe(work_, error);
}

void Scaling::multiply_units() {
  for (std::size_t i = 0; i < units_.size(); ++i) units_[i] *= factors_[i];
}

// A few slopes may differ widely by chance, and a small metric soon learns their sizes by itself.
bool Scaling::spreads_widely(ConstSpan slopes) const {
  const SlopeSpread spread(slopes);
  return spread.decades >
         tuning_.unit_spread * (1 + 2 / std::sqrt(static_cast<double>(spread.known)));
}

// After 0, 2, 4, 8, ... steps. The user's units are kept unless the slopes speak against them.
bool Scaling::review(std::int64_t steps, ConstSpan forces, ConstSpan start, double size) {
  constexpr double kMostStartSizes = 10;
  constexpr std::int64_t kLastReview = 1 << 16;  // convergence needs units that settle
  const std::size_t n = units_.size();
  if (steps > 0) next_review_ = steps < kLastReview ? 2 * next_review_ : kNever;
  if (!tuning_.uses(Mechanism::kUnits)) return false;
  for (std::size_t i = 0; i < n; ++i)
    factors_[i] = std::max(slope(i), !forces.empty() && slopes_.has_seen(i) ? forces[i] : 0);
  // Where f need not be convex, a tiny slope may be a flat tail and no sign of a small unit. So no
  // slope counts as less than would change f by its size over a few times that variable's start.
  const double steepest = *std::max_element(factors_.begin(), factors_.end());
  for (std::size_t i = 0; i < start.size() && tuning_.uses(Mechanism::kStartUnits); ++i) {
    const double reach = kMostStartSizes * std::abs(start[i]) / units_[i];
    if (factors_[i] > 0 && reach > 0)
      factors_[i] = std::max(factors_[i], std::min(size / reach, steepest));
  }
  if (!spreads_widely(factors_)) return false;
  const double typical = SlopeSpread(factors_).typical;
  for (double& factor : factors_) factor = equalising_factor(factor, typical);
  multiply_units();
  return true;
}

void Scaling::resume(const Memory& memory) {
  for (std::size_t i = 0; i < units_.size(); ++i) factors_[i] = memory.units[i] / units_[i];
  multiply_units();
  next_review_ = kNever;
}

}  // namespace nso
