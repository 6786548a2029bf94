#include "methods/vmb/vmb_glide.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "nso/math.h"

namespace nso {
namespace {

// Within a glide. Memories are in steps.
constexpr double kLongestInertia = 100;
constexpr double kLookAhead = 1.5;  // extra weight on the newest subgradient, which damps swings
constexpr double kSquareMemory = 500;
constexpr double kSquareFloor = 3e-3;
constexpr double kMeanMemory = 20;
constexpr int kStepsPerReview = 25;
constexpr double kWall = 1e4;  // on the squared subgradient, over its mean
constexpr double kPayingShare = 0.01;
constexpr double kSettledShare = 0.1;

// Between glides. Gains are in negligible changes of the merit.
constexpr double kLongestStep = 0.01;  // times the size of x
constexpr double kFollowShare = 0.3;   // of the distance that the last glide covered
constexpr double kOvershoot = 20;      // times the step at which it began to gain
constexpr double kSlowdown = 3;
constexpr double kWorthwhileGain = 10;
constexpr double kLostBy = 100;
constexpr double kCreep = 5;
constexpr double kCreepShare = 0.02;  // of what the last glide gained

class Glide {
 public:
  Glide(Run& run, const VmbModel& model, const Point& start)
      : run_(run),
        model_(model),
        best_(start),
        here_(start),
        mean_(start),
        gradient_(start.x.size()),
        velocity_(gradient_),
        squares_(gradient_) {}

  void run(double step, double steps_per_halving, double negligible);
  const Point& best() const { return best_; }
  const Point& end() const { return mean_; }
  double first_gaining_step() const { return first_gaining_step_; }

 private:
  bool advance(double step, double inertia);
  void normalise_gradient();
  bool visit(Point& point);

  Run& run_;
  const VmbModel& model_;
  Point best_, here_;
  Point mean_;  // of recent iterates; they straddle the kinks, so it lies nearer to them
  Values gradient_, velocity_;
  // Running means of the squared subgradient, by entry and in all.
  Values squares_;
  double total_square_ = 0;
  double samples_ = 0;
  double first_gaining_step_ = 0;
};

void Glide::run(double step, double steps_per_halving, double negligible) {
  const double inertia = std::min(kLongestInertia, steps_per_halving);
  const double decay = math::exp(math::log(0.5) / steps_per_halving);
  const double first_merit = model_.merit(best_);
  double usual_merit = first_merit;
  for (bool paying = false; !run_.done();) {
    const double before = model_.merit(best_);
    for (int i = 0; i < kStepsPerReview && !run_.done(); ++i) {
      if (!paying) step *= decay;
      if (!advance(step, inertia)) step *= 0.5;
      usual_merit += (model_.merit(here_) - usual_merit) / kMeanMemory;
    }
    visit(mean_);
    const double now = model_.merit(best_);
    if (before == first_merit) first_gaining_step_ = step;
    // A step is kept while its gains stand out from the swings that it causes.
    paying = before - now > std::max(negligible, kPayingShare * (usual_merit - now));
    const double swing = step * std::sqrt(total_square_);
    if (!(swing > std::max(negligible, kSettledShare * (first_merit - now)))) return;
  }
}

// False if the step hit a wall or left the domain; the glide then goes on from its best point.
bool Glide::advance(double step, double inertia) {
  normalise_gradient();
  blend(1 - 1 / inertia, velocity_, 1, gradient_, velocity_);
  axpy(-step * kLookAhead, gradient_, here_.x);
  axpy(-step * (1 - kLookAhead / inertia), velocity_, here_.x);
  if (visit(here_)) {
    model_.merit_gradient(here_, gradient_);
    if (dot(gradient_, gradient_) <= kWall * total_square_) {
      blend(1 - 1 / kMeanMemory, mean_.x, 1 / kMeanMemory, here_.x, mean_.x);
      return true;
    }
  }
  here_ = mean_ = best_;
  fill(velocity_, 0);
  return false;
}

// Each entry is divided by its own usual size, which undoes a bad scaling of the variables.
void Glide::normalise_gradient() {
  model_.merit_gradient(here_, gradient_);
  samples_ = std::min(samples_ + 1, kSquareMemory);
  const double share = 1 / samples_;
  total_square_ += share * (dot(gradient_, gradient_) - total_square_);
  const double floor = kSquareFloor * total_square_;
  if (!(floor > 0)) return;
  const auto n = static_cast<double>(gradient_.size());
  for (std::size_t j = 0; j < gradient_.size(); ++j) {
    squares_[j] += share * (square(gradient_[j]) - squares_[j]);
    gradient_[j] /= std::sqrt(n * squares_[j] + floor);
  }
}

bool Glide::visit(Point& point) {
  if (run_.done()) return false;
  clamp_to_bounds(run_.task().traits, point.x);
  const bool defined = run_.evaluate(point);
  if (run_.done()) return false;
  const bool better = defined && model_.merit(point) < model_.merit(best_);
  if (better) best_ = point;
  run_.count(better ? Step::kSerious : Step::kNull, best_);
  return defined;
}

}  // namespace

double Glider::least_progress(double negligible) const {
  return spent_ ? negligible : std::max(kCreep * negligible, kCreepShare * last_gain_);
}

bool Glider::improve(Point& centre, double size_of_x, double negligible) {
  const double merit = model_.merit(centre);
  while (!spent_ && !run_.done()) {
    const double step = std::min(first_step_, kLongestStep * size_of_x);
    Glide glide(run_, model_, centre);
    glide.run(step, steps_per_halving_, negligible);
    steps_per_halving_ *= kSlowdown;
    const double gain = merit - model_.merit(glide.best());
    if (gain > negligible) {
      spent_ = gain <= kWorthwhileGain * negligible;
      last_gain_ = gain;
      first_step_ = std::min(kFollowShare * distance(glide.best().x, centre.x),
                             kOvershoot * glide.first_gaining_step());
      centre = glide.best();
      return true;
    }
    // A glide that never came back to the centre's level says nothing about the centre.
    const bool lost = model_.merit(glide.end()) > merit + kLostBy * negligible;
    spent_ = !lost || has_retried_;
    has_retried_ = true;
    first_step_ = 0.1 * step;
  }
  return false;
}

}  // namespace nso
