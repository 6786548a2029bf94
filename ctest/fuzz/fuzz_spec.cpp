#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "nso/bench/plan.h"

namespace {

// Large plans are legal but slow to list, and their size is tested elsewhere.
bool is_small(const nso::Spec& spec) {
  return nso::to_json(spec).size() < 2000 && spec.grid.sample_count < 30 &&
         std::all_of(spec.solvers.begin(), spec.solvers.end(),
                     [](const auto& solver) { return solver.grid.sample_count < 30; });
}

}  // namespace

// Any input is either refused or gives a spec whose own JSON has the same plan.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    const nso::Spec spec = nso::parse_spec({data, size}, "fuzz", "/nonexistent");
    if (!is_small(spec)) return 0;
    const nso::Plan plan(spec);
    const nso::Plan again(nso::parse_spec(nso::to_json(plan.spec()), "again"));
    if (plan.size() != again.size() || plan[plan.size() - 1].id() != again[plan.size() - 1].id())
      std::abort();
  } catch (const std::invalid_argument& error) {
    if (std::string_view(error.what()).starts_with("again:")) std::abort();
  }
  return 0;
}
