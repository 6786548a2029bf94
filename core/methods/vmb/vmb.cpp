#include "nso/vmb.h"

#include "methods/vmb/vmb_method.h"
#include "nso/option_table.h"

namespace nso {
namespace {

const OptionTable<VmbOptions>& table() {
  using O = VmbOptions;
  static const OptionTable<O> kTable({
      {"tolerance", &O::tolerance, Range::above(0), "Stop at this relative predicted decrease."},
      {"delta", &O::delta, Range::above(0),
       "Converged when the aggregate is this share of the typical subgradient."},
      {"epsilon", &O::epsilon, Range::above(0),
       "Cuts within this distance, relative to the size of x, are near."},
      {"first_step", &O::first_step, Range::above(0), "First step, relative to norm(x0)."},
      {"feasibility_tolerance", &O::feasibility_tolerance, Range::at_least(0),
       "Largest violation that counts as feasible."},
      {"dense_limit", &O::dense_limit, Range::closed(0, 5000),
       "Above this n the metric has limited memory."},
      {"bundle_size", &O::bundle_size, Range::automatic_or(3, 10000),
       "Most cuts kept; 0 chooses by n."},
  });
  return kTable;
}

}  // namespace

Result solve(const Task& task, const VmbOptions& options) {
  table().validate(options);
  Run run(task, options, {.constraints = true, .bounds = true, .capped_steps = false},
          options.feasibility_tolerance);
  VmbMethod(run, options, is_dense(options, task.x0.size()) ? kDenseTuning : kLimitedTuning)
      .minimize();
  return run.take_result();
}

Method vmb_method() {
  return table().method("vmb", "Variable-metric proximal bundle method, the default.",
                        [](const Task& task, const VmbOptions& o) { return solve(task, o); });
}

}  // namespace nso
