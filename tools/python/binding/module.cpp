// nsobench._core: the C++ library, with no conveniences. Those are in the package.

#include "binding.h"

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  module.attr("version") = NSO_VERSION;
  nso::python::bind_minimize(module);
  nso::python::bind_problems(module);
}
