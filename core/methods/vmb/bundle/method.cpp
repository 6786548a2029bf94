#include "methods/vmb/bundle/method.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "methods/vmb/bundle/duals.h"
#include "methods/vmb/bundle/units.h"
#include "methods/vmb/bundle/warm_start.h"
#include "methods/vmb/cheap/momentum.h"
#include "methods/vmb/shared/domain.h"
#include "methods/vmb/shared/refutation.h"
#include "methods/vmb/shared/start.h"
#include "methods/vmb/shared/steering.h"
#include "nso/math.h"
#include "nso/numbers.h"
#include "run/projection.h"

namespace nso {
namespace {

// Probes come in opposite pairs, two at each distance, of which the first moves all variables
// alike.
void displace(int probe, double radius, ConstSpan units, Span x) {
  const int round = probe / 4;
  const double length = (probe % 2 == 0 ? 1 : -1) * radius * math::pow(0.1, round);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double entry =
        probe % 4 < 2 ? 1 : math::sin(square(static_cast<double>(i + 1)) * (1 + round));
    x[i] += length * entry * units[i] / std::sqrt(static_cast<double>(x.size()));
  }
}

// How many terms of f can have a model of their own.
std::size_t separable_terms(const Traits& traits, const Point* start) {
  if (traits.outer.empty() || start == nullptr) return traits.components;
  const std::size_t entries = start->parts.components.size();
  return std::ranges::all_of(slope_sets(traits.outer, entries), &SlopeSet::is_separable) ? entries
                                                                                         : 1;
}

}  // namespace

VmbMethod::VmbMethod(Run& run, const VmbOptions& options, const VmbTuning& tuning,
                     const Point* start)
    : run_(run),
      options_(options),
      tuning_(tuning),
      traits_(run.task().traits),
      budget_(options, run.task(), separable_terms(traits_, start)),
      trial_(run.task(), budget_.groups),
      scaling_(run.task(), tuning),
      polyhedron_(run.task(), scaling_.units(), options.feasibility_tolerance, &run.rows()),
      model_(run, budget_, tuning, polyhedron_),
      acceptance_(model_, tuning, options.feasibility_tolerance),
      control_(tuning),
      attempts_(std::min(run.task().x0.size(), budget_.cuts), budget_.dense),
      termination_({run, model_, polyhedron_, acceptance_, scaling_, origin_, attempts_}, options,
                   tuning, traits_.noise),
      start_is_evaluated_(start != nullptr) {
  if (start != nullptr) trial_.user = *start;
}

void VmbMethod::minimize() {
  if (!start()) return;
  bool ended_in_momentum = false;
  if (budget_.starts_small && warm_start() == nullptr && tuning_.uses(Mechanism::kMomentum)) {
    while (!run_.done() && !has_outgrown_small_model()) iterate();
    while (!run_.done()) {
      descend_by_momentum();
      ended_in_momentum = run_.done();
      while (!run_.done() && !needs_more_momentum()) iterate();
    }
  }
  while (!run_.done()) iterate();
  if ((run_.best().status != Status::kConverged || run_.has_proved_gap()) && !ended_in_momentum &&
      model_.solve(control_.t()).solved)
    note_duals();
  if (traits_.warm_start == nullptr) return;
  origin_.fall = run_.value_scale(centre().user.f).fall;
  save(model_, scaling_.memory(), origin_, control_.t(), *traits_.warm_start);
}

void VmbMethod::iterate() {
  if (polyhedron_.take_new_rows()) polyhedron_.move_rows_to(centre().user.x);
  if (!find_step()) return;
  const double decrease = std::max(-model_.step().predicted, termination_.negligible_decrease());
  if (sharpening_.is_due(centre().user, decrease, termination_.is_due(model_.step()), traits_))
    return sharpen_centre(decrease);
  if (run_.needs_aggregates())
    offer_aggregate(multipliers_of(model_, polyhedron_, scaling_.units()).linear);
  if (!termination_.is_due(model_.step()) || survives_stop_test()) take_step();
}

void VmbMethod::sharpen_centre(double decrease) {
  trial_.user.x = centre().user.x;
  if (!sharpening_.ask(run_, trial_.user, decrease) || !scaling_.convert(trial_, polyhedron_))
    return;
  model_.exchange_centre(trial_);
  model_.add_centre();
  model_.raise_centre();
  acceptance_.mark();
  run_.count(Step::kNull, centre().user, {control_.t(), control_.radius(), model_.bundle().size()});
}

// The merit that was marked is then no longer one to beat.
void VmbMethod::raise_centre() {
  if (!(model_.raise_centre() > 0) || !(acceptance_.merit() > acceptance_.marked_merit())) return;
  if (acceptance_.merit() > acceptance_.marked_merit() + termination_.negligible_decrease())
    attempts_.note_fall();
  acceptance_.mark();
}

// If the caller has one that fits.
const WarmStart* VmbMethod::warm_start() const {
  const WarmStart* warm = traits_.warm_start;
  return warm != nullptr && warm->state && warm->state->origin.x.size() == trial_.user.x.size()
             ? warm
             : nullptr;
}

bool VmbMethod::start() {
  Point& point = trial_.user;
  if (!find_start(run_, options_, polyhedron_, point, start_is_evaluated_,
                  [this] { return scaling_.convert(trial_, polyhedron_); }))
    return false;
  origin_ = {point.x};
  model_.exchange_centre(trial_);
  const WarmStart* warm = warm_start();
  if (warm != nullptr) {
    scaling_.resume(warm->state->scaling);
    rescale();
  }
  acceptance_.balance();
  polyhedron_.set_origin(origin_.x);
  model_.add_centre();
  const double merit = acceptance_.merit();
  scaling_.observe(centre(), acceptance_.forces(centre()), 0, merit, termination_.size_of_f());
  begin_steps();
  warm != nullptr ? resume(*warm) : review_units();
  acceptance_.mark();
  return true;
}

// The size of x suggests the first step, unless the merit shows that this would be far too long, as
// it is when the origin lies far away.
void VmbMethod::begin_steps() {
  constexpr double kMostFirstFall = 200;  // times 1 + |merit|
  double size = 0;
  for (std::size_t i = 0; i < origin_.x.size(); ++i)
    size += polyhedron_.is_fixed(i) ? 0 : square(centre().scaled.x[i]);
  const double slope = norm(centre().scaled.g);
  origin_.radius =
      options_.first_step * std::min(size > 0 ? std::sqrt(size) : 1,
                                     kMostFirstFall * (1 + std::abs(acceptance_.merit())) / slope);
  if (steps() == 0)
    run_.presume_fall(presumed_fall(centre().scaled.g, centre().scaled.x, origin_.radius));
  control_.after_start(origin_.radius);
  acceptance_.open_funnel();
  restart_model(origin_.radius);
}

void VmbMethod::review_units() {
  const bool has_forces =
      polyhedron_.has_rows() && steps() > 0 && model_.solve(control_.t()).solved;
  if (!scaling_.review(steps(), has_forces ? model_.aggregate().magnitudes : ConstSpan(),
                       model_.convexification().is_convex() ? ConstSpan() : origin_.x,
                       termination_.size_of_f()))
    return;
  rescale();
  begin_steps();
}

void VmbMethod::rescale() {
  polyhedron_.set_origin(centre().user.x);
  model_.rescale(scaling_);
}

// The start has been evaluated, and its cuts are the only ones.
void VmbMethod::resume(const WarmStart& warm) {
  constexpr double kWarmRadius = 0.1;  // of the distance from the first start
  const WarmStart::State& state = *warm.state;
  origin_ = state.origin;
  // Another function may be far smaller. Its slope over the earlier run's way shows that.
  const double slope_over_way = norm(centre().scaled.g) * termination_.distance_from_start();
  run_.note_earlier_fall(warm.same_function ? origin_.fall
                                            : std::min(origin_.fall, slope_over_way));
  if (!state.at_vertex) model_.adopt(state.metric);
  control_.after_relocation(
      kWarmRadius * std::max(termination_.near_radius() / options_.epsilon, origin_.radius));
  state.at_vertex ? restart_model(control_.held_radius()) : control_.resume_with(state.t);
  if (!warm.same_function && warm.cost_change.empty()) return;
  scaling_.adopt_slopes(state.scaling);
  scaling_.observe(centre(), {}, 0, acceptance_.merit(), termination_.size_of_f());
  restore_cuts(warm, traits_.maximize, model_);
}

// Forgets the metric, and chooses the t whose step along the centre's subgradient has this length.
void VmbMethod::restart_model(double length) {
  model_.forget_metric();
  attempts_.note_restart();
  double slope = norm(centre().scaled.g);
  for (std::size_t j = 0; j < centre().constraints(); ++j) {
    if (centre().violation(j) > 0)
      slope = std::max(slope, model_.weights()[j] * norm(centre().scaled.parts.gradient(j)));
  }
  control_.after_restart(length,
                         std::max(slope, termination_.negligible_decrease() / origin_.radius));
}

bool VmbMethod::find_step() {
  const ModelStep& step = model_.step();
  const auto fit = [&](double t) {
    return control_.fit(model_, t, termination_.negligible_decrease());
  };
  bool solved = fit(control_.t());
  double t = 0;  // before the weights rose
  steer_weights([&] { return solved && acceptance_.try_raising(step); },
                [&] {
                  t = step.t;
                  return fit(t) && acceptance_.raising_has_paid(step);
                },
                [&] {
                  acceptance_.undo_raising();
                  solved = model_.solve(t).solved;
                });
  if (solved) {
    const bool extends = was_serious_ && options_.extend_steps && budget_.is_costly &&
                         budget_.groups > 1 && centre().constraints() == 0;
    const bool is_extended = extends && control_.extend(model_);
    // In a box, hundreds of cuts hold a step in place, and only a far smaller t shortens it. If
    // that t were kept, the run would crawl and then stop short.
    if (is_extended || !model_.has_box() || attempts_.holds_metric())
      control_.before_trial(step, is_extended);
    if (step.solved) return true;
  }
  attempts_.note_repair();
  if (attempts_.repairs() > Attempts::kMostRepairs)
    run_.finish(Status::kNumericalError, "the QP has no usable solution");
  model_.drop_beyond(0);
  restart_model(control_.held_radius());
  return false;
}

void VmbMethod::take_step() {
  constexpr double kSeriousShare = 1e-4;
  constexpr std::int64_t kStepsPerFeasiblePoint = 100;
  const ModelStep& step = model_.step();
  assert(step.solved && control_.t() > 0 && all_finite(step.direction));
  polyhedron_.move(centre().user.x, step.direction, trial_.user.x);
  attempts_.note_evaluation();
  StepReport report{.length = step.length, .proximal_share = step.proximal_share};
  Demand demand = demand_for_step(acceptance_.merit(), step.predicted);
  if (traits_.one_by_one && options_.whole_passes) demand.target = kInfinity;
  const bool defined = evaluate_trial(demand) && !lands_on_plateau();
  if (run_.done()) return;
  if (!defined) {
    learn_from_undefined(step.length);
    run_.count(Step::kNull, centre().user,
               {control_.t(), control_.radius(), model_.bundle().size()});
    return watch_progress();
  }
  const Acceptance::Judgement judged = acceptance_.judge(trial_, step, control_.held_radius());
  // As in a maximum of many separate terms. That shows no curvature, and no fault in the step.
  report.new_piece = shows_new_piece(step.direction);
  new_pieces_ += report.new_piece ? 1 : 0;
  const bool serious = judged.share >= (report.new_piece ? 0 : kSeriousShare) &&
                       step.predicted < 0 && judged.within_funnel &&
                       !is_cut_short(trial_.user, demand, traits_);
  // A term of all the variables can spread the step over them, and so hide such a piece. In a box
  // the metric is too weak to make up for the t that hundreds of those null steps would leave.
  if (!serious && model_.has_box() && shows_new_piece(centre().scaled.g)) report.new_piece = true;
  run_.note_stationarity(step.aggregate_length);
  report.share = judged.share;
  scaling_.observe(trial_, step.multipliers, serious ? 0 : judged.error,
                   acceptance_.merit(serious ? trial_ : centre()),
                   termination_.size_of_f() - step.predicted);
  serious ? control_.after_serious(report) : control_.after_null(report);
  if (!attempts_.holds_metric() && !report.new_piece) model_.learn(trial_, serious);
  serious ? move_centre() : model_.add(trial_);
  raise_centre();
  was_serious_ = serious;
  if (!judged.within_funnel && judged.share > 0) control_.after_failure(report.length);
  run_.count(serious ? Step::kSerious : Step::kNull, centre().user,
             {control_.t(), control_.radius(), model_.bundle().size()});
  if (run_.done()) return;
  if (scaling_.is_due(steps())) review_units();
  if (steps() % kStepsPerFeasiblePoint == 0) visit_feasible_point();
  watch_progress();
}

// Whether the slope at the trial point is blind to this direction.
bool VmbMethod::shows_new_piece(ConstSpan direction) const {
  return budget_.has_many_variables && dot(trial_.scaled.g, direction) == 0 &&
         centre().constraints() == 0 && tuning_.uses(Mechanism::kNewPiece);
}

// A step along a curved edge of the domain lands just outside it, and so would every step after
// it. Such a point is mirrored to the inside.
bool VmbMethod::evaluate_trial(const Demand& demand) {
  constexpr double kJustOutside = 0.025;  // of the step
  Point& point = trial_.user;
  bool defined = run_.evaluate(point, demand);
  if (!defined && !run_.done() && is_outside_domain(point) && tuning_.uses(Mechanism::kMirror)) {
    scaling_.convert_constraints(trial_, polyhedron_);
    const Values move = move_inside(trial_.scaled.parts);
    Values x = point.x;
    if (!(norm(move) < kJustOutside * model_.step().length) || !shift(x, move)) return false;
    acceptance_.note_domain(trial_);
    model_.add_outside(trial_);
    point.x = x;
    defined = run_.evaluate(point);
  }
  // A step that rounding has carried across a row is of no more use than one to an undefined f.
  return defined && scaling_.convert(trial_, polyhedron_) &&
         !(fold_constraints(traits_.linear, {}, point.x, {}) >
           std::max(options_.feasibility_tolerance, 1e-9));
}

// By a move in vmb's units, and then back onto the polyhedron. False if x has not changed.
bool VmbMethod::shift(Values& x, ConstSpan move) const {
  const Values before = x;
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += scaling_.units()[i] * move[i];
  clamp_to_bounds(traits_.lower, traits_.upper, x);
  Polyhedron spare = polyhedron_;
  return all_finite(x) && x != before && project(spare, x, run_.meter()) == Projection::kDone;
}

// The centres may creep along outside a curved constraint until the budget ends. Newton's steps
// from there give the run a feasible point to return.
void VmbMethod::visit_feasible_point() {
  constexpr int kMostSteps = 3;
  if (acceptance_.is_feasible() || !(centre().user.f < run_.best().f) ||
      !tuning_.uses(Mechanism::kFeasiblePoints))
    return;
  const Sample* from = &centre();
  for (int k = 0; k < kMostSteps && from->constraints() > 0 &&
                  from->user.violation() > options_.feasibility_tolerance;
       ++k) {
    trial_.user.x = from->user.x;
    if (!shift(trial_.user.x, move_inside(from->scaled.parts)) || !run_.evaluate(trial_.user))
      return;
    scaling_.convert_constraints(trial_, polyhedron_);
    from = &trial_;
  }
}

// f may be lower where a model has saturated or vanished, but no slope leads back from there. A
// step that has moved a variable by more than its own size, to where its slope is gone, was too
// long.
bool VmbMethod::lands_on_plateau() const {
  constexpr double kVanished = 0.01;
  const Point& from = centre().user;
  const Point& to = trial_.user;
  if (traits_.convex || !(to.f < from.f) || !tuning_.uses(Mechanism::kPlateau)) return false;
  const bool is_level = norm(to.g) == 0;
  for (std::size_t i = 0; i < to.x.size(); ++i) {
    const bool has_vanished =
        (to.g[i] != 0 || is_level) && std::abs(to.g[i]) < kVanished * std::abs(from.g[i]);
    if (has_vanished && origin_.x[i] != 0 &&
        std::abs(to.x[i] - from.x[i]) > std::max(std::abs(from.x[i]), std::abs(origin_.x[i])))
      return true;
  }
  return false;
}

// The cut of a violated constraint holds even where f is undefined. Without one that rules the
// step out, it can only be shortened.
void VmbMethod::learn_from_undefined(double length) {
  if (polyhedron_.take_new_rows()) {
    polyhedron_.move_rows_to(centre().user.x);
    const std::size_t newest = polyhedron_.limits() - 2;
    if (polyhedron_.normal_dot(newest, model_.step().direction) >
        (1 + 1e-9) * polyhedron_.room(newest))
      return;
  }
  if (is_outside_domain(trial_.user) && tuning_.uses(Mechanism::kDomainCuts)) {
    scaling_.convert_constraints(trial_, polyhedron_);
    acceptance_.note_domain(trial_);
    if (model_.add_outside(trial_) >
        std::max(0.5 * acceptance_.penalty(trial_), termination_.negligible_decrease()))
      return;
  }
  if (!tuning_.uses(Mechanism::kOpenBounds) ||
      !polyhedron_.keep_off_bounds(trial_.user.x, trial_.user.g))
    control_.after_failure(length);
}

void VmbMethod::move_centre() {
  model_.exchange_centre(trial_);
  acceptance_.follow(model_.step(), trial_, control_.held_radius());
  termination_.note_new_centre();
  polyhedron_.set_origin(centre().user.x);
  model_.add_centre();
}

// A step costs a few passes over x for each active cut, and one for each step that the metric has
// learnt from. Where few kinks meet, the run is often over before that adds up. New pieces teach
// the metric nothing, and their cuts hardly interact.
bool VmbMethod::has_outgrown_small_model() const {
  constexpr std::int64_t kFewActiveCuts = 16;
  constexpr std::int64_t kFewSteps = 100;
  const auto active = static_cast<std::int64_t>(model_.bundle().qp().active_count());
  return steps() - new_pieces_ >= kFewSteps ||
         (steps() > 0 && active - new_pieces_ >= kFewActiveCuts);
}

// A bundle without room for all the cuts that meet cannot finish what momentum has left.
bool VmbMethod::needs_more_momentum() const {
  return !budget_.dense && attempts_.is_round_due() && tuning_.uses(Mechanism::kRounds);
}

void VmbMethod::descend_by_momentum() {
  // An f that has yet to fall was started near a minimum or among many ties, which takes cuts.
  if (budget_.dense && centre().user.f == run_.first_f() && tuning_.uses(Mechanism::kHardStart))
    return;
  const double step = model_.step().length;
  const double whole =
      std::max(step, distance_in_units(centre().user.x, origin_.x, scaling_.units()));
  const double reach = attempts_.rounds() == 0 ? whole : std::sqrt(step * whole);
  Momentum momentum(run_, centre().user, scaling_.units(), reach, attempts_.rounds(), tuning_);
  while (momentum.take_window(termination_.negligible_at(momentum.best().f)))
    termination_.note_passing(momentum.best());
  if (run_.done()) return run_.note_duals({}, momentum.primal());
  trial_.user = momentum.best();
  attempts_.note_round(trial_.user.f < centre().user.f - termination_.negligible_decrease());
  if (!(trial_.user.f < centre().user.f) || !scaling_.convert(trial_, polyhedron_)) return;
  move_centre();
  // The last displacement is far too short a step for the full model, and the reach far too long.
  control_.after_relocation(
      std::sqrt(reach * std::max(momentum.displacement(), kRoundoff * reach)));
  restart_model(control_.held_radius());
  watch_progress();
}

void VmbMethod::watch_progress() {
  if (acceptance_.merit() < acceptance_.marked_merit() - termination_.least_progress()) {
    acceptance_.mark();
    attempts_.note_fall();
    control_.after_new_merit();
  } else if (attempts_.count_idle_step()) {
    if (traits_.constraint_noise > 0 && run_.best().violation <= options_.feasibility_tolerance)
      return run_.finish(Status::kStalled,
                         "the noise in the constraints hides any further decrease");
    if (!acceptance_.is_feasible()) return enforce_constraints(false);
    run_.finish(Status::kStalled, "f has stopped falling, but nearby cuts do not cancel");
  } else if (attempts_.ends_probes()) {
    control_.resume_with(attempts_.t_before_probes());
  } else {
    settles_metric(attempts_.cuts());  // null steps converge only under a metric that stays
  }
}

// Holds the metric at the identity until the merit falls again, if that has not happened for long.
bool VmbMethod::settles_metric(std::size_t further_steps) {
  if (attempts_.holds_metric() ||
      static_cast<double>(attempts_.idle_steps()) <
          tuning_.settle_after + static_cast<double>(further_steps) ||
      !tuning_.uses(Mechanism::kSettling))
    return false;
  attempts_.note_held_metric();
  restart_model(model_.step().length);
  return true;
}

// A small predicted decrease may only mean a small t, so t is raised until the aggregate vanishes
// or a step is worth taking. True if there is such a step.
bool VmbMethod::survives_stop_test() {
  using Inflation = StepControl::Inflation;
  constexpr int kMostInflations = 40;
  scaling_.set_level(acceptance_.merit(), termination_.size_of_f());
  attempts_.note_test();
  const ModelStep& step = model_.step();
  Evidence evidence;
  double aggregate_length = 0;
  bool probing = false, has_same_cuts = true;
  for (int i = 0; i < kMostInflations; ++i) {
    const Aggregate& aggregate = model_.aggregate();
    const double before = std::exchange(evidence, termination_.test(aggregate)).linear_decrease;
    // Tilted cuts can cancel in the QP and not in truth. A larger t then changes only the rounding.
    if (std::abs(evidence.linear_decrease - before) < 1e-6 * evidence.linear_decrease &&
        step.aggregate_length < 0.5 * aggregate_length)
      break;
    aggregate_length = step.aggregate_length;
    if (evidence.residual == 0 ||
        (evidence.flat && !termination_.is_worth_probing(evidence, has_same_cuts)))
      break;
    probing = probing || evidence.flat;
    // The metric sees nothing left to gain, but it may hide the entries that have yet to cancel.
    if (i >= 2 && !evidence.flat && traits_.noise == 0 && settles_metric(0)) return false;
    const std::int64_t pivots = model_.bundle().qp().pivots();
    const Inflation inflation =
        control_.inflate(model_, i == 0 ? control_.t() : step.t, termination_.slack());
    has_same_cuts = model_.bundle().qp().pivots() == pivots;
    // The step just within the bound gains little, but brings the near cut that is missing.
    if (inflation == Inflation::kBounded && !evidence.flat && step.predicted < 0) {
      control_.before_trial(step);
      return true;
    }
    if (inflation != Inflation::kDone) break;
    if (-step.predicted > termination_.slack()) {
      if (probing) attempts_.note_probe(control_.t());
      control_.before_trial(step, true);
      return true;
    }
  }
  act_on(termination_.conclude(evidence));
  return false;
}

void VmbMethod::act_on(const Conclusion& conclusion) {
  using Kind = Conclusion::Kind;
  constexpr double kRestartLength = 13;  // in trust radii
  run_.note_stationarity(model_.step().aggregate_length);
  switch (conclusion.kind) {
    case Kind::kRepair:
      attempts_.note_repair();
      attempts_.note_rebuild();
      model_.drop_beyond(conclusion.keep_within);
      control_.after_repair(conclusion.near, !conclusion.local);
      if (!conclusion.flat) restart_model(kRestartLength * control_.held_radius());
      break;
    case Kind::kEnforce:
      enforce_constraints(conclusion.flat && conclusion.local);
      break;
    case Kind::kConverged:
      assert(acceptance_.is_feasible() && conclusion.flat && conclusion.local);
      note_duals();
      if (!survives_refutation()) break;
      run_.note_least_value(centre().user.f);
      // With constraints, the lowest f that was seen may owe that to the feasibility tolerance.
      if (run_.task().has_constraints())
        run_.finish_at(centre().user, Status::kConverged, conclusion.message);
      run_.finish(Status::kConverged, conclusion.message);
      break;
    case Kind::kStalled:
      run_.finish(Status::kStalled, conclusion.message);
  }
}

// For a convex problem the aggregate is a true cut, and may be a witness as it is.
bool VmbMethod::survives_refutation() {
  const Aggregate& aggregate = model_.aggregate();
  const Belief belief = termination_.belief(aggregate);
  Values slope = aggregate.gradient;
  for (std::size_t i = 0; i < slope.size(); ++i) slope[i] /= scaling_.units()[i];
  const bool is_proved = model_.convexification().is_convex() &&
                         is_witness(run_.task(), centre().user.x, belief, slope, aggregate.error);
  const ClaimFate fate = test_claim(
      run_, tuning_,
      {centre().user, belief, "no decrease is predicted", is_proved,
       attempts_.was_refuted() ? 3 : 1},
      trial_.user,
      [this] { return attempts_.count_refutation() && scaling_.convert(trial_, polyhedron_); });
  if (fate != ClaimFate::kRefuted) return fate == ClaimFate::kStands;
  relocate(3);
  acceptance_.mark();
  attempts_.note_fall();
  return false;
}

// Starts a new model at the trial point, with steps of this many times the way there.
void VmbMethod::relocate(double lengths) {
  model_.exchange_centre(trial_);
  polyhedron_.set_origin(centre().user.x);
  acceptance_.open_funnel();
  model_.drop_all_cuts();
  model_.add_centre();
  control_.after_relocation(lengths * distance(centre().scaled.x, trial_.scaled.x));
  restart_model(control_.held_radius());
}

// The merit can fall no further, but the centre is not feasible. Only where f has come to count for
// nothing beside the violation, and nothing nearby has a lesser one, is the problem infeasible.
void VmbMethod::enforce_constraints(bool stationary) {
  constexpr double kPenaltyThatCounts = 10;  // in negligible decreases
  if (!acceptance_.ignores_f()) {
    acceptance_.insist(kPenaltyThatCounts * termination_.negligible_decrease());
  } else if (!restore_feasibility()) {
    const double least = run_.best().violation;
    if (stationary && least > options_.feasibility_tolerance)
      return run_.finish(Status::kInfeasible,
                         "the violation has a local minimum of " + number_text(least));
    return run_.finish(Status::kStalled,
                       "larger weights leave a violation of " + number_text(centre().user.c));
  }
  attempts_.note_restart();
  control_.after_new_merit();
}

// Moves the centre to the best point seen, or else to one nearby, if that is more feasible. Slopes
// cancel at a maximum or a saddle of the violation too, and only other points can show that.
bool VmbMethod::restore_feasibility() {
  constexpr int kMostRestorations = 3;
  constexpr int kProbes = 12;
  if (++restorations_ > kMostRestorations || !tuning_.uses(Mechanism::kRestoration)) return false;
  const double enough = (1 - 1e-6) * acceptance_.penalty(centre());
  for (int probe = run_.best().violation < centre().user.c ? -1 : 0; probe < kProbes; ++probe) {
    Point& point = trial_.user;
    copy(probe < 0 ? run_.best().x : centre().user.x, point.x);
    if (probe >= 0) displace(probe, origin_.radius, scaling_.units(), point.x);
    clamp_to_bounds(traits_.lower, traits_.upper, point.x);
    Polyhedron spare = polyhedron_;
    if (project(spare, point.x, run_.meter()) != Projection::kDone) continue;
    if (!run_.evaluate(point) || !scaling_.convert(trial_, polyhedron_) ||
        !(acceptance_.penalty(trial_) < enough))
      continue;
    relocate(0.5);
    return true;
  }
  return false;
}

// The cuts of f, with the weights of the last step, are one valid cut if f is convex. Within the
// bounds that holds for slopes that were capped, too.
void VmbMethod::offer_aggregate(ConstSpan row_multipliers) {
  if (!traits_.convex) return;
  const TermBundle& bundle = model_.bundle();
  Values slope(origin_.x.size()), totals(bundle.groups());
  const auto weight = [&](std::size_t i) {
    return bundle[i].is_limit() || bundle[i].of_constraint() ? 0 : std::max(bundle.weight(i), 0.0);
  };
  for (std::size_t i = 0; i < bundle.size(); ++i) {
    if (weight(i) > 0) totals[bundle[i].term] += weight(i);
  }
  double value = 0;
  for (std::size_t i = 0; i < bundle.size(); ++i) {
    if (!(weight(i) > 0)) continue;
    const TermBundle::Cut& cut = bundle[i];
    const double share = weight(i) / totals[cut.term], at_centre = bundle.centre_value(cut.term);
    const double rounding = static_cast<double>(slope.size() + 8) * kRoundoff *
                            (std::abs(cut.f) + std::abs(at_centre) + std::abs(cut.error));
    axpy(share, bundle.gradient(i), slope);
    value += share * (at_centre - cut.error - rounding);
  }
  for (std::size_t i = 0; i < slope.size(); ++i) slope[i] /= scaling_.units()[i];
  if (std::ranges::min(totals) > 0)
    run_.offer_aggregate(value, slope, centre().user.x, row_multipliers);
}

void VmbMethod::note_duals() {
  Multipliers multipliers = multipliers_of(model_, polyhedron_, scaling_.units());
  offer_aggregate(multipliers.linear);
  if (!run_.task().has_bounds()) multipliers.bounds.clear();
  const Parts& parts = centre().user.parts;
  // The slopes of h take the place of a primal vector, since their mean is the entries'
  // multipliers.
  Values primal(parts.primal.size() + parts.components.slopes.size());
  mean_attachment(model_.bundle(), origin_.x.size(), primal);
  if (!traits_.outer.empty()) std::swap(primal, multipliers.entries);
  run_.note_duals(std::move(multipliers), std::move(primal));
}

}  // namespace nso
