// One evaluation of each problem, against the first of its suite.

#include <string>

#include "nso/linalg.h"
#include "nso/problems/problem.h"
#include "ratios.h"

int main(int argc, char** argv) {
  for (const std::string suite : {"lv25", "large10"}) {
    for (const std::string& id : nso::expand_problem_name(suite)) {
      nso::micro::add(std::string(suite).append("/").append(id), [id](benchmark::State& state) {
        const nso::Problem problem = nso::make_problem(id);
        nso::Values g(problem.x0.size());
        while (state.KeepRunning()) {
          nso::fill(g, 0);
          benchmark::DoNotOptimize(problem.evaluate(problem.x0, 0, g, {}));
        }
      });
    }
  }
  return nso::micro::run(argc, argv);
}
