#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace nso {

struct Offset {
  double squared_length;
  double rise;
};

// The vector loops behind every iterate. All paths give the same bits: sums run in eight lanes
// that are folded in one order, nothing is fused, and the functions are SLEEF's `cinz` family.
struct Kernels {
  const char* name;
  double (*dot)(const double* a, const double* b, std::size_t n);
  double (*squared_distance)(const double* a, const double* b, std::size_t n);
  // |a - b|^2 and g . (a - b), in one pass
  Offset (*offset)(const double* a, const double* b, const double* g, std::size_t n);
  // y += scale * x
  void (*axpy)(double scale, const double* x, double* y, std::size_t n);
  // y = a * x + b * z; y may be x or z
  void (*blend)(double a, const double* x, double b, const double* z, double* y, std::size_t n);
  // (x, y) = (c x + s y, c y - s x)
  void (*rotate)(double c, double s, double* x, double* y, std::size_t n);
  // out[j] = dot(a + j * stride, x) for j < count
  void (*dots)(const double* a, std::size_t stride, std::size_t count, const double* x,
               std::size_t n, double* out);
  // y = base + sign * weights[j] * (a + j * stride) for j < count, in that order; y may be base
  void (*combine)(const double* a, std::size_t stride, std::size_t count, const double* weights,
                  double sign, const double* base, double* y, std::size_t n);
  // Element by element, in place.
  void (*exp)(double* x, std::size_t n);
  void (*log)(double* x, std::size_t n);
  void (*sin)(double* x, std::size_t n);
  void (*cos)(double* x, std::size_t n);
};

inline constexpr std::size_t kLanes = 8;

namespace detail {
extern const Kernels* active_kernels;  // NOLINT(*-non-const-global-variables)
}

// The widest path this processor runs, unless NSO_KERNELS or use_kernels() names another.
inline const Kernels& kernels() {
  return *detail::active_kernels;
}

// Narrowest first; "portable" is always there.
std::vector<const Kernels*> available_kernels();

// False if this processor has no such path. Call it while no solver runs.
bool use_kernels(std::string_view name);

}  // namespace nso
