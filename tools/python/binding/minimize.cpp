
#include <cstddef>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "binding.h"
#include "nso/linalg.h"
#include "nso/method.h"

namespace nso::python {
namespace {

// Each call gets a new array, as the caller may keep or change it.
class PythonOracle : public Oracle {
 public:
  explicit PythonOracle(const nb::dict& task)
      : function_(task["function"]),
        tidy_(task["tidy"]),
        constraints_(task["constraints"]),
        point_(nb::object(task["x0"]).attr("copy")()),
        entries_(point_),
        copy_(point_.attr("copy")) {}

  nb::object array_of(ConstSpan x) {
    copy(x, entries_.span());
    return copy_();
  }

  OracleValue evaluate(ConstSpan /*x*/, double /*accuracy*/, Span /*g*/, Span /*gc*/) override {
    throw std::logic_error("the methods ask this oracle for its parts");
  }

  bool has_parts() const override { return true; }

  double evaluate_parts(ConstSpan x, double /*accuracy*/, Span g, Parts& parts) override {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    const double f = read_answer(function_(array_of(x)), g, parts.primal);
    if (parts.c.empty()) return f;
    const nb::object answer = constraints_(array_of(x));
    Doubles(answer[0]).copy_to(parts.c);
    Doubles(answer[1]).copy_to(parts.jacobian);
    return f;
  }

 private:
  // The usual answer is read here. Any other goes through Python, which converts it or names the
  // fault.
  double read_answer(const nb::object& answer, Span g, Values& primal) const {
    PyObject* raw = answer.ptr();
    if (PyTuple_Check(raw) && PyTuple_Size(raw) == 2 && PyFloat_Check(PyTuple_GetItem(raw, 0))) {
      if (const Doubles slopes(PyTuple_GetItem(raw, 1)); slopes.is_shaped_like(entries_)) {
        slopes.copy_to(g);
        return PyFloat_AsDouble(PyTuple_GetItem(raw, 0));
      }
    }
    const nb::object tidy = tidy_(answer);
    Doubles(tidy[1]).copy_to(g);
    const Doubles given(tidy[2]);
    primal.assign(given.span().begin(), given.span().end());
    return nb::cast<double>(tidy[0]);
  }

  nb::object function_, tidy_, constraints_, point_;
  Doubles entries_;
  nb::object copy_;
};

Values values_of(nb::handle array) {
  const Doubles entries(array);
  return {entries.span().begin(), entries.span().end()};
}

Traits traits_of(const nb::dict& task) {
  using Indices = std::vector<std::size_t>;
  Traits traits{.convex = nb::cast<bool>(task["convex"]),
                .noise = nb::cast<double>(task["noise"]),
                .lower = values_of(task["lower"]),
                .upper = values_of(task["upper"]),
                .linear = {{}, values_of(task["row_lower"]), values_of(task["row_upper"])},
                .inequalities = nb::cast<std::size_t>(task["inequalities"]),
                .equalities = nb::cast<std::size_t>(task["equalities"]),
                .maximize = nb::cast<bool>(task["maximize"]),
                .scale = values_of(task["scale"]),
                .time_limit = nb::cast<double>(task["time_limit"])};
  traits.linear.matrix =
      SparseMatrix::from_triplets(traits.linear.lower.size(), nb::cast<Indices>(task["rows"]),
                                  nb::cast<Indices>(task["columns"]), values_of(task["values"]));
  if (!task["warm_start"].is_none()) traits.warm_start = nb::cast<WarmStart*>(task["warm_start"]);
  return traits;
}

nb::dict fields_of(const Result& result) {
  nb::dict fields;
  fields["verdict"] = std::string(to_string(result.status));
  fields["status"] = static_cast<int>(result.status);
  fields["message"] = result.message;
  fields["fun"] = result.f;
  fields["violation"] = result.violation;
  fields["stationarity"] = result.stationarity;
  fields["lower_bound"] = result.lower_bound;
  fields["nfev"] = result.evaluations;
  fields["nit"] = result.iterations;
  fields["serious_steps"] = result.serious_steps;
  fields["null_steps"] = result.null_steps;
  fields["primal"] = result.primal;
  const Multipliers& found = result.multipliers;
  fields["multipliers"] =
      std::vector{found.bounds, found.linear, found.inequalities, found.equalities};
  return fields;
}

nb::dict minimize(const std::string& method, const Settings& settings, const nb::dict& given) {
  const Solver solver = make_solver(method, settings);
  PythonOracle oracle(given);
  const Values x0 = values_of(given["x0"]);
  Task task{oracle, x0, false, traits_of(given)};
  task.constrained = task.has_constraints();
  const nb::object watch = given["watch"];
  const nb::object log = given["log"];
  if (!watch.is_none() || !log.is_none()) {
    task.traits.callback = [&](const Progress& now) {
      if (!log.is_none()) log((now.iteration == 1 ? log_heading() : "") + log_line(now));
      return watch.is_none() || nb::cast<bool>(watch(oracle.array_of(now.x), now.f, now.violation,
                                                     now.iteration, now.evaluations));
    };
  }
  const Result result = solver.solve(task);
  nb::dict fields = fields_of(result);
  fields["x"] = oracle.array_of(result.x);
  return fields;
}

}  // namespace

void bind_minimize(nb::module_& module) {
  nb::class_<WarmStart>(module, "WarmStart", "What one solve of vmb has learnt, for the next.")
      .def(nb::init<>())
      .def_rw("same_function", &WarmStart::same_function,
              "Set it only if the function and all constraints are unchanged; its cuts are then "
              "used again.")
      .def_rw("cost_change", &WarmStart::cost_change,
              "The change in the costs of the primal vector, by which the next solve corrects the "
              "cuts.");
  module.def("minimize", minimize);
  module.def("methods", [] {
    std::map<std::string, std::string> descriptions;
    for (const Method& method : methods()) descriptions[method.name] = method.description;
    return descriptions;
  });
}

}  // namespace nso::python
