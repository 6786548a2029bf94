#include "applications/set_covering.h"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace nso {

Problem set_covering(Covering covering) {
  Problem problem{.id = {},
                  .x0 = Values(covering.rows),
                  .convex = true,
                  .lower = Values(covering.rows),
                  .maximize = true};
  problem.state([data = std::make_shared<const Covering>(std::move(covering))](
                    ConstSpan x, double, Span g, Parts& parts) {
    double bound = 0;
    for (const double price : x) bound += price;
    fill(g, -1);
    parts.primal.assign(data->costs.size(), 0);
    for (std::size_t j = 0; j < data->costs.size(); ++j) {
      const double reduced = data->costs[j] - data->columns.dot(j, x);
      if (reduced >= 0) continue;
      bound += reduced;
      parts.primal[j] = 1;
      data->columns.axpy(1, j, g);
    }
    return -bound;
  });
  return problem;
}

// The columns of three partitions of the rows cost exactly their rows' planted prices, and all
// others more. A third of each is then a cover that costs the sum of the prices.
Problem planted_set_covering(std::size_t n, Random& random) {
  constexpr std::size_t kRowsPerColumn = 5;
  constexpr int kTightPartitions = 3;
  constexpr int kPartitions = 40;
  Values prices(n);
  double optimum = 0;
  for (double& price : prices) {
    price = std::max(0.0, random.uniform(-1, 3));
    optimum += price;
  }
  Covering covering{n, {}, {}};
  for (int partition = 0; partition < kPartitions; ++partition) {
    const std::vector<std::size_t> order = shuffled(n, random);
    for (std::size_t first = 0; first < n; first += kRowsPerColumn) {
      std::vector<SparseMatrix::Entry> entries;
      for (std::size_t k = first; k < std::min(first + kRowsPerColumn, n); ++k)
        entries.push_back({order[k], 1});
      covering.columns.add_row(entries);
      covering.costs.push_back(covering.columns.dot(covering.costs.size(), prices) +
                               (partition < kTightPartitions ? 0 : random.uniform(0, 5)));
    }
  }
  Problem problem = set_covering(std::move(covering));
  problem.f_star = -optimum;
  return problem;
}

}  // namespace nso
