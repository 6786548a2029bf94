// large10 with bounds: Karmitsa, Report B 4/2007, University of Jyväskylä.

#include <cstddef>
#include <numbers>
#include <vector>

#include "families.h"
#include "nso/math.h"

namespace nso {
namespace {

// Every second variable is held in an interval of length 1 that begins 0.1 above its unbounded
// minimiser. Problem 8 has intervals of its own at both ends.
Problem boxed(Problem problem, std::size_t number) {
  const std::size_t n = problem.x0.size();
  const double minimiser = number == 3 || number == 8   ? 1 / std::numbers::sqrt2
                           : number == 4 || number == 5 ? 1
                                                        : 0;
  problem.lower.assign(n, -kInfinity);
  problem.upper.assign(n, kInfinity);
  for (std::size_t i = 1; i < n; i += 2) {
    const bool at_end = number == 8 && (i == 1 || i + 1 == n);
    problem.lower[i] = !at_end ? minimiser + 0.1 : i + 1 == n ? 0.1 : 0.68;
    problem.upper[i] = problem.lower[i] + 1;
  }
  clamp_to_bounds(problem.lower, problem.upper, problem.x0);
  problem.f_star.reset();
  if (number == 1) problem.f_star = 0.01;
  if (number == 6) problem.f_star = math::log(1.1);
  return problem;
}

}  // namespace

std::vector<Family> box10_families() {
  std::vector<Family> families = large10_families();
  for (std::size_t k = 0; k < families.size(); ++k) {
    families[k].name = "box10-" + std::to_string(k + 1);
    families[k].make = [k, make = families[k].make](std::size_t n, Random& random) {
      return boxed(make(n, random), k + 1);
    };
  }
  return families;
}

}  // namespace nso
