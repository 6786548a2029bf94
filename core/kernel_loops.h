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
    for (; j < count; ++j) dot_block<1>(a + j * stride, stride, x, n, out + j);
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

  static void combine(const double* a, std::size_t stride, std::size_t count, const double* weights,
                      double sign, double* y, std::size_t n) {
    std::size_t j = 0;
    for (; j + 4 <= count; j += 4) {
      const double* a0 = a + j * stride;
      const double* a1 = a0 + stride;
      const double* a2 = a1 + stride;
      const double* a3 = a2 + stride;
      const double w0 = sign * weights[j];
      const double w1 = sign * weights[j + 1];
      const double w2 = sign * weights[j + 2];
      const double w3 = sign * weights[j + 3];
      std::size_t i = 0;
      for (; i + kWidth <= n; i += kWidth) {
        store(y + i, load(y + i) + w0 * load(a0 + i) + w1 * load(a1 + i) + w2 * load(a2 + i) +
                         w3 * load(a3 + i));
      }
      for (; i < n; ++i) y[i] = y[i] + w0 * a0[i] + w1 * a1[i] + w2 * a2[i] + w3 * a3[i];
    }
    for (; j < count; ++j) axpy(sign * weights[j], a + j * stride, y, n);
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
    return {name, dot,     squared_distance, axpy,     blend,    rotate,
            dots, combine, map<Exp>,         map<Log>, map<Sin>, map<Cos>};
  }
};

}  // namespace
}  // namespace nso
