#pragma once

// One set of loops, compiled once per instruction set. Everything here has internal linkage and
// uses no library template, so that the linker cannot hand wide code to a narrow processor.

#include <cstddef>

#include "nso/kernels.h"

namespace nso {

extern const Kernels kPortableKernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;

namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

template <class Pack>
struct Loops {
  static constexpr std::size_t kWidth = sizeof(Pack) / sizeof(double);
  static constexpr std::size_t kPacks = kLanes / kWidth;

  static Pack load(const double* from) {
    Pack pack;
    __builtin_memcpy(&pack, from, sizeof pack);
    return pack;
  }

  static void store(double* to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }

  static double fold(const Pack* sums) {
    const auto lane = [sums](std::size_t i) -> double { return sums[i / kWidth][i % kWidth]; };
    return ((lane(0) + lane(4)) + (lane(2) + lane(6))) +
           ((lane(1) + lane(5)) + (lane(3) + lane(7)));
  }

  template <std::size_t Count>
  static void dot_block(const double* a, std::size_t stride, const double* x, std::size_t n,
                        double* out) {
    Pack sums[Count][kPacks] = {};
    const std::size_t whole = n - n % kLanes;
    for (std::size_t i = 0; i < whole; i += kLanes) {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < kPacks; ++p) {
        const Pack xs = load(x + i + p * kWidth);
#pragma GCC unroll 4
        for (std::size_t j = 0; j < Count; ++j) {
          sums[j][p] += load(a + j * stride + i + p * kWidth) * xs;
        }
      }
    }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < Count; ++j) {
      double total = fold(sums[j]);
      for (std::size_t i = whole; i < n; ++i) total += a[j * stride + i] * x[i];
      out[j] = total;
    }
  }

  static double dot(const double* a, const double* b, std::size_t n) {
    double total = 0;
    dot_block<1>(a, 0, b, n, &total);
    return total;
  }

  static void dots(const double* a, std::size_t stride, std::size_t count, const double* x,
                   std::size_t n, double* out) {
    constexpr std::size_t kBlock = kWidth > 2 ? 4 : 2;
    std::size_t j = 0;
    for (; j + kBlock <= count; j += kBlock)
      dot_block<kBlock>(a + j * stride, stride, x, n, out + j);
    if (count - j == 3) dot_block<3>(a + j * stride, stride, x, n, out + j);
    if (count - j == 2) dot_block<2>(a + j * stride, stride, x, n, out + j);
    if (count - j == 1) dot_block<1>(a + j * stride, stride, x, n, out + j);
  }

  static double squared_distance(const double* a, const double* b, std::size_t n) {
    Pack sums[kPacks] = {};
    std::size_t i = 0;
    for (; i + kLanes <= n; i += kLanes) {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < kPacks; ++p) {
        const Pack gap = load(a + i + p * kWidth) - load(b + i + p * kWidth);
        sums[p] += gap * gap;
      }
    }
    double total = fold(sums);
    for (; i < n; ++i) total += (a[i] - b[i]) * (a[i] - b[i]);
    return total;
  }

  static Offset offset(const double* a, const double* b, const double* g, std::size_t n) {
    Pack squares[kPacks] = {};
    Pack rises[kPacks] = {};
    std::size_t i = 0;
    for (; i + kLanes <= n; i += kLanes) {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < kPacks; ++p) {
        const Pack gap = load(a + i + p * kWidth) - load(b + i + p * kWidth);
        squares[p] += gap * gap;
        rises[p] += load(g + i + p * kWidth) * gap;
      }
    }
    Offset total{fold(squares), fold(rises)};
    for (; i < n; ++i) {
      total.squared_length += (a[i] - b[i]) * (a[i] - b[i]);
      total.rise += g[i] * (a[i] - b[i]);
    }
    return total;
  }

  static void axpy(double scale, const double* x, double* y, std::size_t n) {
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) store(y + i, load(y + i) + scale * load(x + i));
    for (; i < n; ++i) y[i] += scale * x[i];
  }

  static void blend(double a, const double* x, double b, const double* z, double* y,
                    std::size_t n) {
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) store(y + i, a * load(x + i) + b * load(z + i));
    for (; i < n; ++i) y[i] = a * x[i] + b * z[i];
  }

  static void rotate(double c, double s, double* x, double* y, std::size_t n) {
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) {
      const Pack xs = load(x + i);
      const Pack ys = load(y + i);
      store(x + i, c * xs + s * ys);
      store(y + i, c * ys - s * xs);
    }
    for (; i < n; ++i) {
      const double old_x = x[i];
      x[i] = c * old_x + s * y[i];
      y[i] = c * y[i] - s * old_x;
    }
  }

  template <std::size_t Count>
  static void combine_block(const double* a, std::size_t stride, const double* weights, double sign,
                            const double* base, double* y, std::size_t n) {
    double signed_weights[Count];
    for (std::size_t j = 0; j < Count; ++j) signed_weights[j] = sign * weights[j];
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) {
      Pack sum = load(base + i);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Count; ++j) sum += signed_weights[j] * load(a + j * stride + i);
      store(y + i, sum);
    }
    for (; i < n; ++i) {
      double sum = base[i];
#pragma GCC unroll 4
      for (std::size_t j = 0; j < Count; ++j) sum += signed_weights[j] * a[j * stride + i];
      y[i] = sum;
    }
  }

  static void combine(const double* a, std::size_t stride, std::size_t count, const double* weights,
                      double sign, const double* base, double* y, std::size_t n) {
    for (; count >= 4; count -= 4, a += 4 * stride, weights += 4, base = y)
      combine_block<4>(a, stride, weights, sign, base, y, n);
    if (count == 3) return combine_block<3>(a, stride, weights, sign, base, y, n);
    if (count == 2) return combine_block<2>(a, stride, weights, sign, base, y, n);
    if (count == 1) return combine_block<1>(a, stride, weights, sign, base, y, n);
    if (base != y) __builtin_memcpy(y, base, n * sizeof(double));
  }

  template <auto Function>
  static void map(double* x, std::size_t n) {
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) store(x + i, Function(load(x + i)));
    if (i == n) return;
    Pack tail = Pack{} + 1.0;
    for (std::size_t k = i; k < n; ++k) tail[k - i] = x[k];
    tail = Function(tail);
    for (std::size_t k = i; k < n; ++k) x[k] = tail[k - i];
  }

  template <auto Exp, auto Log, auto Sin, auto Cos>
  static constexpr Kernels table(const char* name) {
    return {name, dot,     squared_distance, offset,   axpy,     blend,   rotate,
            dots, combine, map<Exp>,         map<Log>, map<Sin>, map<Cos>};
  }
};

}  // namespace
}  // namespace nso
