#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <new>
#include <vector>

#include "nso/kernels.h"
#include "nso/span.h"

namespace nso {

// Vectors shorter than the lanes skip the dispatch; the kernels would sum them in this order too.
inline double dot(ConstSpan a, ConstSpan b) {
  if (a.size() >= kLanes) return kernels().dot(a.data(), b.data(), a.size());
  double total = 0;
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

inline void axpy(double scale, ConstSpan x, Span y) {
  if (x.size() >= kLanes) return kernels().axpy(scale, x.data(), y.data(), x.size());
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += scale * x[i];
}

// y = a x + b z
inline void blend(double a, ConstSpan x, double b, ConstSpan z, Span y) {
  if (x.size() >= kLanes) return kernels().blend(a, x.data(), b, z.data(), y.data(), x.size());
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = a * x[i] + b * z[i];
}

inline void rotate(double c, double s, Span x, Span y) {
  kernels().rotate(c, s, x.data(), y.data(), x.size());
}

inline double square(double x) {
  return x * x;
}

inline double norm(ConstSpan x) {
  return std::sqrt(dot(x, x));
}

inline double distance(ConstSpan a, ConstSpan b) {
  return std::sqrt(kernels().squared_distance(a.data(), b.data(), a.size()));
}

inline Offset offset(ConstSpan a, ConstSpan b, ConstSpan g) {
  return kernels().offset(a.data(), b.data(), g.data(), a.size());
}

inline void copy(ConstSpan from, Span to) {
  std::copy(from.begin(), from.end(), to.begin());
}

inline void fill(Span x, double value) {
  std::fill(x.begin(), x.end(), value);
}

inline void scale(double factor, Span x) {
  for (double& entry : x) entry *= factor;
}

inline void subtract(ConstSpan a, ConstSpan b, Span difference) {
  blend(1, a, -1, b, difference);
}

inline bool all_finite(ConstSpan x) {
  return std::isfinite(dot(x, x)) ||
         std::all_of(x.begin(), x.end(), [](double entry) { return std::isfinite(entry); });
}

// A vector load that straddles two cache lines costs two.
template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kLine));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kLine); }
  // Entries are left unset, so that memory which is never used is never touched.
  void construct(T* /*entry*/) {}
  bool operator==(const CacheLineAllocator&) const = default;
};

// A fixed number of vectors of one length, side by side in memory.
class Columns {
 public:
  Columns() = default;
  Columns(std::size_t length, std::size_t count) : length_(length), data_(length * count, 0.0) {}
  // For columns that are written before they are read. The system backs only those that are.
  static Columns unset(std::size_t length, std::size_t count) {
    Columns columns;
    columns.length_ = length;
    columns.data_.resize(length * count);
    return columns;
  }

  std::size_t length() const { return length_; }
  Span operator[](std::size_t j) { return {data_.data() + j * length_, length_}; }
  ConstSpan operator[](std::size_t j) const { return {data_.data() + j * length_, length_}; }

  // out[j] = column j . x, for as many columns as `out` has entries.
  void dots(ConstSpan x, Span out) const {
    kernels().dots(data_.data(), length_, out.size(), x.data(), length_, out.data());
  }

  // These two start at the column `first`.
  void dots(std::size_t first, ConstSpan x, Span out) const {
    kernels().dots(data_.data() + first * length_, length_, out.size(), x.data(), length_,
                   out.data());
  }
  void combine(std::size_t first, ConstSpan weights, double sign, Span y) const {
    kernels().combine(data_.data() + first * length_, length_, weights.size(), weights.data(), sign,
                      y.data(), y.data(), length_);
  }

  // y = base + sign * sum of weights[j] * column j
  void combine(ConstSpan weights, double sign, ConstSpan base, Span y) const {
    kernels().combine(data_.data(), length_, weights.size(), weights.data(), sign, base.data(),
                      y.data(), length_);
  }
  void combine(ConstSpan weights, double sign, Span y) const { combine(weights, sign, y, y); }

  // The first `length` columns become `diagonal` times the identity.
  void set_diagonal(double diagonal) {
    fill(data_, 0);
    for (std::size_t j = 0; j < length_; ++j) (*this)[j][j] = diagonal;
  }

 private:
  std::size_t length_ = 0;
  std::vector<double, CacheLineAllocator<double>> data_;
};

}  // namespace nso
