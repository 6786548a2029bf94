#include "nso/kernels.h"

#include <cstdlib>
#include <string_view>
#include <vector>

#include "linalg/kernel_loops.h"

namespace nso {

// Starts on the portable path, so that code run before main() has kernels too.
const Kernels* detail::active_kernels = &kPortableKernels;  // NOLINT(*-non-const-global-variables)

std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> found{&kPortableKernels};
#ifdef NSO_X86_KERNELS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2")) found.push_back(&kAvx2Kernels);
  if (__builtin_cpu_supports("avx512f")) found.push_back(&kAvx512Kernels);
#endif
  return found;
}

bool use_kernels(std::string_view name) {
  for (const Kernels* path : available_kernels()) {
    if (name != path->name) continue;
    detail::active_kernels = path;
    return true;
  }
  return false;
}

namespace {

[[maybe_unused]] const bool kChosenAtStart = [] {
  const char* wanted = std::getenv("NSO_KERNELS");
  return (wanted != nullptr && use_kernels(wanted)) ||
         use_kernels(available_kernels().back()->name);
}();

}  // namespace
}  // namespace nso
