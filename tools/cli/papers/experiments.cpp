#include "papers/experiments.h"

#include <array>
#include <utility>
#include <vector>

#include "command.h"
#include "nso/bench/sweep.h"
#include "nso/linalg.h"

namespace nso::cli {
namespace {

constexpr std::array kExperiments{
    R"({"problems": ["lv25"], "solvers": [{"name": "ncvx", "sweep": {"preset": ["paper", "robust"]}}]})",
    R"({"problems": ["lv25"], "solvers": [{"name": "ncvx", "set": {"preset": "paper", "carry_gamma": true, "increase": 1e6}, "sweep": {"gamma_start": [10, 30]}}]})",
    R"({"problems": ["constrained", "group1"], "solvers": ["ralg", {"name": "penalty", "sweep": {"preset": ["paper", "robust"]}}]})",
    R"({"problems": ["group2"], "solvers": [{"name": "penalty", "sweep": {"preset": ["paper", "robust"]}}], "replicates": 5})",
    R"({"problems": ["lv25"], "solvers": ["level"], "sweep": {"eta": [0, 1e-6, 1e-4, 1e-2]}, "replicates": 5})",
    R"({"problems": ["lv25"], "solvers": [{"name": "level", "set": {"preset": "paper"}}], "sweep": {"eta": [0, 1e-6, 1e-4, 1e-2]}})",
    R"({"problems": ["lv25-convex"], "solvers": [{"name": "aqnb", "sweep": {"updates": [true, false]}}]})",
};

}  // namespace

void run_experiments(SweepOptions options) {
  for (const char* experiment : kExperiments) {
    run_sweep(Plan(parse_spec(experiment, "reproduce")), options, say);
    options.fresh = false;
  }
}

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

}  // namespace nso::cli
