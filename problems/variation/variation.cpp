#include "nso/problems/variation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "nso/linalg.h"
#include "nso/names.h"
#include "nso/problems/random.h"

namespace nso {
namespace {

const std::vector<std::string>& noise_names() {
  static const std::vector<std::string> kNames{"bounded", "gaussian", "relative", "inexact"};
  return kNames;
}

using NumberField = std::pair<const char*, double Variation::*>;
constexpr std::array<NumberField, 6> kNumbers{{{"eta", &Variation::eta},
                                               {"eta_g", &Variation::eta_g},
                                               {"nan_rate", &Variation::nan_rate},
                                               {"perturb", &Variation::perturb},
                                               {"f_scale", &Variation::f_scale},
                                               {"x_scale", &Variation::x_scale}}};

// Gaussian noise has no bound; solvers are told this many standard deviations.
constexpr double kDeviations = 3;
constexpr std::size_t kMostMirrors = 100;

}  // namespace

const std::vector<OptionInfo>& variation_options() {
  constexpr OptionKind kReal = OptionKind::kReal;
  static const std::vector<OptionInfo> kOptions{
      {"eta", kReal, Range::at_least(0), "Noise level."},
      {"noise", OptionKind::kChoice, {}, "Noise model.", noise_names()},
      {"eta_g", kReal, Range::at_least(0), "Noise level of the subgradient; eta by default."},
      {"nan_rate", kReal, Range::closed(0, 1), "Share of points, x0 aside, at which f is NaN."},
      {"perturb", kReal, Range::at_least(0), "Moves each x0_i by up to this times 1 + abs(x0_i)."},
      {"f_scale", kReal, Range::closed(1e-100, 1e100), "The solver sees f times this."},
      {"x_scale", kReal, Range::closed(1e-100, 1e100), "The solver sees x times this."},
      {"rotate", OptionKind::kFlag, {}, "The solver sees x under a random orthogonal map."},
  };
  return kOptions;
}

const std::vector<std::string>& variation_names() {
  static const std::vector<std::string> kNames = [] {
    std::vector<std::string> names;
    for (const OptionInfo& option : variation_options()) names.push_back(option.name);
    return names;
  }();
  return kNames;
}

Variation Variation::from(const Settings& settings) {
  Variation variation;
  for (const auto& [key, given] : settings) {
    const OptionInfo& option = variation_options()[match_name("variation", key, variation_names())];
    const OptionValue value = option.check(given);
    if (option.name == "rotate") variation.rotate = std::get<bool>(value);
    if (option.name == "noise") {
      variation.noise = static_cast<Noise>(match_name("noise", to_string(value), noise_names()));
    }
    for (const auto& [name, field] : kNumbers) {
      if (option.name == name) variation.*field = std::get<double>(value);
    }
  }
  return variation;
}

Settings Variation::settings() const {
  const Variation plain;
  Settings changed;
  for (const auto& [name, field] : kNumbers) {
    if (this->*field != plain.*field) changed[name] = this->*field;
  }
  if (noise != plain.noise) changed["noise"] = noise_names()[static_cast<std::size_t>(noise)];
  if (rotate) changed["rotate"] = true;
  return changed;
}

Instance::Instance(Problem problem, const Variation& variation, std::uint64_t key)
    : problem_(std::move(problem)), variation_(variation), key_(key), start_(problem_.x0) {
  const std::size_t n = start_.size();
  if (variation_.eta_g < 0) variation_.eta_g = variation_.eta;
  if (variation.rotate && !(problem_.lower.empty() && problem_.upper.empty())) {
    throw std::invalid_argument("a problem with simple bounds cannot be rotated");
  }
  if (variation.perturb > 0) {
    Random random(key, "start");
    for (double& entry : start_)
      entry += variation.perturb * (1 + std::abs(entry)) * random.uniform(-1, 1);
  }
  if (variation.rotate) {
    Random random(key, "rotation");
    mirrors_.assign(std::min(n, kMostMirrors), Values(n));
    for (Values& mirror : mirrors_) random.unit_vector(mirror);
  }
  reflect(start_, false);
  traits_.lower = problem_.lower;
  traits_.upper = problem_.upper;
  for (Values* values : {&start_, &traits_.lower, &traits_.upper})
    scale(variation.x_scale, *values);
  traits_.convex = problem_.convex;
  traits_.lower_bound = variation.f_scale * problem_.lower_bound;
  traits_.noise = variation.f_scale * variation.eta;
  if (variation.noise == Noise::kGaussian) traits_.noise *= kDeviations;
  if (variation.noise == Noise::kRelative) traits_.noise = 0;
}

void Instance::reflect(Span v, bool backwards) const {
  for (std::size_t k = 0; k < mirrors_.size(); ++k) {
    const Values& mirror = mirrors_[backwards ? mirrors_.size() - 1 - k : k];
    axpy(-2 * dot(mirror, v), mirror, v);
  }
}

Values Instance::to_problem(ConstSpan y) const {
  Values x(y.begin(), y.end());
  for (double& entry : x) entry /= variation_.x_scale;
  reflect(x, true);
  // Scaling there and back must not carry a point that is on a bound across it.
  for (std::size_t i = 0; i < problem_.lower.size(); ++i) {
    if (y[i] >= traits_.lower[i]) x[i] = std::max(x[i], problem_.lower[i]);
  }
  for (std::size_t i = 0; i < problem_.upper.size(); ++i) {
    if (y[i] <= traits_.upper[i]) x[i] = std::min(x[i], problem_.upper[i]);
  }
  return x;
}

void Instance::to_solver(Span gradient, double factor) const {
  if (gradient.empty()) return;
  reflect(gradient, false);
  if (factor != variation_.x_scale) scale(factor / variation_.x_scale, gradient);
}

OracleValue Instance::call(ConstSpan x, double accuracy, Span g, Span gc) const {
  fill(g, 0);
  fill(gc, 0);
  return problem_.evaluate(x, accuracy, g, gc);
}

OracleValue Instance::truth(ConstSpan y) {
  spare_g_.resize(y.size());
  spare_gc_.resize(problem_.constrained ? y.size() : 0);
  return call(to_problem(y), 0, spare_g_, spare_gc_);
}

Instance::Reading Instance::evaluate(ConstSpan y, double accuracy, Span g, Span gc) {
  ConstSpan x = y;
  if (variation_.x_scale != 1 || variation_.rotate) x = x_ = to_problem(y);
  accuracy /= variation_.f_scale;
  Reading reading;
  reading.truth = call(x, variation_.noise == Noise::kInexact ? 0 : accuracy, g, gc);
  reading.told = {variation_.f_scale * add_noise(x, reading.truth.f, accuracy, g), reading.truth.c};
  to_solver(g, variation_.f_scale);
  to_solver(gc, 1);
  if (variation_.nan_rate > 0 && !std::equal(y.begin(), y.end(), start_.begin()) &&
      Random(Hash().add_bits(key_).add(x).value(), "nan").uniform() < variation_.nan_rate) {
    reading.told.f = kNan;
    fill(g, kNan);
  }
  return reading;
}

double Instance::add_noise(ConstSpan x, double f, double accuracy, Span g) {
  const double eta = variation_.eta;
  const double eta_g = variation_.eta_g;
  const bool inexact = variation_.noise == Noise::kInexact;
  if (inexact ? std::max(accuracy, eta) == 0 : eta == 0 && eta_g == 0) return f;
  for (Values* work : {&nearby_, &direction_, &spare_g_}) work->resize(x.size());
  spare_gc_.resize(problem_.constrained ? x.size() : 0);
  const std::uint64_t key = Hash().add_bits(key_).add(x).value();
  if (inexact) return underestimate(x, f, std::max(accuracy, eta), g, key);

  Random random(key, "noise");
  if (variation_.noise == Noise::kBounded) {
    const double told = f + eta * random.uniform(-1, 1);
    if (eta_g == 0) return told;
    random.unit_vector(direction_);
    blend(1, x, eta_g * random.uniform(), direction_, nearby_);
    if (std::isfinite(call(nearby_, 0, spare_g_, spare_gc_).f)) copy(spare_g_, g);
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
  double reach = std::sqrt(accuracy) * random.uniform();
  double shortfall = 0;
  for (int attempt = 0; attempt < kTries; ++attempt, reach *= 0.1) {
    blend(1, x, reach, direction_, nearby_);
    const double there = call(nearby_, 0, spare_g_, spare_gc_).f;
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
