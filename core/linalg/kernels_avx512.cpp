#include <sleef.h>

#include "linalg/kernel_loops.h"

namespace nso {

using Pack = double __attribute__((vector_size(64)));

const Kernels kAvx512Kernels =
    Loops<Pack>::table<Sleef_cinz_expd8_u10avx512fnofma, Sleef_cinz_logd8_u10avx512fnofma,
                       Sleef_cinz_sind8_u10avx512fnofma, Sleef_cinz_cosd8_u10avx512fnofma>(
        "avx512");

}  // namespace nso
