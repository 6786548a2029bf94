#include "nso/bench/check_oracle.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "nso/linalg.h"
#include "nso/names.h"
#include "nso/problems/random.h"

namespace nso {
namespace {

constexpr std::size_t kMostCoordinates = 50;
constexpr std::size_t kMostFaults = 10;

struct Sample {
  Values x, g;
  double f = kNan;
  std::string name;
};

// Checks one function of a problem: f, or the constraint c.
class Checker {
 public:
  Checker(const Problem& problem, bool constraint, std::uint64_t seed, OracleCheck& report)
      : problem_(problem),
        constraint_(constraint),
        random_(seed, "check-oracle"),
        report_(report) {}

  void check(std::size_t points) {
    std::vector<Sample> samples;
    for (std::size_t k = 0; k < points; ++k) {
      Sample sample = at(point(k));
      sample.name = k == 0 ? "x0" : "x = " + shown(sample.x);
      if (!std::isfinite(sample.f)) {
        if (k == 0) fault(fmt::format("{} is not finite at x0", symbol()));
        continue;
      }
      if (!all_finite(sample.g)) {
        fault(fmt::format("{} is finite at {}, but its subgradient is not", symbol(), sample.name));
        continue;
      }
      if (at(sample.x).f != sample.f)
        fault(fmt::format("two calls at {} give different values of {}", sample.name, symbol()));
      check_slopes(sample, k > 0);
      samples.push_back(std::move(sample));
    }
    if (constraint_) return;
    report_.points = samples.size();
    for (const Sample& from : samples) {
      for (const Sample& to : samples) check_cut(from, to);
    }
  }

 private:
  const char* symbol() const { return constraint_ ? "c" : "f"; }

  static std::string shown(const Values& x) {
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < std::min<std::size_t>(x.size(), 6); ++i)
      parts.push_back(fmt::format("{:.6g}", x[i]));
    return "(" + join(parts, ", ") + (x.size() > parts.size() ? ", ...)" : ")");
  }

  void fault(const std::string& text) {
    if (report_.faults.size() < kMostFaults) report_.faults.push_back(text);
  }

  double within_bounds(std::size_t i, double value) const {
    if (!problem_.lower.empty()) value = std::max(value, problem_.lower[i]);
    return problem_.upper.empty() ? value : std::min(value, problem_.upper[i]);
  }

  // Near the start, far from it, and towards the origin, to meet many pieces.
  Values point(std::size_t k) {
    Values x = problem_.x0;
    const double reach = k == 0 ? 0 : k % 3 == 0 ? 0.03 : k % 3 == 1 ? 0.3 : 1;
    const double shrink = k % 2 == 0 ? 1 : random_.uniform();
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = within_bounds(
          i, shrink * x[i] + reach * (1 + std::abs(shrink * x[i])) * random_.uniform(-1, 1));
    }
    return x;
  }

  Sample at(const Values& x) const {
    Values g(x.size());
    Values gc(problem_.constrained ? x.size() : 0);
    const OracleValue value = problem_.evaluate(x, 0, g, gc);
    return {x, constraint_ ? gc : g, constraint_ ? value.c : value.f, {}};
  }

  // At x0, which is often chosen on a kink, a subgradient may differ from the slope along every
  // coordinate; it is held only to the bracket that convexity demands.
  void check_slopes(const Sample& sample, bool generic) {
    const std::size_t n = sample.x.size();
    for (std::size_t k = 0; k < std::min(n, kMostCoordinates); ++k) {
      const std::size_t i = n <= kMostCoordinates ? k : random_.bits() % n;
      const double h = 1e-5 * (1 + std::abs(sample.x[i]));
      Values slopes;
      for (const double step : {h, -h, h / 8, -h / 8}) {
        Values x = sample.x;
        x[i] += step;
        if (within_bounds(i, x[i]) == x[i])
          slopes.push_back((at(x).f - sample.f) / (x[i] - sample.x[i]));
      }
      if (slopes.size() < 4 || !all_finite(slopes)) {
        ++report_.undecided;
        continue;
      }
      const auto [low, high] = std::minmax_element(slopes.begin(), slopes.end());
      const double size = std::max(std::abs(*low), std::abs(*high)) + 1e-3 * norm(sample.g);
      const double rounding =
          1e3 * kRoundoff * (std::abs(sample.f) + norm(sample.g) * norm(sample.x)) / h;
      const double allowance = 1e-6 * size + rounding + (*high - *low);
      const bool smooth = *high - *low <= 1e-2 * size + rounding;
      const bool inside = sample.g[i] >= *low - allowance && sample.g[i] <= *high + allowance;
      if (!inside && ((smooth && generic) || (problem_.convex && !constraint_))) {
        fault(
            fmt::format("at {}, entry {} of the subgradient of {} is {:.8g}, but finite "
                        "differences give {:.8g}",
                        sample.name, i + 1, symbol(), sample.g[i], 0.5 * (slopes[2] + slopes[3])));
      } else {
        ++(inside && smooth ? report_.confirmed : report_.undecided);
      }
    }
  }

  void check_cut(const Sample& from, const Sample& to) {
    if (&from == &to) return;
    ++report_.cuts;
    Values step(from.x.size());
    subtract(to.x, from.x, step);
    const double excess = from.f + dot(from.g, step) - to.f;
    if (excess <= 1e-9 * (std::abs(from.f) + std::abs(to.f) + norm(from.g) * norm(step))) return;
    if (report_.looks_convex && problem_.convex) {
      report_.faults.push_back(
          fmt::format("f is declared convex, but the cut from {} passes {:.3g} above f at {}",
                      from.name, excess, to.name));
    }
    report_.looks_convex = false;
  }

  const Problem& problem_;
  bool constraint_;
  Random random_;
  OracleCheck& report_;
};

}  // namespace

OracleCheck check_oracle(const Problem& problem, std::size_t points, std::uint64_t seed) {
  OracleCheck report;
  Checker(problem, false, seed, report).check(points);
  if (problem.constrained) Checker(problem, true, seed, report).check(points);
  if (report.confirmed == 0 && report.faults.empty()) {
    report.faults.emplace_back("no slope could be confirmed: f is noisy, or undefined near x0");
  }
  return report;
}

}  // namespace nso
