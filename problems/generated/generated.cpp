// Seeded problems built around a known minimum of 0, for testing a solver away from the classics.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "generated/quadratics.h"

namespace nso {
namespace {

// `count` vectors with a positive combination that is zero.
std::vector<Values> balanced_vectors(std::size_t count, std::size_t n, Random& random) {
  std::vector<Values> vectors;
  Values last(n);
  for (std::size_t k = 1; k < count; ++k) {
    vectors.push_back(normal_vector(n, random));
    axpy(-random.uniform(0.2, 1) / std::sqrt(static_cast<double>(count)), vectors.back(), last);
  }
  vectors.push_back(last);
  return vectors;
}

// Moves the minimiser from the origin to a random point, and starts at another.
Problem shifted(std::size_t n, Random& random, Shape shape, const Objective& objective) {
  const Values solution = normal_vector(n, random);
  Values x0 = normal_vector(n, random);
  axpy(1, solution, x0);
  return unconstrained(x0, 0, shape, [=, offset = Values(n)](ConstSpan x, Span g) mutable {
    subtract(x, solution, offset);
    return objective(offset, g);
  });
}

// n convex quadratics, of which about half meet at the minimiser.
Problem random_maxquad(std::size_t n, Random& random) {
  std::vector<Values> slopes = balanced_vectors(n / 2 + 1, n, random);
  const std::size_t active = slopes.size();
  while (slopes.size() < n) slopes.push_back(normal_vector(n, random));
  MaxOfQuadratics function;
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    Values a(n * n);
    for (std::size_t term = 1; term <= n; ++term) {
      const Values v = normal_vector(n, random);
      const double weight = 1 / static_cast<double>(term * term + n);
      for (std::size_t i = 0; i < n; ++i) axpy(weight * v[i], v, Span(a).subspan(i * n, n));
    }
    function.add(a, slopes[k], k < active ? 0 : -random.uniform());
  }
  return shifted(n, random, Shape::kConvex, function);
}

// 3n planes, of which n + 1 meet at the minimiser.
Problem random_polyhedron(std::size_t n, Random& random) {
  std::vector<Values> slopes = balanced_vectors(n + 1, n, random);
  Values heights(n + 1);
  while (slopes.size() < 3 * n) {
    slopes.push_back(normal_vector(n, random));
    heights.push_back(-random.uniform());
  }
  return shifted(n, random, Shape::kConvex, [=](ConstSpan x, Span g) {
    std::size_t top = 0;
    double highest = -kInfinity;
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const double value = dot(slopes[k], x) + heights[k];
      if (value <= highest) continue;
      highest = value;
      top = k;
    }
    copy(slopes[top], g);
    return highest;
  });
}

// Robust phase retrieval: the mean of |(a.x)^2 - (a.x*)^2| over 6n measurements.
Problem random_phase(std::size_t n, Random& random) {
  const Values solution = normal_vector(n, random);
  std::vector<Values> rows(6 * n);
  Values readings;
  for (Values& row : rows) {
    row = normal_vector(n, random);
    readings.push_back(square(dot(row, solution)));
  }
  Values x0 = normal_vector(n, random);
  blend(0.4, x0, 1, solution, x0);
  return unconstrained(x0, 0, Shape::kNonconvex, [=](ConstSpan x, Span g) {
    const double share = 1 / static_cast<double>(rows.size());
    double f = 0;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double projection = dot(rows[k], x);
      const double residual = square(projection) - readings[k];
      f += share * std::abs(residual);
      axpy(2 * share * sign_of(residual) * projection, rows[k], g);
    }
    return f;
  });
}

// |x|^2 / 10 and a sum of n / 2 curved kinks |a.x + (b.x)^2 / 4|.
Problem random_kinks(std::size_t n, Random& random) {
  std::vector<std::pair<Values, Values>> kinks(std::max<std::size_t>(1, n / 2));
  for (auto& [a, b] : kinks) {
    a = normal_vector(n, random);
    b.resize(n);
    random.unit_vector(b);
  }
  return shifted(n, random, Shape::kNonconvex, [=](ConstSpan x, Span g) {
    double f = 0.1 * dot(x, x);
    axpy(0.2, x, g);
    for (const auto& [a, b] : kinks) {
      const double bend = dot(b, x);
      const double residual = dot(a, x) + 0.25 * square(bend);
      f += std::abs(residual);
      axpy(sign_of(residual), a, g);
      axpy(sign_of(residual) * 0.5 * bend, b, g);
    }
    return f;
  });
}

}  // namespace

std::vector<Family> generated_families() {
  return {{"random-maxquad", random_maxquad, 10, 200, true},
          {"random-polyhedron", random_polyhedron, 10, 2000, true},
          {"random-phase", random_phase, 10, 2000, true},
          {"random-kinks", random_kinks, 10, 2000, true}};
}

}  // namespace nso
