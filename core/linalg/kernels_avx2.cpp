#include <sleef.h>

#include "linalg/kernel_loops.h"

namespace nso {

using Pack = double __attribute__((vector_size(32)));

const Kernels kAvx2Kernels =
    Loops<Pack>::table<Sleef_cinz_expd4_u10avx, Sleef_cinz_logd4_u10avx, Sleef_cinz_sind4_u10avx,
                       Sleef_cinz_cosd4_u10avx>("avx2");

}  // namespace nso
