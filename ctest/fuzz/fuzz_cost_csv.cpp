#include <cstddef>
#include <cstdlib>
#include <stdexcept>

#include "nso/report/cost_csv.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    for (const nso::OutsideCost& cost : nso::parse_cost_csv({data, size}, "fuzz")) {
      if (cost.success && !(cost.cost >= 0)) std::abort();
    }
  } catch (const std::invalid_argument&) {
    return 0;
  }
  return 0;
}
