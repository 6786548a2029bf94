#include <sleef.h>

#include "linalg/kernel_loops.h"

namespace nso {
namespace {

using Pack = double __attribute__((vector_size(16)));

template <auto Function>
Pack each(Pack x) {
  return Pack{Function(x[0]), Function(x[1])};
}

}  // namespace

const Kernels kPortableKernels =
    Loops<Pack>::table<each<Sleef_cinz_expd1_u10purec>, each<Sleef_cinz_logd1_u10purec>,
                       each<Sleef_cinz_sind1_u10purec>, each<Sleef_cinz_cosd1_u10purec>>(
        "portable");

}  // namespace nso
