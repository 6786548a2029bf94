#include "applications/eigenvalue.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "applications/top_eigenpair.h"

namespace nso {
namespace {

double bound_at(const Semidefinite& program, ConstSpan x, Span g) {
  std::vector<Columns> blocks;
  blocks.reserve(program.orders.size());
  for (const std::size_t order : program.orders) blocks.emplace_back(order, order);
  for (const Semidefinite::Entry& entry : program.entries) {
    Columns& block = blocks[entry.block];
    block[entry.i][entry.j] += (entry.matrix == 0 ? 1 : -x[entry.matrix - 1]) * entry.value;
    block[entry.j][entry.i] = block[entry.i][entry.j];
  }
  double largest = -kInfinity;
  std::size_t top = blocks.size();
  Values vector;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    Values candidate(blocks[b].length());
    const double value = top_eigenpair(blocks[b], candidate);
    if (value <= largest) continue;
    largest = value;
    top = b;
    vector = std::move(candidate);
  }
  copy(program.c, g);
  for (const Semidefinite::Entry& entry : program.entries) {
    if (entry.matrix == 0 || entry.block != top) continue;
    g[entry.matrix - 1] -= program.trace * (entry.i == entry.j ? 1 : 2) * entry.value *
                           vector[entry.i] * vector[entry.j];
  }
  // Where F_i is the identity, f does not depend on x_i, but the sum above leaves rounding.
  const double rounding = 8 * kRoundoff * static_cast<double>(vector.size());
  for (std::size_t i = 0; i < g.size(); ++i) {
    if (std::abs(g[i]) <= rounding * std::abs(program.c[i])) g[i] = 0;
  }
  return program.trace * largest + dot(program.c, x);
}

}  // namespace

Problem eigenvalue_bound(Semidefinite program) {
  const auto shared = std::make_shared<const Semidefinite>(std::move(program));
  return unconstrained(Values(shared->c.size()), std::nullopt, Shape::kConvex,
                       [shared](ConstSpan x, Span g) { return bound_at(*shared, x, g); });
}

// A relaxed maximum cut. Y = V V' has unit diagonal, S is positive semidefinite with S V = 0, and
// F_0 = Diag(x*) - S. Then Y and x* are feasible, and both have the value sum of x*.
Problem planted_eigenvalue_bound(std::size_t n, Random& random) {
  const std::size_t rank = std::min<std::size_t>(3, n - 1);
  Columns basis(n, rank);
  Values row(rank);
  for (std::size_t i = 0; i < n; ++i) {
    random.unit_vector(row);
    for (std::size_t k = 0; k < rank; ++k) basis[k][i] = row[k];
  }
  const auto project = [&](Span v, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) axpy(-dot(basis[k], v), basis[k], v);
  };
  for (std::size_t k = 0; k < rank; ++k) {
    project(basis[k], k);
    scale(1 / norm(basis[k]), basis[k]);
  }
  Columns slack(n, n);
  Values v(n);
  for (std::size_t term = 0; term < 2 * n; ++term) {
    random.unit_vector(v);
    project(v, rank);
    for (std::size_t i = 0; i < n; ++i) axpy(v[i], v, slack[i]);
  }
  Semidefinite program{{n}, Values(n, 1), {}, static_cast<double>(n)};
  double optimum = 0;
  for (std::size_t j = 0; j < n; ++j) {
    const double planted = random.uniform(0, 2);
    optimum += planted;
    for (std::size_t i = 0; i <= j; ++i)
      program.entries.push_back({0, 0, i, j, (i == j ? planted : 0) - slack[i][j]});
    program.entries.push_back({j + 1, 0, j, j, 1});
  }
  Problem problem = eigenvalue_bound(std::move(program));
  problem.f_star = optimum;
  return problem;
}

}  // namespace nso
