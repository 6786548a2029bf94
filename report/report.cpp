#include "nso/report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "nso/names.h"
#include "plots/curve_choice.h"
#include "plots/plots.h"
#include "problem_table.h"
#include "ranking.h"

namespace nso {
namespace {

constexpr std::size_t kMostConditions = 12;

std::vector<Criterion> criteria(const ReportOptions& options, const Condition& condition) {
  Values tolerances;
  for (double tolerance :
       options.tolerances.empty() ? Values{1e-4, 1e-6, 1e-2} : options.tolerances) {
    if (options.tolerances.empty())
      tolerance = std::max(tolerance, parse_number("", fmt::format("{:.3g}", 10 * condition.eta)));
    if (std::find(tolerances.begin(), tolerances.end(), tolerance) == tolerances.end())
      tolerances.push_back(tolerance);
  }
  std::vector<Criterion> all;
  for (const Cost cost : options.costs) {
    for (const double tolerance : tolerances)
      all.push_back({tolerance, cost, options.judge, options.test});
  }
  return all;
}

std::vector<std::string> caveats(const View& view, std::size_t distinct) {
  const Contest& contest = view.contest;
  std::vector<std::string> found;
  if (contest.cases_left_out > 0) found.push_back(left_out_note(contest));
  const auto guessed =
      std::count_if(contest.cases.begin(), contest.cases.end(), [&](std::size_t i) {
        return !contest.data->cases[i].f_star_known && contest.data->cases[i].n > 0;
      });
  if (guessed > 0)
    found.push_back(fmt::format(
        "f* is unknown for {} problems; the best feasible value of all compared runs stands in.",
        guessed));
  if (view.shown.size() < distinct) {
    found.push_back(
        fmt::format("Figures show {} of {} settings: the best, and the default if it was run. "
                    "Ratios are to the best of all. "
                    "The best of many settings is flattered by its selection.",
                    view.shown.size(), distinct));
  }
  if (std::any_of(contest.competitors.begin(), contest.competitors.end(),
                  [&](std::size_t i) { return contest.data->competitors[i].from_csv; })) {
    found.emplace_back(
        "Results from a CSV file keep their own cost and verdict at every tolerance; nsobench did "
        "not measure them.");
  }
  return found;
}

// The two entrants of the log-ratio plot, or fewer.
std::vector<std::size_t> choose_pair(const View& view, const std::vector<Standing>& standings,
                                     const ReportOptions& options) {
  std::vector<std::size_t> pair;
  if (options.pair.empty() && standings.size() > 1)
    pair = {standings[0].entrant, standings[1].entrant};
  std::vector<std::string> labels;
  for (const Competitor& competitor : view.contest.data->competitors)
    labels.push_back(competitor.label);
  for (const std::string& name : options.pair) {
    const std::vector<std::size_t>& present = view.contest.competitors;
    const auto found =
        std::find(present.begin(), present.end(), match_name("solver", name, labels));
    if (found != present.end()) pair.push_back(static_cast<std::size_t>(found - present.begin()));
  }
  return pair;
}

View view_of(const std::vector<Contest>& contests, std::size_t index) {
  const Condition& condition = contests[index].data->conditions[index];
  if (contests.size() == 1 && condition.eta == 0 && condition.model.empty())
    return {contests[index], {}, "", ""};
  const std::string suffix = "-eta-" + (condition.eta == 0 ? "0" : tolerance_tag(condition.eta));
  return {contests[index],
          {},
          suffix + (condition.model.empty() ? "" : fmt::format("-model-{}", index + 1)),
          ", " + condition.label()};
}

// The ranking charges a solver for its stop test. A reader should know where that decides it.
std::string first_hit_note(const View& view, Criterion criterion, std::size_t winner,
                           std::uint64_t seed) {
  if (criterion.judge == Judge::kFirstHit) return {};
  criterion.judge = Judge::kFirstHit;
  const std::vector<Standing> standings = rank(ranking_input(view.contest, criterion, seed));
  const Standing& own = *std::find_if(standings.begin(), standings.end(),
                                      [winner](const Standing& s) { return s.entrant == winner; });
  if (own.solved == standings[0].solved && !(own.cost.value > standings[0].cost.value)) return {};
  return fmt::format(
      " Counted only up to the first point that passes, and so without the cost of stopping, {} "
      "would lead.",
      view.label(standings[0].entrant));
}

Section contest_section(View& view, const Condition& condition, const ReportOptions& options,
                        std::vector<std::size_t>& palette, Page& page) {
  const std::string lead = view.title_suffix.empty() ? "" : "With " + condition.label() + ": ";
  Section section{"Profiles" + view.title_suffix};
  std::vector<std::string>& answers = page.answer;
  if (view.contest.cases.empty()) {
    answers.push_back(lead + "The solvers have no problem in common, so no profile can be drawn. " +
                      left_out_note(view.contest));
    section.paragraphs = {answers.back()};
    return section;
  }
  const std::vector<Criterion> all = criteria(options, condition);
  const std::vector<Standing> standings = rank(ranking_input(view.contest, all[0], options.seed));
  page.rankings.push_back(ranking_table(view, all[0], standings));
  const std::vector<Standing> distinct = merge_identical(view, standings);
  answers.push_back(lead + answer(view, all[0], distinct) +
                    first_hit_note(view, all[0], distinct[0].entrant, options.seed));
  choose_curves(view, distinct, options.most_curves, palette);
  section.paragraphs = caveats(view, distinct.size());
  if (view.contest.cases_left_out > 0) answers.back() += " " + section.paragraphs[0];
  for (const std::string& note : inert_option_notes(view)) {
    section.paragraphs.push_back(note);
    answers.back() += " " + note;
  }
  const std::vector<std::size_t> pair = choose_pair(view, distinct, options);
  for (const Criterion& criterion : all) {
    if (&criterion != all.data()) {
      section.tables.push_back(
          ranking_table({view.contest, {}, view.file_suffix, view.title_suffix}, criterion,
                        rank(ranking_input(view.contest, criterion, options.seed))));
    }
    section.figures.push_back(performance_profile(view, criterion));
    const std::optional<Figure> by_budget =
        criterion.cost == options.costs[0] ? data_profile(view, criterion) : std::nullopt;
    if (by_budget) section.figures.push_back(*by_budget);
  }
  if (const std::optional<Figure> accuracy = accuracy_profile(view, all[0]))
    section.figures.push_back(*accuracy);
  for (const Criterion& criterion : all) {
    if (pair.size() != 2) continue;
    Figure figure = log_ratio_plot(view, criterion, pair[0], pair[1]);
    if (!figure.curves.empty()) section.figures.push_back(std::move(figure));
  }
  for (Figure& figure : sweep_plots(view, all[0], standings))
    section.figures.push_back(std::move(figure));
  return section;
}

}  // namespace

std::vector<Table> ranking_tables(const Dataset& data, const ReportOptions& options) {
  const std::vector<Contest> contests = make_contests(data);
  std::vector<Table> tables;
  for (std::size_t i = 0; i < contests.size(); ++i) {
    const Criterion criterion = criteria(options, data.conditions[i])[0];
    tables.push_back(ranking_table(view_of(contests, i), criterion,
                                   rank(ranking_input(contests[i], criterion, options.seed))));
  }
  return tables;
}

std::vector<Table> problem_tables(const Dataset& data, const ReportOptions& options) {
  const std::vector<Contest> contests = make_contests(data);
  std::vector<Table> tables;
  for (std::size_t i = 0; i < contests.size(); ++i)
    tables.push_back(
        problem_table(view_of(contests, i), i, criteria(options, data.conditions[i])[0], options));
  return tables;
}

std::vector<Figure> error_against_noise(const Dataset& data, const std::string& solver) {
  std::vector<std::size_t> settings;
  for (std::size_t i = 0; i < data.competitors.size() && settings.size() < kStyles; ++i) {
    if (data.competitors[i].solver == solver) settings.push_back(i);
  }
  return noise_plots(data, settings);
}

Page build_report(const Dataset& data, const ReportOptions& options) {
  Page page;
  page.title = "nsobench report";
  const std::vector<Contest> contests = make_contests(data);
  Section convergence{"Convergence"};
  Section by_problem{"Problems"};
  std::vector<std::size_t> palette;
  for (std::size_t i = 0; i < std::min(contests.size(), kMostConditions); ++i) {
    View view = view_of(contests, i);
    page.sections.push_back(contest_section(view, data.conditions[i], options, palette, page));
    by_problem.tables.push_back(
        problem_table(view, i, criteria(options, data.conditions[i])[0], options));
    if (convergence.figures.empty()) {
      convergence.figures = convergence_curves(view, options.most_convergence_plots);
      convergence.paragraphs = {
          fmt::format("The first replicate of each problem, for up to {} problems{}.",
                      options.most_convergence_plots, view.title_suffix)};
    }
  }
  if (contests.size() > 1)
    page.answer.emplace_back("Each noise level is ranked by itself; none is pooled with another.");
  if (contests.size() > kMostConditions) {
    page.answer.push_back(
        fmt::format("Only the first {} of {} noise levels have profiles; `nsobench table ranking` "
                    "ranks them all.",
                    kMostConditions, contests.size()));
  }
  Section noise{"Noise", {}, {}, noise_plots(data, palette)};
  if (!noise.figures.empty()) page.sections.push_back(std::move(noise));
  page.sections.push_back(std::move(by_problem));
  if (!convergence.figures.empty()) page.sections.push_back(std::move(convergence));
  add_runs_and_provenance(page, data, options.command, criteria(options, {})[0].tolerance);
  return page;
}

}  // namespace nso
