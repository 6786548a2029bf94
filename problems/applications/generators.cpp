#include <vector>

#include "applications/eigenvalue.h"
#include "applications/fits.h"
#include "applications/held_karp.h"
#include "applications/set_covering.h"

namespace nso {

std::vector<Family> application_families() {
  return {{"held-karp", planted_held_karp, 100, kMostCities, true},
          {"set-covering", planted_set_covering, 200, 100000, true},
          {"eigenvalue", planted_eigenvalue_bound, 50, 1000, true},
          {"hinge", planted_hinge_fit, 50, 2000, true},
          {"deviations", planted_deviations_fit, 50, 2000, true},
          {"basis-pursuit", planted_basis_pursuit, 100, 2000, true}};
}

}  // namespace nso
