#include "methods/vmb/scaled_merit.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "methods/vmb/units.h"

namespace nso {
namespace {

// Along a direction in which f is constant, an oracle's slope is often rounding and not 0. Taken
// for a sign of a small unit, that would send its variable far away.
void drop_rounding(Span g) {
  double steepest = 0;
  for (const double slope : g) steepest = std::max(steepest, std::abs(slope));
  for (double& slope : g) slope = std::abs(slope) < 32 * kRoundoff * steepest ? 0 : slope;
}

}  // namespace

ScaledMerit::ScaledMerit(const Task& task, const Point& shape, double feasibility_tolerance,
                         double first_penalty)
    : units_(task.x0.size(), 1),
      polyhedron_(task, units_, feasibility_tolerance),
      penalty_(shape, ExactPenalty::Terms::kNonlinear),
      first_penalty_(first_penalty),
      merit_slopes_(units_.size()),
      objective_slopes_(penalty_.size() > 0 ? units_.size() : 0),
      work_(units_.size()) {
  for (std::size_t i = 0; i < task.traits.scale.size(); ++i)
    units_[i] = equalising_factor(1, task.traits.scale[i]);
}

void ScaledMerit::multiply_units(ConstSpan factors) {
  for (std::size_t i = 0; i < units_.size(); ++i) units_[i] *= factors[i];
}

void ScaledMerit::convert(Sample& sample) {
  const Point& user = sample.user;
  const std::size_t n = units_.size();
  penalty_.balance(user, first_penalty_, units_);
  sample.scaled.f = penalty_.merit(user);
  penalty_.gradient(user, sample.scaled.g);
  for (std::size_t i = 0; i < n; ++i) {
    sample.scaled.x[i] = user.x[i] / units_[i];
    sample.scaled.g[i] *= units_[i];
  }
  sample.attachment.clear();
  if (!polyhedron_.empty()) cap_outward_slopes(sample);
  drop_rounding(sample.scaled.g);
  for (std::size_t j = 0; j < penalty_.size(); ++j) {
    if (penalty_.force(user, j) != 0) sample.attachment.push_back({n + j, penalty_.force(user, j)});
  }
  for (std::size_t k = 0; k < user.parts.primal.size(); ++k) {
    if (user.parts.primal[k] != 0)
      sample.attachment.push_back({n + penalty_.size() + k, user.parts.primal[k]});
  }
}

// Where a slope pushes against a bound, any lesser one gives a valid cut too. One that is out of
// all proportion would drown the others in rounding, and that of a fixed variable is of no use.
void ScaledMerit::cap_outward_slopes(Sample& sample) const {
  constexpr double kProportion = 1e4;
  const Span g = sample.scaled.g;
  double steepest = 0;
  for (std::size_t i = 0; i < g.size(); ++i) {
    if (!polyhedron_.is_fixed(i) && std::abs(sample.user.g[i]) < Run::kSteepest)
      steepest = std::max(steepest, std::abs(g[i]));
  }
  for (std::size_t i = 0; i < g.size(); ++i) {
    if (!polyhedron_.pushes_out(sample.user.x, i, g[i])) continue;
    const double cap = polyhedron_.is_fixed(i) ? 0
                       : has_seen(i)           ? kProportion * merit_slope(i)
                       : steepest > 0          ? steepest
                                               : 1;
    if (std::abs(g[i]) <= cap) continue;
    sample.attachment.push_back({i, (g[i] - std::copysign(cap, g[i])) / units_[i]});
    g[i] = std::copysign(cap, g[i]);
  }
}

void ScaledMerit::observe(const Sample& sample, double error, double level, double size_of_f) {
  const auto show = [&](TypicalSlopes& slopes) {
    for (const SparseMatrix::Entry& capped : sample.attachment) {
      if (capped.column < work_.size()) work_[capped.column] = 0;
    }
    for (std::size_t i = 0; i < work_.size(); ++i)
      work_[i] = sample.scaled.g[i] == 0 ? 0 : work_[i];
    slopes.set_centre(level, size_of_f);
    slopes.observe(work_, error);
  };
  penalty_.gradient(sample.user, work_);
  show(merit_slopes_);
  if (penalty_.size() == 0) return;
  copy(sample.user.g, work_);
  show(objective_slopes_);
}

}  // namespace nso
