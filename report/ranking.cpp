#include "ranking.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "caveats.h"
#include "nso/names.h"

namespace nso {
namespace {

std::string interval(const Estimate& estimate, std::string (*format)(double)) {
  return std::isfinite(estimate.low) ? format(estimate.low) + " to " + format(estimate.high) : "-";
}

std::string three_digits(double value) {
  return cell(value);
}

std::string against_winner(const Standing& standing) {
  if (!standing.has_intervals()) return "too few problems to tell";
  if (standing.within_noise()) return "within noise";
  std::vector<std::string> parts;
  if (standing.share_gap.excludes(0)) parts.emplace_back("solves fewer");
  if (standing.cost_ratio.excludes(1))
    parts.emplace_back(standing.cost_ratio.low > 1 ? "costs more" : "costs less");
  return join(parts, " and ");
}

// What is known of a solver's points that do not pass. That is about the point that was returned,
// whatever the judge.
struct Misses {
  Misses(const View& view, std::size_t entrant, Criterion criterion) {
    using Verdict = Certificate::Verdict;
    criterion.judge = Judge::kReturned;
    for (const RunRow* run : distinct_runs(view.contest.runs[entrant])) {
      has_certificates = has_certificates || run->certified;
      if (!(accuracy_of(*view.contest.data, *run, criterion) > criterion.tolerance)) continue;
      const Verdict verdict = run->violation > kFeasible
                                  ? Verdict::kRefuted
                                  : run->certified.value_or(Verdict::kUndecided);
      ++(verdict == Verdict::kWitness   ? stationary
         : verdict == Verdict::kRefuted ? refuted
         : run->certified               ? undecided
                                        : uncertified);
      if (run->status != Status::kConverged) continue;
      false_claims += verdict == Verdict::kRefuted || !run->certified ? 1 : 0;
      has_unchecked_claims =
          has_unchecked_claims || (verdict != Verdict::kRefuted && !run->certified);
    }
  }

  std::size_t stationary = 0, refuted = 0, undecided = 0, uncertified = 0, false_claims = 0;
  bool has_certificates = false, has_unchecked_claims = false;
};

void add_misses(const View& view, const Criterion& criterion,
                const std::vector<Standing>& standings, Table& table) {
  std::vector<Misses> all;
  std::vector<std::string> unchecked;
  for (const Standing& standing : standings) {
    if (all.emplace_back(view, standing.entrant, criterion).has_unchecked_claims &&
        !view.competitor(standing.entrant).from_csv)
      unchecked.push_back(view.label(standing.entrant));
  }
  const auto add_column = [&](const char* name, std::size_t Misses::*count) {
    table.header.emplace_back(name);
    for (std::size_t k = 0; k < all.size(); ++k)
      table.rows[k].push_back(
          view.competitor(standings[k].entrant).from_csv ? "-" : std::to_string(all[k].*count));
  };
  add_column("false claims", &Misses::false_claims);
  std::string note =
      "A false claim is a run that said converged at a point that does not pass and has been "
      "refuted.";
  if (std::ranges::any_of(all, &Misses::has_certificates)) {
    const std::size_t first_sorted = table.header.size();
    add_column("stationary elsewhere", &Misses::stationary);
    add_column("refuted", &Misses::refuted);
    add_column("undecided", &Misses::undecided);
    if (std::ranges::any_of(all, [](const Misses& one) { return one.uncertified > 0; }))
      add_column("not certified", &Misses::uncertified);
    for (std::size_t k = first_sorted; k < table.header.size(); ++k)
      table.spare_columns.insert(table.spare_columns.begin(), k);
    table.hints.emplace_back(
        "The columns after the false claims sort all the points that do not pass; an infeasible "
        "one counts as refuted.");
  }
  if (!unchecked.empty())
    note += fmt::format(
        " Claims without a certificate are counted too, for {}, and some may be at other local "
        "minima.",
        unchecked.size() > 5 ? fmt::format("{} solvers", unchecked.size()) : join(unchecked, ", "));
  if (!unchecked.empty()) table.hints.emplace_back("nsobench certify tells them apart.");
  table.notes.push_back(note);
}

RunCounts counts_of(const View& view, const Standing& standing, const Criterion& criterion) {
  return {*view.contest.data, view.contest.runs[standing.entrant], criterion};
}

// Beside the count of the solved, where the solvers have made different numbers of runs.
void add_runs_column(const std::vector<RunCounts>& counts, Table& table) {
  constexpr std::size_t kPlace = 3;
  if (std::ranges::count(counts, counts[0].runs, &RunCounts::runs) == std::ssize(counts)) return;
  table.header.insert(table.header.begin() + kPlace, "runs");
  for (std::size_t k = 0; k < counts.size(); ++k)
    table.rows[k].insert(table.rows[k].begin() + kPlace, std::to_string(counts[k].runs));
  for (std::size_t& column : table.spare_columns) column += column >= kPlace ? 1 : 0;
}

const char* shift_text(const Criterion& criterion) {
  return is_time(criterion.cost) ? "1 ms" : "10";
}

}  // namespace

std::string interval_text(const Estimate& estimate) {
  return interval(estimate, three_digits);
}

Table ranking_table(const View& view, const Criterion& criterion,
                    const std::vector<Standing>& standings) {
  Table table{fmt::format("ranking-{}-{}{}", name_of(criterion.cost),
                          tolerance_tag(criterion.tolerance), view.file_suffix),
              fmt::format("Ranking at tolerance {:g}{}", criterion.tolerance, view.title_suffix),
              {"rank", "solver", "solved", "share", "share, 95%",
               fmt::format("mean {}", cost_name(criterion)), "mean, 95%", "ratio to the best",
               "ratio, 95%", "against the best"}};
  table.key_columns = 2;
  table.spare_columns = {6, 4, 3, 0, 8, 5};  // an interval goes before its value does
  std::vector<RunCounts> counts;
  for (const Standing& standing : standings) {
    counts.push_back(counts_of(view, standing, criterion));
    table.row_options.push_back(view.competitor(standing.entrant).shown);
    table.rows.push_back({std::to_string(table.rows.size() + 1), view.label(standing.entrant),
                          std::to_string(counts.back().solved), percent(standing.share.value),
                          interval(standing.share, percent), cell(standing.cost.value),
                          interval(standing.cost, three_digits), cell(standing.cost_ratio.value),
                          interval(standing.cost_ratio, three_digits),
                          table.rows.empty() ? "" : against_winner(standing)});
  }
  table.notes = {fmt::format(
      "{}; solved means that {}. Means are geometric with a shift of {}, and ratios "
      "are of shifted means. A failure is charged twice the most that any run spent on its "
      "problem; problems that nobody solved count in the share only. The verdict against the best "
      "rests on 1000 bootstrap samples of problems. So does any interval that is shown, but for "
      "that of the share, which is Clopper and Pearson's.",
      problems_text(view.contest), describe(criterion), shift_text(criterion))};
  if (!counts.empty()) add_runs_column(counts, table);
  add_misses(view, criterion, standings, table);
  for (const std::string& note : fairness_notes(view, criterion)) table.notes.push_back(note);
  return table;
}

std::string answer(const View& view, const Criterion& criterion,
                   const std::vector<Standing>& standings) {
  const Standing& best = standings[0];
  const std::size_t problems = count_problems(view.contest);
  const RunCounts first = counts_of(view, best, criterion);
  const std::string total = first.runs == problems
                                ? fmt::format("{} problems", problems)
                                : fmt::format("{} runs on {} problems", first.runs, problems);
  if (best.solved == 0)
    return fmt::format(
        "No run solved any of the {} problems at tolerance {:g}, so there is no winner.", problems,
        criterion.tolerance);
  const std::string record = fmt::format(
      "solved {} of {} at tolerance {:g}, with a geometric mean of {} {}{}", first.solved, total,
      criterion.tolerance, cell(best.cost.value), cost_name(criterion),
      first.solved < first.runs && standings.size() > 1
          ? " (a failure counts as twice the most that any run spent on its problem)"
          : "");
  if (standings.size() == 1)
    return fmt::format("{} {}; there is no other solver to compare.", view.label(best.entrant),
                       record);
  const Standing& next = standings[1];
  if (next.solved == best.solved && next.cost.value == best.cost.value) {
    return fmt::format("{} and {} tie: each {}.", view.label(best.entrant),
                       view.label(next.entrant), record);
  }
  const std::string sureness =
      !next.has_intervals() ? "There are too few problems to say how sure that is."
      : next.within_noise() ? "That difference is within noise."
                            : "Beyond sampling noise, the runner-up " + against_winner(next) + ".";
  const RunCounts second = counts_of(view, next, criterion);
  return fmt::format(
      "{} ranks first: it {}. Next is {}, with {}{} solved at {} times the cost{}, as a ratio of "
      "the two means with {} added to each. {}",
      view.label(best.entrant), record, view.label(next.entrant), second.solved,
      second.runs == first.runs ? "" : fmt::format(" of {}", second.runs),
      cell(next.cost_ratio.value),
      next.has_intervals() ? " (95% interval " + interval(next.cost_ratio, three_digits) + ")" : "",
      shift_text(criterion), sureness);
}

}  // namespace nso
