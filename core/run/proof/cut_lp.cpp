// The linear program is solved by proximal steps with a growing parameter, which end after finitely
// many on a polyhedral function. The bundle QP takes them, and its weights are the multipliers.

#include "run/proof/cut_lp.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "nso/bundle_qp.h"
#include "run/polyhedron.h"

namespace nso {
namespace {

// In these, all variables have about the same share in the slopes. One whose slopes may be only
// rounding has none, and gets 0.
Values units_of_cuts(const CutStore& cuts, std::size_t n) {
  constexpr double kLeastShare = 1e-16;
  Values shares(n);
  for (std::size_t term = 0; term < cuts.terms(); ++term) {
    for (std::size_t j = 0; j < cuts.count(term); ++j) {
      const ConstSpan slope = cuts.slope(term, j);
      const double weight = 1 / dot(slope, slope);
      for (std::size_t i = 0; i < n && weight < kInfinity; ++i)
        shares[i] += weight * square(slope[i]);
    }
  }
  const double largest = std::ranges::max(shares);
  for (double& share : shares) {
    if (share == 0) {
      share = 1;
    } else {
      share = share > kLeastShare * largest ? std::sqrt(largest / share) : 0;
    }
  }
  return shares;
}

Values units_of_steps(Values units) {
  std::ranges::replace(units, 0.0, 1.0);
  return units;
}

class CutLp {
 public:
  CutLp(const CutStore& cuts, const Task& task, const LinearRows& rows, WorkMeter& meter,
        ConstSpan start)
      : cuts_(cuts),
        task_(task),
        rows_(rows),
        x_(start.begin(), start.end()),
        work_(x_.size()),
        slope_units_(units_of_cuts(cuts, x_.size())),
        units_(units_of_steps(slope_units_)),
        polyhedron_(task, units_, kInfinity, &rows),
        qp_(x_.size(), cuts.size() + polyhedron_.limits(), cuts.terms(), cuts.terms()),
        has_limit_(polyhedron_.limits()),
        has_cut_(cuts.terms()),
        tops_(cuts.terms()) {
    polyhedron_.move_rows_to(x_);
    qp_.expect_feasible(true);
    qp_.report_to(meter);
    for (std::size_t term = 0; term < cuts.terms(); ++term) has_cut_[term].resize(cuts.count(term));
    // One term would gain only one cut in a round.
    for (std::size_t j = 0; cuts.terms() == 1 && j < cuts.count(0); ++j) add_cut(0, j);
    add_highest_cuts(x_);
  }

  const Values& x() const { return x_; }

  // Of the model at x.
  double slope() {
    Values sum(x_.size());
    for (std::size_t term = 0; term < cuts_.terms(); ++term)
      axpy(1, cuts_.slope(term, cuts_.highest(term, x_).cut), sum);
    write_in_units(sum);
    return norm(work_);
  }

  bool take_step(double gamma) {
    measure_errors();
    Values reached(x_.size());
    do {
      if (qp_.solve(gamma) != QpStatus::kSolved) return false;
      polyhedron_.move(x_, qp_.step(), reached);
    } while (all_finite(reached) && (add_crossed_limits() || add_highest_cuts(reached)));
    x_ = reached;
    return all_finite(x_);
  }

  // From the weights of the last step.
  DualBound::Found bound(double gamma) const {
    Values totals(cuts_.terms());
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      if (origins_[i].term != kLimit) totals[origins_[i].term] += std::max(qp_.weight(i), 0.0);
    }
    if (!(std::ranges::min(totals) > 0)) return {};
    DualBound sum(x_.size());
    for (std::size_t i = 0; i < origins_.size(); ++i) {
      const auto [term, j] = origins_[i];
      if (term == kLimit && !polyhedron_.is_bound(j))
        sum.add_row(Polyhedron::sign(j) * qp_.weight(i) / gamma, rows_, j / 2 - x_.size());
      if (term != kLimit && qp_.weight(i) > 0)
        sum.add_cut(qp_.weight(i) / totals[term], cuts_.intercept(term, j), cuts_.slope(term, j));
    }
    return sum.least(task_.traits, x_, slope_units_);
  }

 private:
  static constexpr std::size_t kLimit = static_cast<std::size_t>(-1);

  // Of a cut of the QP: which cut of a term it is, or which limit of the polyhedron.
  struct Origin {
    std::size_t term, index;
  };

  void write_in_units(ConstSpan slope) {
    for (std::size_t i = 0; i < x_.size(); ++i)
      work_[i] = polyhedron_.is_fixed(i) ? 0 : slope[i] * units_[i];
  }

  // A limit that rounding has carried x across is only to get no worse.
  double room(std::size_t limit) const {
    return polyhedron_.is_equality(limit) ? 0 : std::max(polyhedron_.room(limit), 0.0);
  }

  double error(const Origin& origin) const {
    const auto [term, j] = origin;
    return term == kLimit
               ? room(j)
               : tops_[term] - (cuts_.intercept(term, j) + dot(cuts_.slope(term, j), x_));
  }

  void measure_errors() {
    polyhedron_.set_origin(x_);
    for (std::size_t term = 0; term < cuts_.terms(); ++term)
      tops_[term] = cuts_.highest(term, x_).value;
    for (std::size_t i = 0; i < origins_.size(); ++i) qp_.set_error(i, error(origins_[i]));
  }

  void add_cut(std::size_t term, std::size_t j) {
    has_cut_[term][j] = true;
    write_in_units(cuts_.slope(term, j));
    qp_.add(work_, error(origins_.emplace_back(Origin{term, j})), Side::kLower, term);
  }

  // Each pivot reads all cuts of the QP, so one joins it only when a step has met it.
  bool add_highest_cuts(ConstSpan x) {
    const std::size_t before = qp_.size();
    for (std::size_t term = 0; term < cuts_.terms(); ++term) {
      if (const std::size_t j = cuts_.highest(term, x).cut; !has_cut_[term][j]) add_cut(term, j);
    }
    return qp_.size() > before;
  }

  bool add_crossed_limits() {
    if (!polyhedron_.empty()) polyhedron_.find_crossed(qp_.step(), has_limit_, crossed_);
    for (const std::size_t limit : crossed_) {
      has_limit_[limit] = true;
      polyhedron_.write_normal(limit, work_);
      qp_.add(work_, error(origins_.emplace_back(Origin{kLimit, limit})),
              polyhedron_.side_of_limit(limit));
    }
    return !crossed_.empty();
  }

  const CutStore& cuts_;
  const Task& task_;
  const LinearRows& rows_;
  Values x_, work_, slope_units_, units_;
  Polyhedron polyhedron_;
  BundleQp qp_;
  std::vector<Origin> origins_;
  std::vector<bool> has_limit_;
  std::vector<std::vector<bool>> has_cut_;
  Values tops_;  // of each term's cuts at x
  std::vector<std::size_t> crossed_;
};

}  // namespace

LpResult minimize_cuts(const CutStore& cuts, const Task& task, const LinearRows& rows,
                       WorkMeter& meter, ConstSpan start, double best_value,
                       std::optional<double> goal) {
  constexpr int kMostSteps = 18;
  constexpr double kGrowth = 30, kCloseShare = 1e-3;
  if (cuts.value(start) == -kInfinity || !meter.goes_on()) return {};
  CutLp lp(cuts, task, rows, meter, start);
  LpResult found;
  // The first step is to gain about as much as matters.
  const double depth = goal ? best_value - *goal : 1 + std::abs(best_value);
  // A little below the goal, so that rounding does not decide whether a point is still too low.
  const double level = goal ? *goal - kCloseShare * depth : -kInfinity;
  double gamma = depth / square(lp.slope());
  if (!(gamma > 0 && gamma < kInfinity)) gamma = 1;
  double value = cuts.value(start);
  Values before = lp.x();
  if (value < level) return {{}, before};
  for (int k = 0; k < kMostSteps && lp.take_step(gamma); ++k, gamma *= kGrowth) {
    const DualBound::Found bound = lp.bound(gamma);
    if (bound.value >= found.bound.value) found.bound = bound;
    const double reached = cuts.value(lp.x());
    if (reached < level) {
      const double share = (value - level) / (value - reached);
      blend(1 - share, before, share, lp.x(), before);
      clamp_to_bounds(task.traits.lower, task.traits.upper, before);
      found.low_point = before;
      break;
    }
    const double slack = kCloseShare * (best_value - reached) + 1e3 * kRoundoff * std::abs(reached);
    if (found.bound.value >= std::min(reached - slack, goal.value_or(kInfinity))) break;
    value = reached;
    before = lp.x();
  }
  return found;
}

}  // namespace nso
