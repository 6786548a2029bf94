#include "applications/held_karp.h"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "nso/math.h"

namespace nso {
namespace {

// Both return a length, and take each edge that they use off g at its two ends.

// Prim's algorithm on every city but the first.
double spanning_tree(const Columns& distances, ConstSpan x, Span g) {
  struct Outside {
    std::size_t city, neighbour;
    double gap;  // to the tree
  };
  std::vector<Outside> outside;
  for (std::size_t city = 2; city < x.size(); ++city) outside.push_back({city, 1, kInfinity});
  double length = 0;
  for (std::size_t newest = 1; !outside.empty(); outside.pop_back()) {
    const ConstSpan row = distances[newest];
    Outside* nearest = outside.data();
    for (Outside& other : outside) {
      const double edge = row[other.city] + x[newest] + x[other.city];
      if (edge < other.gap) other = {other.city, newest, edge};
      if (other.gap < nearest->gap) nearest = &other;
    }
    length += nearest->gap;
    newest = nearest->city;
    g[newest] -= 1;
    g[nearest->neighbour] -= 1;
    *nearest = outside.back();
  }
  return length;
}

double two_shortest_edges(const Columns& distances, ConstSpan x, Span g) {
  const auto edge = [&](std::size_t city) { return distances[0][city] + x[0] + x[city]; };
  std::size_t first = 1;
  std::size_t second = 2;
  for (std::size_t city = 2; city < x.size(); ++city) {
    if (edge(city) < edge(second)) second = city;
    if (edge(second) < edge(first)) std::swap(first, second);
  }
  g[0] -= 2;
  g[first] -= 1;
  g[second] -= 1;
  return edge(first) + edge(second);
}

}  // namespace

Problem held_karp(Columns distances) {
  const auto shared = std::make_shared<const Columns>(std::move(distances));
  Problem problem = unconstrained(
      Values(shared->length()), std::nullopt, Shape::kConvex, [shared](ConstSpan x, Span g) {
        fill(g, 2);
        double bound = spanning_tree(*shared, x, g) + two_shortest_edges(*shared, x, g);
        for (const double penalty : x) bound -= 2 * penalty;
        return -bound;
      });
  problem.maximize = true;
  return problem;
}

// Under the planted penalties no edge is shorter than kShortest, and the tour 1, 2, ..., n in a
// shuffled order has only such edges. So it is a shortest 1-tree, and every degree is 2.
Problem planted_held_karp(std::size_t n, Random& random) {
  constexpr double kShortest = 100;
  n = std::max<std::size_t>(n, 3);
  const std::vector<std::size_t> place = shuffled(n, random);
  Values penalties(n);
  double optimum = 0;
  for (double& penalty : penalties) {
    penalty = random.uniform(-20, 20);
    optimum += kShortest - 2 * penalty;
  }
  Columns distances(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const std::size_t ahead = (place[i] + n - place[j]) % n;
      const auto apart = static_cast<double>(std::min(ahead, n - ahead) - 1);
      distances[i][j] = distances[j][i] =
          kShortest + 3 * apart * random.uniform() - penalties[i] - penalties[j];
    }
  }
  Problem problem = held_karp(std::move(distances));
  problem.f_star = -optimum;
  return problem;
}

}  // namespace nso
