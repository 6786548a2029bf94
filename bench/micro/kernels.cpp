// Each vector path against the portable one.

#include "nso/kernels.h"

#include <cstddef>
#include <string>

#include "nso/span.h"
#include "ratios.h"

namespace {

template <class Call>
void add_kernel(const std::string& name, std::size_t n, Call call) {
  for (const nso::Kernels* path : nso::available_kernels()) {
    nso::micro::add(name + "-" + std::to_string(n) + "/" + path->name,
                    [=](benchmark::State& state) {
                      nso::Values matrix(16 * n, 0.5);
                      nso::Values x(n, 0.25);
                      nso::Values weights(16, 1e-9);
                      while (state.KeepRunning()) {
                        call(*path, matrix.data(), x.data(), weights.data(), n);
                        benchmark::ClobberMemory();
                      }
                    });
  }
}

}  // namespace

int main(int argc, char** argv) {
  using Path = const nso::Kernels&;
  for (const std::size_t n : {50, 1000}) {
    add_kernel("dots", n, [](Path k, double* a, double* x, double* w, std::size_t size) {
      k.dots(a, size, 16, x, size, w);
    });
    add_kernel("combine", n, [](Path k, double* a, double* x, double* w, std::size_t size) {
      k.combine(a, size, 16, w, 1, x, x, size);
    });
    add_kernel("rotate", n, [](Path k, double* a, double* x, double*, std::size_t size) {
      k.rotate(0.6, 0.8, a, x, size);
    });
    add_kernel("cos", n,
               [](Path k, double*, double* x, double*, std::size_t size) { k.cos(x, size); });
  }
  return nso::micro::run(argc, argv);
}
