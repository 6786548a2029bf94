#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "nso/options.h"
#include "nso/summary.h"
#include "nso/task.h"

namespace nso {

// A method with every option decided.
struct Solver {
  Settings settings;
  std::function<Result(const Task&)> solve;
  std::int64_t revision = 1;  // raised in any release that changes the results
  bool counts_iterations = true;
};

// A method as seen by code that knows it only by name.
struct Method {
  std::string name;
  std::string description;
  std::vector<OptionInfo> options;
  // Applies `preset` first, then the other settings. Throws std::invalid_argument.
  std::function<Solver(const Settings&)> configure;

  std::vector<std::string> option_names() const;
};

const std::vector<Method>& methods();
const Method& find_method(std::string_view name);

// A method chosen by name at run time, as in make_solver("ncvx", {{"m", 0.1}}).
inline Solver make_solver(std::string_view name, const Settings& settings = {}) {
  return find_method(name).configure(settings);
}

inline Result solve(const Task& task, const Solver& solver) {
  return solver.solve(task);
}

inline Result solve(const Task& task, std::string_view name) {
  return make_solver(name).solve(task);
}

}  // namespace nso
