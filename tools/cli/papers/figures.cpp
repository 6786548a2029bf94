#include "papers/figures.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "nso/problems/problem.h"

namespace nso::cli {

Figure rate_figure(const std::vector<RateSeries>& all) {
  Figure figure{"aqnb-rate",
                Figure::Kind::kLines,
                "aqnb with and without updates",
                "A straight line is a linear rate; one that bends down is superlinear.",
                {"outer iteration"},
                {"distance to the minimiser", 10}};
  for (const RateSeries& series : all) {
    Curve& curve = figure.curves.emplace_back(Curve{
        series.problem + (series.updates ? ", BFGS" : ", no updates"), {}, figure.curves.size()});
    for (const double gap : series.distances)
      curve.points.push_back({static_cast<double>(curve.points.size() + 1), std::max(gap, 1e-16)});
  }
  return figure;
}

Figure surface_figure(char panel, const std::string& id) {
  constexpr int kSteps = 60;
  constexpr double kReach = 3;
  const Problem problem = make_problem(id);
  Figure figure{fmt::format("penalty-figure-1{}", panel),
                Figure::Kind::kSurface,
                fmt::format("Figure 1({}): {}", panel, id),
                "The objective above its feasible set.",
                {"x1", 0, -kReach, kReach},
                {"x2", 0, -kReach, kReach},
                {{"f", {}}}};
  for (int i = 0; i <= kSteps; ++i) {
    for (int j = 0; j <= kSteps; ++j) {
      const Values x{kReach * (2.0 * i / kSteps - 1), kReach * (2.0 * j / kSteps - 1)};
      Values g(2);
      Values gc(2);
      const OracleValue value = problem.evaluate(x, 0, g, gc);
      figure.curves[0].points.push_back({x[0], x[1], value.f, value.c <= 0 ? 1.0 : 0.0});
    }
  }
  return figure;
}

}  // namespace nso::cli
