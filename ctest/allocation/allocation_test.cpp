#include <gtest/gtest.h>

#include <cstddef>
#include <cstdlib>
#include <new>

#include "nso/linalg.h"
#include "nso/method.h"
#include "nso/problems/problem.h"

namespace {

std::size_t allocations = 0;  // NOLINT(*-non-const-global-variables)

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

[[gnu::noinline]] void* operator new(std::size_t size, std::align_val_t alignment) {
  ++allocations;
  void* memory = nullptr;
  if (::posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0)
    throw std::bad_alloc();
  return memory;
}

[[gnu::noinline]] void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace nso::test {
namespace {

struct Plain : Oracle {
  Problem problem = make_problem("maxquad");
  OracleValue evaluate(ConstSpan x, double accuracy, Span g, Span gc) override {
    return problem.evaluate(x, accuracy, g, gc);
  }
};

TEST(Allocation, MatricesAreCounted) {
  const std::size_t before = allocations;
  Columns matrix(8, 8);
  EXPECT_EQ(allocations, before + 1);
  EXPECT_EQ(norm(matrix[7]), 0);
}

TEST(Allocation, ASteadyIterationAllocatesNothing) {
  for (const char* name : {"vmb", "ncvx", "level", "penalty", "aqnb"}) {
    Plain oracle;
    std::size_t at_first = 0;
    std::size_t at_last = 1;
    const auto watch = [&](const Progress& progress) {
      (progress.iteration == 1 ? at_first : at_last) = allocations;
      return true;
    };
    const Result result =
        find_method(name)
            .configure({{"bundle_size", 6.0}, {"max_iterations", 50.0}})
            .solve({oracle, oracle.problem.x0, false, {.convex = true, .callback = watch}});
    EXPECT_EQ(result.iterations, 50) << name;
    EXPECT_GT(at_first, 0);
    EXPECT_EQ(at_last, at_first) << name;
  }
}

}  // namespace
}  // namespace nso::test
