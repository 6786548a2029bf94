// The commands that work on one problem: solve, serve and check-oracle.

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iostream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "command.h"
#include "nso/bench/check_oracle.h"
#include "nso/bench/external.h"
#include "nso/bench/pool.h"
#include "nso/linalg.h"
#include "nso/names.h"
#include "nso/report/table.h"
#include "spec_flags.h"

namespace nso::cli {
namespace {

const Flag kOracle{"oracle", "CMD", "a problem given by a command"};
const Flag kPlugin{"plugin", "LIB", "a problem given by a shared library"};
const Flag kSeed{"seed", "N", "seed of everything random (1)"};
const Flag kReplicate{"replicate", "N", "which replicate, from 0 (0)"};

ProblemSpec chosen_problem(const Arguments& arguments) {
  if (arguments.words.size() + arguments.all("oracle").size() + arguments.all("plugin").size() !=
      1) {
    throw std::invalid_argument("name one problem, or give --oracle CMD or --plugin LIB");
  }
  if (!arguments.words.empty()) return {canonical_problem_id(arguments.words[0])};
  const bool command = arguments.has("oracle");
  return {"",
          {command ? Source::Kind::kCommand : Source::Kind::kPlugin,
           arguments.required(command ? "oracle" : "plugin"),
           std::filesystem::current_path().string()}};
}

std::int64_t replicate_of(const Arguments& arguments) {
  return arguments.whole("replicate", 0, kMostRuns, 0);
}

Values chosen_start(const Arguments& arguments, const ProblemSpec& problem) {
  Values x0;
  const std::string list = arguments.text("x0", "");
  for (std::size_t start = 0; arguments.has("x0") && start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    x0.push_back(parse_number("an entry of --x0", list.substr(start, end - start)));
    start = end + 1;
  }
  if (!all_finite(x0)) throw std::invalid_argument("--x0 has an entry that is not finite");
  if (x0.empty() || !problem.source.built_in()) return x0;
  const std::size_t n = make_problem(problem.name).x0.size();
  if (x0.size() != n)
    throw std::invalid_argument(
        fmt::format("--x0 has {} entries, but {} has {} variables", x0.size(), problem.name, n));
  return x0;
}

std::string summary_text(const Record& record) {
  constexpr std::size_t kMostEntries = 10;
  std::vector<std::string> entries;
  for (std::size_t i = 0; i < std::min(record.x.size(), kMostEntries); ++i)
    entries.push_back(cell(record.x[i], 8));
  if (record.x.size() > kMostEntries)
    entries.push_back(fmt::format("... ({} in all)", record.x.size()));
  return fmt::format(
      "{}\nstatus       {}: {}\nf            {}\nerror        {}\nviolation    {}\nx            "
      "{}\n"
      "evaluations  {}\niterations   {} ({} serious, {} null)\nseconds      {}\n",
      describe(record), to_string(record.status), printable(record.message), cell(record.f, 12),
      cell(record.error, 2), cell(record.violation, 2), join(entries, " "), record.evaluations,
      record.iterations, record.serious_steps, record.null_steps, cell(record.seconds));
}

Exit solve(const Arguments& arguments) {
  Spec spec;
  spec.problems = {chosen_problem(arguments)};
  spec.solvers = {{kDefaultSolver}};
  apply_spec_flags(arguments, spec);
  if (arguments.has("noise")) override_setting(spec, "eta=" + arguments.text("noise", ""));
  externals_of(spec);
  const Plan plan(spec);
  RunSpec run = plan[0];
  run.replicate = replicate_of(arguments);
  run.x0 = chosen_start(arguments, run.problem);
  std::string line;
  run_pool({1, [&](std::size_t) { return run; },
            [&](std::size_t, Status, std::string_view record) { line = record; }},
           {1, spec.timeout, spec.memory_limit_mb});
  const Record record = parse_record(line);
  // Only now is the size of an outside problem known.
  if (!run.x0.empty() && record.n > 0 && record.n != std::ssize(run.x0))
    throw std::invalid_argument(record.message);
  std::cout << (arguments.has("json") ? line + "\n" : summary_text(record));
  return kDone;
}

std::int64_t seed_of(const Arguments& arguments) {
  return arguments.whole("seed", 0, 0x1p53 - 1, 1);
}

Exit serve_problem(const Arguments& arguments) {
  std::ios::sync_with_stdio(false);
  serve(make_problem(arguments.words[0], replicate_of(arguments),
                     static_cast<std::uint64_t>(seed_of(arguments))),
        std::cin, std::cout);
  return kDone;
}

Exit check(const Arguments& arguments) {
  const ProblemSpec chosen = chosen_problem(arguments);
  const auto points = static_cast<std::size_t>(arguments.whole("points", 2, 1000, 30));
  Spec limits;
  set_spec_number(limits, "timeout", arguments.text("timeout", "600"));
  try {
    const Problem problem =
        open_problem(chosen, 0, seed_of(arguments), deadline_after(limits.timeout));
    const OracleCheck found =
        check_oracle(problem, points, static_cast<std::uint64_t>(seed_of(arguments)));
    for (const std::string& fault : found.faults) std::cout << "fault: " << fault << "\n";
    std::cout << fmt::format(
        "{}: {} at {} points; {} slopes confirmed, {} undecided; f {} on {} pairs of points{}\n",
        printable(problem.id), found.faults.empty() ? "passed" : "FAILED", found.points,
        found.confirmed, found.undecided, found.looks_convex ? "looks convex" : "is not convex",
        found.cuts, problem.convex ? "" : " and is not declared so");
    return found.faults.empty() ? kDone : kCheckFailed;
  } catch (const RunAborted& abort) {
    std::cout << "fault: " << abort.what() << "\n";
    return kCheckFailed;
  }
}

}  // namespace

Command solve_command() {
  return {"solve",
          "PROBLEM | --oracle CMD | --plugin LIB",
          "Solve one problem.",
          0,
          1,
          {kOracle,
           kPlugin,
           {"solver", "NAME", "the method (vmb)"},
           kSetFlag,
           {"x0", "A,B,...", "another start"},
           {"noise", "ETA", "noise level (0)"},
           kSeed,
           kReplicate,
           kBudgetFlag,
           kTimeoutFlag,
           {"json", "", "print the record"}},
          {"maxquad", "tr48 --solver ncvx --set preset=paper --json",
           "--oracle 'python3 my_problem.py'"},
          solve};
}

Command serve_command() {
  return {"serve",
          "PROBLEM",
          "Answer the oracle protocol for a built-in problem, on stdin and stdout.",
          1,
          1,
          {kSeed, kReplicate},
          {R"(cb2 <<< '{"op":"eval","x":[1,1]}')"},
          serve_problem};
}

Command check_oracle_command() {
  return {"check-oracle",
          "PROBLEM | --oracle CMD | --plugin LIB",
          "Test subgradients by finite differences, and a claim of convexity.",
          0,
          1,
          {kOracle,
           kPlugin,
           {"points", "N", "how many points to test (30)"},
           kSeed,
           {"timeout", "SECONDS", "for the whole check (600)"}},
          {"--oracle 'python3 my_problem.py'", "shell-dual"},
          check};
}

}  // namespace nso::cli
