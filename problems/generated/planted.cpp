// Seeded convex problems with a planted minimiser, bounds and linear rows, for testing verdicts.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "families.h"
#include "nso/math.h"

namespace nso {
namespace {

// A convex function with its minimum 0 at the origin.
using Bowl = Objective;

// Rows of at most eight entries, among them the diagonal one, so that large sizes stay cheap.
SparseMatrix sparse_rows(std::size_t count, std::size_t n, Random& random) {
  SparseMatrix rows;
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<SparseMatrix::Entry> entries{{k % n, 2}};
    for (int extra = 0; extra < 7; ++extra) {
      const std::size_t column = random.bits() % n;
      entries.push_back({column, 0.5 * random.normal()});
    }
    rows.add_row(entries);
  }
  return rows;
}

// Lopsided kinks along some directions, and curvature along all.
Bowl sum_of_kinks(std::size_t n, Random& random) {
  const SparseMatrix rows = sparse_rows(1 + random.bits() % n, n, random);
  Values tilts(rows.rows());
  for (double& tilt : tilts) tilt = random.uniform(-0.8, 0.8);
  return [=](ConstSpan x, Span g) {
    double f = 0.5 * dot(x, x);
    axpy(1, x, g);
    for (std::size_t k = 0; k < rows.rows(); ++k) {
      const double residual = rows.dot(k, x);
      f += (sign_of(residual) + tilts[k]) * residual;
      rows.axpy(sign_of(residual) + tilts[k], k, g);
    }
    return f;
  };
}

// The largest of n absolute values, with a tilt that no other term outweighs: a polyhedron.
Bowl maximum_of_planes(std::size_t n, Random& random) {
  const SparseMatrix rows = sparse_rows(n, n, random);
  Values tilt(n);
  for (std::size_t k = 0; k < n; ++k)
    rows.axpy(random.uniform(-0.8, 0.8) / static_cast<double>(n), k, tilt);
  return [=](ConstSpan x, Span g) {
    for (std::size_t k = 0; k < n; ++k) g[k] = rows.dot(k, x);
    const std::size_t top = first_largest_magnitude(g);
    const double residual = g[top];
    copy(tilt, g);
    rows.axpy(sign_of(residual), top, g);
    return std::abs(residual) + dot(tilt, x);
  };
}

// Squares and fourth powers, with weights over two decades.
Bowl smooth_bowl(std::size_t n, Random& random) {
  const SparseMatrix rows = sparse_rows(2 * n, n, random);
  Values weights(rows.rows());
  for (double& weight : weights) weight = math::pow(10, random.uniform(-2, 0));
  return [=](ConstSpan x, Span g) {
    double f = 0;
    for (std::size_t k = 0; k < rows.rows(); ++k) {
      const double r = rows.dot(k, x);
      f += weights[k] * r * r * (1 + 0.1 * r * r);
      rows.axpy(weights[k] * r * (2 + 0.4 * r * r), k, g);
    }
    return f;
  };
}

// Euclidean norms of triples, every other one at its tip and the rest on a smooth part.
Bowl sum_of_cones(std::size_t n, Random& random) {
  const SparseMatrix rows = sparse_rows(3 * (1 + n / 2), n, random);
  return [=](ConstSpan x, Span g) {
    double f = 0;
    for (std::size_t k = 0; k < rows.rows(); k += 3) {
      const double lift = k % 2 == 0 ? 0 : 1;
      const std::array<double, 4> r{rows.dot(k, x), rows.dot(k + 1, x), rows.dot(k + 2, x), lift};
      const double length = norm(r);
      f += length - lift;
      for (std::size_t j = 0; j < 3 && length > 0; ++j) rows.axpy(r[j] / length, k + j, g);
    }
    return f;
  };
}

// Each of these holds some of its limits at the solution, and takes their multiples off `tilt`.

void plant_bounds(ConstSpan solution, Span tilt, Problem& problem, Random& random) {
  for (std::size_t i = 0; i < solution.size(); ++i) {
    const std::int64_t kind = random.integer(0, 5);
    problem.lower.push_back(kind == 0   ? solution[i]
                            : kind == 2 ? -kInfinity
                                        : solution[i] - random.uniform(0.1, 3));
    problem.upper.push_back(kind == 1   ? solution[i]
                            : kind == 3 ? kInfinity
                                        : solution[i] + random.uniform(0.1, 3));
    if (kind < 2) tilt[i] += (kind == 0 ? 1 : -1) * random.uniform(0.1, 1);
  }
}

void plant_rows(ConstSpan solution, Span tilt, Problem& problem, Random& random) {
  const std::size_t n = solution.size();
  LinearRows& rows = problem.linear;
  rows.matrix = sparse_rows(1 + random.bits() % (1 + n / 3), n, random);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const double value = rows.matrix.dot(r, solution);
    const std::int64_t kind = random.integer(0, 2);
    rows.lower.push_back(kind == 0   ? value
                         : kind == 1 ? -kInfinity
                                     : value - random.uniform(0.1, 2));
    rows.upper.push_back(kind < 2 ? value : value + random.uniform(0.1, 2));
    if (kind < 2) rows.matrix.axpy(-random.uniform(kind == 0 ? -1 : 0.1, 1), r, tilt);
  }
}

// f* + bowl(x - x*) + tilt . (x - x*), where the tilt is balanced by the limits that hold at x*.
// A draw has bounds, rows, both or neither.
Problem planted(std::size_t n, const Bowl& bowl, Random& random) {
  const Values solution = normal_vector(n, random);
  const double f_star = random.bits() % 2 == 0 ? 0 : 10 * random.normal();
  Problem problem{.id = {}, .x0 = normal_vector(n, random), .f_star = f_star, .convex = true};
  Values tilt(n);
  if (random.bits() % 2 == 0) plant_bounds(solution, tilt, problem, random);
  if (random.bits() % 2 == 0) plant_rows(solution, tilt, problem, random);
  problem.state([=, offset = Values(n)](ConstSpan x, double, Span g, Parts&) mutable {
    subtract(x, solution, offset);
    const double f = bowl(offset, g);
    axpy(1, tilt, g);
    return f_star + f + dot(tilt, offset);
  });
  return problem;
}

}  // namespace

std::vector<Family> planted_families() {
  const auto family = [](const char* name, Bowl (*bowl)(std::size_t, Random&)) {
    return Family{
        name, [bowl](std::size_t n, Random& random) { return planted(n, bowl(n, random), random); },
        10, 5000, true};
  };
  return {family("planted-sum", sum_of_kinks), family("planted-max", maximum_of_planes),
          family("planted-smooth", smooth_bowl), family("planted-cones", sum_of_cones)};
}

}  // namespace nso
