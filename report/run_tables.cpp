#include <algorithm>
#include <cstddef>
#include <string>

#include "nso/report/report.h"

namespace nso {
namespace {

bool failed(Status status) {
  return interrupted(status) || status == Status::kOracleError ||
         status == Status::kNumericalError || status == Status::kUnsupported;
}

Table runs_table(const Dataset& data, double tolerance) {
  Table table{"runs",
              "Runs",
              {"solver", "problem", "noise", "status", "error", "f", "violation", "evaluations",
               "iterations", "seconds", "id"}};
  table.notes = {"`nsobench replay DIR --run ID` prints the iterations of a run."};
  for (const bool solved : {false, true}) {
    for (const RunRow& run : data.runs) {
      const Competitor& who = data.competitors[run.competitor];
      const Case& instance = data.cases[run.instance];
      const Condition& condition = data.conditions[instance.condition];
      if ((who.from_csv ? run.status == Status::kConverged
                        : data.error(run) <= std::max(tolerance, 10 * condition.eta)) != solved)
        continue;
      const std::string status(who.from_csv ? (solved ? "success (CSV)" : "failure (CSV)")
                                            : to_string(run.status));
      table.rows.push_back({who.label, instance.label,
                            condition.model.empty() ? cell(condition.eta, 12) : condition.label(),
                            status, cell(relative_error(run.f, instance.f_star), 2),
                            cell(instance.shown(run.f), 9), cell(run.violation, 2),
                            cell(run.evaluations, 12),
                            who.from_csv ? "-" : cell(run.iterations, 12),
                            who.from_csv ? "-" : cell(run.seconds), run.id});
    }
  }
  return table;
}

Section failures(const Dataset& data) {
  Table table{"failures",
              "Runs that could not finish",
              {"solver", "problem", "noise", "status", "message"}};
  for (const RunRow& run : data.runs) {
    if (!failed(run.status)) continue;
    const Case& instance = data.cases[run.instance];
    table.rows.push_back({data.competitors[run.competitor].label, instance.label,
                          data.conditions[instance.condition].label(),
                          std::string(to_string(run.status)), printable(run.message, 600)});
  }
  if (table.rows.empty())
    return {"Failures",
            {"No run crashed, timed out, met an oracle or numerical error, or was unsupported."}};
  return {"Failures", {}, {table}};
}

Section provenance(const Dataset& data, const std::string& command) {
  constexpr std::size_t kMostCommands = 20;
  Section section{"Provenance"};
  for (const auto& [folder, manifest] : data.folders) {
    const Build& build = manifest.build;
    Table table{"",
                folder.string(),
                {"item", "value"},
                {{"nsobench", build.version},
                 {"commit", build.commit},
                 {"compiler", build.compiler},
                 {"flags", build.flags},
                 {"processor", manifest.processor}}};
    if (!manifest.nlopt_version.empty()) table.rows.push_back({"NLopt", manifest.nlopt_version});
    for (std::size_t i = 0; i < std::min(manifest.commands.size(), kMostCommands); ++i)
      table.rows.push_back({"made by", manifest.commands[i]});
    if (!manifest.specs.empty())
      table.rows.push_back({"spec", printable(manifest.specs.back(), 2000)});
    table.rows.push_back({"to verify", "nsobench replay " + shell_word(folder.string())});
    section.tables.push_back(table);
  }
  for (const Path& file : data.csv_files)
    section.paragraphs.push_back("Outside results: " + file.string());
  if (!command.empty()) section.paragraphs.push_back("This page: " + command);
  return section;
}

}  // namespace

void add_runs_and_provenance(Page& page, const Dataset& data, const std::string& command,
                             double tolerance) {
  page.runs = runs_table(data, tolerance);
  page.closing = {failures(data), provenance(data, command)};
}

}  // namespace nso
