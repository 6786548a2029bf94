#include "nso/report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "nso/names.h"
#include "plots/plots.h"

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

Table ranking_table(const View& view, const Criterion& criterion,
                    const std::vector<Standing>& standings) {
  Table table{fmt::format("ranking-{}-{}{}", name_of(criterion.cost),
                          tolerance_tag(criterion.tolerance), view.file_suffix),
              fmt::format("Ranking at tolerance {:g}{}", criterion.tolerance, view.title_suffix),
              {"rank", "solver", "solved", "share", "share, 95%",
               fmt::format("mean {}", name_of(criterion.cost)), "mean, 95%", "ratio to the best",
               "ratio, 95%", "against the best"}};
  for (const Standing& standing : standings) {
    table.rows.push_back({std::to_string(table.rows.size() + 1), view.label(standing.entrant),
                          std::to_string(standing.solved), percent(standing.share.value),
                          interval(standing.share, percent), cell(standing.cost.value),
                          interval(standing.cost, three_digits), cell(standing.cost_ratio.value),
                          interval(standing.cost_ratio, three_digits),
                          table.rows.empty() ? "" : against_winner(standing)});
  }
  table.notes = {fmt::format(
      "{} problems; solved means that {}. Means are geometric with a shift of {}, and ratios are "
      "of "
      "shifted means. A failure is charged twice the most that any run spent on its problem; "
      "problems that "
      "nobody solved count in the share only. Intervals: 1000 bootstrap samples of problems.",
      view.contest.cases.size(), describe(criterion),
      criterion.cost == Cost::kTime ? "1 ms" : "10")};
  return table;
}

std::string answer(const View& view, const Criterion& criterion,
                   const std::vector<Standing>& standings) {
  const Standing& best = standings[0];
  const std::size_t total = view.contest.cases.size();
  if (best.solved == 0)
    return fmt::format(
        "No run solved any of the {} problems at tolerance {:g}, so there is no winner.", total,
        criterion.tolerance);
  const std::string record = fmt::format(
      "solved {} of {} problems at tolerance {:g}, with a geometric mean of {} {}", best.solved,
      total, criterion.tolerance, cell(best.cost.value), name_of(criterion.cost));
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
  return fmt::format(
      "{} ranks first: it {}. Next is {}, with {} solved at {} times the cost{}. {}",
      view.label(best.entrant), record, view.label(next.entrant), next.solved,
      cell(next.cost_ratio.value),
      next.has_intervals() ? " (95% interval " + interval(next.cost_ratio, three_digits) + ")" : "",
      sureness);
}

// Everyone if there are styles enough; otherwise the best few, and the defaults.
std::vector<std::size_t> choose_curves(const View& view, const std::vector<Standing>& standings,
                                       std::size_t most) {
  std::vector<std::size_t> shown;
  for (std::size_t place = 0; place < standings.size() && shown.size() < kStyles; ++place) {
    const std::size_t entrant = standings[place].entrant;
    if (standings.size() <= kStyles || place < most || view.competitor(entrant).is_default)
      shown.push_back(entrant);
  }
  if (standings.size() <= kStyles) std::sort(shown.begin(), shown.end());
  return shown;
}

std::vector<std::string> caveats(const View& view) {
  const Contest& contest = view.contest;
  std::vector<std::string> found;
  if (contest.cases_left_out > 0) {
    found.push_back(
        fmt::format("The solvers ran different problem sets: {} problems that not all of them ran "
                    "are left out, and {} are compared.",
                    contest.cases_left_out, contest.cases.size()));
  }
  const auto guessed =
      std::count_if(contest.cases.begin(), contest.cases.end(), [&](std::size_t i) {
        return !contest.data->cases[i].f_star_known && contest.data->cases[i].n > 0;
      });
  if (guessed > 0)
    found.push_back(fmt::format(
        "f* is unknown for {} problems; the best feasible value of all compared runs stands in.",
        guessed));
  if (view.shown.size() < contest.competitors.size()) {
    found.push_back(
        fmt::format("Figures show {} of {} settings: the best, and the default if it was run. "
                    "Ratios are to the best of all. "
                    "The best of many settings is flattered by its selection.",
                    view.shown.size(), contest.competitors.size()));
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

Section contest_section(View& view, const Condition& condition, const ReportOptions& options,
                        std::vector<std::string>& answers) {
  const std::string lead = view.title_suffix.empty() ? "" : "With " + condition.label() + ": ";
  Section section{"Profiles" + view.title_suffix};
  if (view.contest.cases.empty()) {
    answers.push_back(lead + "The solvers have no problem in common, so no profile can be drawn.");
    section.paragraphs = {answers.back()};
    return section;
  }
  const std::vector<Criterion> all = criteria(options, condition);
  const std::vector<Standing> standings = rank(ranking_input(view.contest, all[0], options.seed));
  answers.push_back(lead + answer(view, all[0], standings));
  view.shown = choose_curves(view, standings, options.most_curves);
  section.paragraphs = caveats(view);
  if (view.contest.cases_left_out > 0) answers.back() += " " + section.paragraphs[0];
  const std::vector<std::size_t> pair = choose_pair(view, standings, options);
  for (const Criterion& criterion : all) {
    const bool first = &criterion == all.data();
    section.tables.push_back(ranking_table(
        view, criterion,
        first ? standings : rank(ranking_input(view.contest, criterion, options.seed))));
    section.figures.push_back(performance_profile(view, criterion));
    const std::optional<Figure> by_budget =
        criterion.cost == options.costs[0] ? data_profile(view, criterion) : std::nullopt;
    if (by_budget) section.figures.push_back(*by_budget);
  }
  if (const std::optional<Figure> accuracy = accuracy_profile(view, all[0]))
    section.figures.push_back(*accuracy);
  for (const Criterion& criterion : all) {
    if (pair.size() == 2)
      section.figures.push_back(log_ratio_plot(view, criterion, pair[0], pair[1]));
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
  std::vector<std::size_t> leaders;
  for (std::size_t i = 0; i < std::min(contests.size(), kMostConditions); ++i) {
    View view = view_of(contests, i);
    page.sections.push_back(contest_section(view, data.conditions[i], options, page.answer));
    if (convergence.figures.empty()) {
      convergence.figures = convergence_curves(view, options.most_convergence_plots);
      convergence.paragraphs = {
          fmt::format("The first replicate of each problem, for up to {} problems{}.",
                      options.most_convergence_plots, view.title_suffix)};
    }
    for (const std::size_t entrant : view.shown) {
      const std::size_t competitor = contests[i].competitors[entrant];
      if (leaders.size() < kStyles &&
          std::find(leaders.begin(), leaders.end(), competitor) == leaders.end())
        leaders.push_back(competitor);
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
  Section noise{"Noise", {}, {}, noise_plots(data, leaders)};
  if (!noise.figures.empty()) page.sections.push_back(std::move(noise));
  if (!convergence.figures.empty()) page.sections.push_back(std::move(convergence));
  add_runs_and_provenance(page, data, options.command, criteria(options, {})[0].tolerance);
  return page;
}

}  // namespace nso
