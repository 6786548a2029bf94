#include <array>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "trial.h"

namespace nso::tune {
namespace {

std::string id_of(const char* family, int n, int draw) {
  return std::string(family) + ":" + std::to_string(n) + ":" + std::to_string(draw);
}

}  // namespace

std::vector<Trial> tuning_trials() {
  std::vector<Trial> trials;
  int draw = 1000;
  const auto add = [&](const char* family, std::initializer_list<int> sizes,
                       const Variation& variation) {
    for (const int n : sizes) trials.push_back({id_of(family, n, ++draw), variation});
  };
  const Variation hidden{.hide_convexity = true};
  for (const char* family :
       {"random-maxquad", "random-polyhedron", "random-phase", "random-kinks", "planted-sum",
        "planted-max", "planted-smooth", "planted-cones", "random-system", "random-chain"}) {
    add(family, {2, 3, 4, 5, 6, 8, 10, 14, 20, 30, 50}, hidden);
    add(family, {2, 4, 6, 10, 20}, {.perturb = 3, .hide_convexity = true});
    add(family, {3, 8, 16}, {.units = 2, .hide_convexity = true});
    add(family, {3, 8, 16, 40}, {.units = 8, .shift = 10});
    add(family, {5, 15, 70}, {});
    add(family, {3, 10}, {.eta = 1e-4});
  }
  for (const char* family :
       {"held-karp", "set-covering", "eigenvalue", "hinge", "deviations", "basis-pursuit"}) {
    add(family, {12, 25, 50}, {});
    add(family, {16, 30}, hidden);
  }
  for (const char* family : {"random-fit", "random-system", "random-constrained"}) {
    add(family, {2, 3, 4, 4, 5, 6, 6, 7, 8, 8, 10, 10, 12}, {});
    add(family, {3, 6, 10}, {.units = 4, .c_scale = 1e4});
  }
  for (const char* family : {"random-chain", "random-system", "held-karp", "set-covering", "hinge"})
    add(family, {110, 120}, {});
  add("eigenvalue", {40, 60}, {});
  add("group2", {3, 4, 5, 6, 7, 8, 9, 10}, {});
  return trials;
}

std::vector<Trial> campaign_trials() {
  constexpr std::array<std::pair<int, int>, 12> kDrawsBySize{{{1000, 1},
                                                              {400, 3},
                                                              {150, 10},
                                                              {60, 25},
                                                              {30, 50},
                                                              {20, 60},
                                                              {12, 60},
                                                              {8, 60},
                                                              {6, 60},
                                                              {4, 60},
                                                              {3, 60},
                                                              {2, 60}}};
  const std::array<Variation, 5> variations{
      {{.units = 8, .shift = 100}, {}, {.units = 8}, {.shift = 1e4}, {.units = 4, .shift = 1}}};
  std::vector<Trial> trials;
  for (const auto& [n, draws] : kDrawsBySize) {
    for (int draw = 1; draw <= draws; ++draw) {
      for (const char* family : {"planted-sum", "planted-max", "planted-smooth", "planted-cones"})
        trials.push_back(
            {id_of(family, n, draw), variations.at(trials.size() % variations.size())});
    }
  }
  return trials;
}

}  // namespace nso::tune
