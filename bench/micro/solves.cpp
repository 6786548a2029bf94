// Whole suites against vmb, and the growth of vmb's time per iteration with n.

#include <cstddef>
#include <string>

#include "nso/bench/execute.h"
#include "ratios.h"

namespace {

void solve_all(benchmark::State& state, const std::string& spec, bool per_iteration) {
  const nso::Plan plan(nso::parse_spec(spec, "benchmark"));
  while (state.KeepRunning()) {
    double evaluations = 0;
    double iterations = 0;
    double solved = 0;
    for (std::size_t i = 0; i < plan.size(); ++i) {
      const nso::Record record = nso::execute(plan[i]);
      evaluations += static_cast<double>(record.evaluations);
      iterations += static_cast<double>(record.iterations);
      solved += nso::solved(record, 1e-4) ? 1 : 0;
    }
    state.counters["evaluations"] = evaluations;
    state.counters[per_iteration ? "per" : "solved"] = per_iteration ? iterations : solved;
  }
}

void add(const std::string& name, const std::string& problems, const std::string& solver,
         int budget, bool per_iteration) {
  const std::string spec = R"({"problems": ")" + problems + R"(", "solvers": ")" + solver +
                           R"(", "max_evaluations": )" + std::to_string(budget) + "}";
  nso::micro::add(name, [=](benchmark::State& state) { solve_all(state, spec, per_iteration); });
}

}  // namespace

int main(int argc, char** argv) {
  for (const nso::Method& method : nso::all_solvers()) {
    const std::string& name = method.name;
    const bool rival = name == "vmb" || name == "ralg" || name == "nlopt-lbfgs";
    if (rival || name == "ncvx") add("lv25/" + name, "lv25", name, 10000, false);
    if (rival) add("large10/" + name, "large10", name, 10000, false);
  }
  for (const std::string& id : nso::expand_problem_name("large10")) {
    if (!id.starts_with("chained")) continue;
    const std::string family = id.substr(0, id.find(':'));
    for (const char* n : {"10000", "100000"}) {
      add(std::string("iteration-").append(family).append("/").append(n),
          std::string(family).append(":").append(n), "vmb", 200, true);
    }
  }
  return nso::micro::run(argc, argv);
}
