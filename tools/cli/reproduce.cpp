#include <fmt/core.h>

#include <iostream>

#include "nso/bench/sweep.h"
#include "nso/linalg.h"
#include "nso/names.h"
#include "nso/report/papers.h"
#include "nso/report/report.h"
#include "reading.h"
#include "spec_flags.h"

namespace nso::cli {
namespace {

constexpr std::array kExperiments{
    R"({"problems": ["lv25"], "solvers": [{"name": "ncvx", "sweep": {"preset": ["paper", "robust"]}}]})",
    R"({"problems": ["constrained", "group1"], "solvers": ["ralg", {"name": "penalty", "sweep": {"preset": ["paper", "robust"]}}]})",
    R"({"problems": ["group2"], "solvers": [{"name": "penalty", "sweep": {"preset": ["paper", "robust"]}}], "replicates": 5})",
    R"({"problems": ["lv25"], "solvers": ["level"], "sweep": {"eta": [0, 1e-6, 1e-4, 1e-2]}, "replicates": 5})",
    R"({"problems": ["lv25"], "solvers": [{"name": "level", "set": {"preset": "paper"}}], "sweep": {"eta": [0, 1e-6, 1e-4, 1e-2]}})",
    R"({"problems": ["lv25-convex"], "solvers": [{"name": "aqnb", "sweep": {"updates": [true, false]}}]})",
};

// Records hold values of f, not iterates, so the distances are taken from watched runs.
std::vector<RateSeries> measure_aqnb_rates() {
  std::vector<RateSeries> all;
  for (const auto& known :
       {std::pair("mifflin1", Values{1, 0}), std::pair("ql", Values{1.2, 2.4})}) {
    for (const bool updates : {true, false}) {
      RateSeries& series = all.emplace_back(RateSeries{known.first, updates, {}});
      const Settings options{
          {"gap_start", 0.0025}, {"gap_decay", 0.25}, {"tolerance", 1e-15}, {"updates", updates}};
      const auto watch = [&](const Progress& progress) {
        if (progress.serious) series.distances.push_back(distance(progress.x, known.second));
        return true;
      };
      RunSpec run;
      run.problem.name = known.first;
      run.setting = make_setting("aqnb", {}, options, {});
      execute(run, {.watch = watch});
    }
  }
  return all;
}

Figure rate_figure(const std::vector<RateSeries>& all) {
  Figure figure{"aqnb-rate",
                Figure::Kind::kLines,
                "aqnb with and without updates",
                "A straight line is a linear rate; one that bends down is superlinear.",
                {"outer iteration"},
                {"distance to the minimiser", 10}};
  for (const RateSeries& series : all) {
    Curve& curve = figure.curves.emplace_back(Curve{
        series.problem + (series.updates ? ", BFGS" : ", no updates"), {}, figure.curves.size()});
    for (const double gap : series.distances)
      curve.points.push_back({static_cast<double>(curve.points.size() + 1), std::max(gap, 1e-16)});
  }
  return figure;
}

Figure surface_figure(char panel, const std::string& id) {
  constexpr int kSteps = 60;
  constexpr double kReach = 3;
  const Problem problem = make_problem(id);
  Figure figure{fmt::format("penalty-figure-1{}", panel),
                Figure::Kind::kSurface,
                fmt::format("Figure 1({}): {}", panel, id),
                "The objective above its feasible set.",
                {"x1", 0, -kReach, kReach},
                {"x2", 0, -kReach, kReach},
                {{"f", {}}}};
  for (int i = 0; i <= kSteps; ++i) {
    for (int j = 0; j <= kSteps; ++j) {
      const Values x{kReach * (2.0 * i / kSteps - 1), kReach * (2.0 * j / kSteps - 1)};
      Values g(2);
      Values gc(2);
      const OracleValue value = problem.evaluate(x, 0, g, gc);
      figure.curves[0].points.push_back({x[0], x[1], value.f, value.c <= 0 ? 1.0 : 0.0});
    }
  }
  return figure;
}

Section penalty_section(const std::vector<Record>& runs) {
  Section section{"penalty: Yang, Pang, Ma and Shen (2014)"};
  for (const std::string& name : paper_table_names()) {
    if (name.starts_with("penalty")) section.tables.push_back(paper_table(name, runs));
  }
  section.figures = {surface_figure('a', "f1-case2"), surface_figure('b', "f2-case2"),
                     surface_figure('c', "group1:2:1")};
  const std::string verdict = name_of(Verdict::kNotComparable);
  const std::string redrawn =
      "redrawn from the printed formulas; the figure gives no values to compare";
  section.tables.push_back({"penalty-figure-1",
                            "Figure 1 of Yang, Pang, Ma and Shen (2014)",
                            {"panel", "verdict", "reason"},
                            {{"(a)", verdict, redrawn},
                             {"(b)", verdict, redrawn},
                             {"(c)", verdict, "drawn for our draw; theirs was not published"}}});
  return section;
}

std::string tally(const Table& summary, const std::string& preset) {
  std::vector<std::string> parts;
  for (std::size_t column = 2; column < summary.header.size(); ++column) {
    int total = 0;
    for (const auto& row : summary.rows) total += row[1] == preset ? std::stoi(row[column]) : 0;
    parts.push_back(fmt::format("{} {}", total, summary.header[column]));
  }
  return join(parts, ", ");
}

Page verdict_page(const Path& folder, const std::string& command) {
  const std::vector<Record> runs = paper_runs(folder);
  const Dataset data = load_inputs({folder});
  const std::vector<RateSeries> rates = measure_aqnb_rates();
  Page page;
  page.title = "The four papers, reproduced";
  page.sections = {
      {"ncvx: Fuduli, Gaudioso and Giallombardo (2004)", {}, {paper_table("ncvx", runs)}},
      penalty_section(runs),
      {"level: Shen, Li and Pang (2014)",
       {},
       {paper_table("level", runs)},
       error_against_noise(data, "level")},
      {"aqnb: Shen, Pang and Li (2013)",
       {},
       {paper_table("aqnb", runs), aqnb_rate_table(rates)},
       {rate_figure(rates)}}};
  std::vector<Table> tables;
  for (const Section& section : page.sections)
    tables.insert(tables.end(), section.tables.begin(), section.tables.end());
  const Table summary = verdict_summary(tables);
  page.sections.push_back({"Verdicts", {}, {summary}});
  page.answer = {"Published rows against the methods as printed (preset paper): " +
                     tally(summary, "paper") + ".",
                 "Against the repaired methods (preset robust): " + tally(summary, "robust") + ".",
                 "Claims, distributions and other rows: " + tally(summary, "-") +
                     ". Each table states its rule."};
  add_runs_and_provenance(page, data, command, 1e-4);
  return page;
}

Exit reproduce(const Arguments& arguments) {
  const Path out = arguments.text("out", "reproduction");
  SweepOptions options{.out = out / "runs",
                       .jobs = jobs_of(arguments),
                       .fresh = arguments.has("fresh"),
                       .progress = true,
                       .command = arguments.line};
  for (const char* experiment : kExperiments) {
    run_sweep(Plan(parse_spec(experiment, "reproduce")), options, say);
    options.fresh = false;
  }
  const Page page = verdict_page(options.out, arguments.line);
  const Published published = publish(page, out, say);
  for (const Section& section : page.sections) {
    for (const Table& table : section.tables) {
      if (!arguments.has("brief") || table.name == "verdicts")
        std::cout << render(table, TableFormat::kText) << "\n";
    }
  }
  for (const std::string& paragraph : page.answer) std::cout << paragraph << "\n";
  std::cout << fmt::format("records: {}\ntables: {}\nreport: {}\n",
                           (options.out / "records.jsonl").string(), (out / "tables").string(),
                           published.index.string());
  return kDone;
}

}  // namespace

Command reproduce_command() {
  return {"reproduce",
          "[--out DIR]",
          "Make every table and figure of the four papers, with a verdict on each row.",
          0,
          0,
          {{"out", "DIR", "where runs, tables and figures go (reproduction)"},
           kJobsFlag,
           kFreshFlag,
           {"brief", "", "print only the count of verdicts"}},
          {"--out papers"},
          reproduce};
}

}  // namespace nso::cli
