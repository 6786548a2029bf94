#include <gtest/gtest.h>

#include "nso/math.h"
#include "nso/problems/random.h"
#include "solving.h"

namespace nso::test {
namespace {

Values every_result(const Kernels& path, std::size_t n) {
  Random random(n);
  Values a(7 * n);
  Values x(n);
  Values weights(7);
  for (Values* values : {&a, &x, &weights}) {
    for (double& value : *values) value = random.normal();
  }
  Values all{path.dot(a.data(), x.data(), n), path.squared_distance(a.data(), x.data(), n)};
  path.combine(a.data(), n, 7, weights.data(), -1, x.data(), n);
  path.dots(a.data(), n, 7, x.data(), n, weights.data());
  path.axpy(0.3, a.data(), x.data(), n);
  path.blend(0.3, a.data(), 0.7, x.data(), x.data(), n);
  path.rotate(0.6, 0.8, a.data(), x.data(), n);
  for (const auto function : {path.exp, path.log, path.sin, path.cos}) {
    function(x.data(), n);
    all.insert(all.end(), x.begin(), x.end());
  }
  all.insert(all.end(), weights.begin(), weights.end());
  all.insert(all.end(), a.begin(), a.end());
  return all;
}

TEST(Kernels, EveryPathGivesTheSameBits) {
  for (const Kernels* path : available_kernels()) {
    for (std::size_t n = 1; n < 70; ++n) {
      EXPECT_EQ(every_result(*path, n), every_result(*available_kernels()[0], n))
          << path->name << " at n = " << n;
    }
  }
}

TEST(Kernels, AgreeWithPlainArithmetic) {
  for (std::size_t n = 1; n < 40; ++n) {
    Values x(n);
    for (std::size_t i = 0; i < n; ++i) x[i] = static_cast<double>(i + 1);
    EXPECT_EQ(6 * kernels().dot(x.data(), x.data(), n), n * (n + 1) * (2 * n + 1));
    kernels().log(x.data(), n);
    EXPECT_EQ(x.back(), math::log(static_cast<double>(n)));
    EXPECT_NEAR(x.back(), std::log(n), 1e-15);
  }
}

TEST(Kernels, WholeRunsHaveOneTraceOnEveryPath) {
  const std::string chosen = kernels().name;
  std::vector<std::string> first;
  for (const Kernels* path : available_kernels()) {
    ASSERT_TRUE(use_kernels(path->name));
    std::vector<std::string> traces;
    for (
        const Record& record : run_spec(
            R"({"problems": ["lv25", "large10:333", "group2:6"], "solvers": ["vmb"], "max_evaluations": 600})")) {
      traces.push_back(record.trace_hash);
    }
    if (first.empty()) first = traces;
    EXPECT_EQ(traces, first) << path->name;
  }
  use_kernels(chosen);
  EXPECT_FALSE(use_kernels("abacus"));
}

}  // namespace
}  // namespace nso::test
