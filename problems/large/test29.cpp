// Ten problems of Lukšan's collection TEST29, as Curtis and Zebiane state them for NonOpt.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "families.h"
#include "nso/math.h"

namespace nso {
namespace {

double largest_entry(ConstSpan x, Span g) {
  const std::size_t i = first_largest_magnitude(x);
  g[i] = sign_of(x[i]);
  return std::abs(x[i]);
}

double hilbert_residuals(ConstSpan x, Span g) {
  const std::size_t n = x.size();
  const Values entries = hilbert_entries(n);
  Values residuals(n);
  kernels().dots(entries.data(), 1, n, x.data(), n, residuals.data());
  double f = 0;
  for (double& residual : residuals) {
    f += std::abs(residual);
    residual = sign_of(residual);
  }
  kernels().dots(entries.data(), 1, n, residuals.data(), n, g.data());
  return f;
}

// The largest |own(i, x_i) + left x_(i-1) + right x_(i+1)|, with x = 0 beyond both ends.
// own() gives its value and its derivative.
template <class Own>
double largest_residual(ConstSpan x, Span g, double left, double right, Own own) {
  const std::size_t n = x.size();
  for (std::size_t i = 0; i < n; ++i) {
    g[i] = own(i, x[i]).first + (i > 0 ? left * x[i - 1] : 0) + (i + 1 < n ? right * x[i + 1] : 0);
  }
  const std::size_t i = first_largest_magnitude(g);
  const double residual = all_finite(g) ? g[i] : kNan;
  fill(g, 0);
  g[i] = sign_of(residual) * own(i, x[i]).second;
  if (i > 0) g[i - 1] = sign_of(residual) * left;
  if (i + 1 < n) g[i + 1] = sign_of(residual) * right;
  return std::abs(residual);
}

std::pair<double, double> broyden(std::size_t /*i*/, double u) {
  return {(3 - 2 * u) * u + 1, 3 - 4 * u};
}

double problem6(ConstSpan x, Span g) {
  return largest_residual(x, g, -1, -1, broyden);
}

double problem11(ConstSpan x, Span g) {
  double f = 0;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    const double w = x[i + 1];
    const double first = x[i] + w * ((5 - w) * w - 2) - 13;
    const double second = x[i] + w * ((1 + w) * w - 14) - 29;
    f += std::abs(first) + std::abs(second);
    g[i] += sign_of(first) + sign_of(second);
    g[i + 1] += sign_of(first) * ((10 - 3 * w) * w - 2) + sign_of(second) * ((2 + 3 * w) * w - 14);
  }
  return f;
}

// Over overlapping blocks u of four variables and l = 1 to 4, the sum of
// |y_l + the sum over h = 1 to 3 of (h^2 / l) times the product of sign(u_j) |u_j|^(j / (h l))|.
double problem13(ConstSpan x, Span g) {
  constexpr std::array<double, 4> kY{-14.4, -6.8, -4.2, -3.2};
  double f = 0;
  for (std::size_t first = 0; first + 4 <= x.size(); first += 2) {
    const ConstSpan u = x.subspan(first, 4);
    double sign = 1;
    double logarithm = 0;
    for (int j = 0; j < 4; ++j) {
      sign *= sign_of(u[j]);
      logarithm += (j + 1) * math::log(std::abs(u[j]));
    }
    for (int l = 1; l <= 4; ++l) {
      double residual = kY[l - 1];
      double by_logarithm = 0;
      for (int h = 1; h <= 3; ++h) {
        const double term = sign * h * h / l * math::exp(logarithm / (h * l));
        residual += term;
        by_logarithm += term / (h * l);
      }
      f += std::abs(residual);
      for (int j = 0; j < 4; ++j) g[first + j] += sign_of(residual) * by_logarithm * (j + 1) / u[j];
    }
  }
  return f;
}

// Blocks of five, the last of which may be shorter.
double problem17(ConstSpan x, Span g) {
  constexpr std::size_t kBlock = 5;
  const std::size_t n = x.size();
  Values cosines(x.begin(), x.end());
  Values sines = cosines;
  kernels().cos(cosines.data(), n);
  kernels().sin(sines.data(), n);
  const auto weight = [](std::size_t i) { return std::floor(static_cast<double>(i) / kBlock) + 1; };
  for (std::size_t first = 0; first < n; first += kBlock) {
    const std::size_t end = std::min(first + kBlock, n);
    double shared = 0;
    for (std::size_t i = first; i < end; ++i) shared += 1 - cosines[i];
    for (std::size_t i = first; i < end; ++i)
      g[i] = shared - weight(i) * (1 - cosines[i]) - sines[i];
  }
  const std::size_t top = first_largest_magnitude(g);
  const double residual = g[top];
  fill(g, 0);
  const std::size_t first = top - top % kBlock;
  for (std::size_t i = first; i < std::min(first + kBlock, n); ++i)
    g[i] = sign_of(residual) * sines[i];
  g[top] -= sign_of(residual) * (weight(top) * sines[top] + cosines[top]);
  return std::abs(residual);
}

double problem19(ConstSpan x, Span g) {
  const double residual = largest_residual(x, g, -1, -2, broyden);
  scale(2 * residual, g);
  return square(residual);
}

double problem20(ConstSpan x, Span g) {
  return largest_residual(
      x, g, 1, 2, [](std::size_t, double u) { return std::pair((0.5 * u - 3) * u - 1, u - 3); });
}

double problem22(ConstSpan x, Span g) {
  const double h = 1 / static_cast<double>(x.size() + 1);
  return largest_residual(x, g, -1, -1, [h](std::size_t i, double u) {
    const double base = u + static_cast<double>(i + 1) * h + 1;
    return std::pair(2 * u + 0.5 * square(h * base) * base, 2 + 1.5 * square(h * base));
  });
}

// Troesch's boundary value problem, with the value 1 at the right end.
double problem24(ConstSpan x, Span g) {
  const double h = 1 / static_cast<double>(x.size() + 1);
  Values growths(x.begin(), x.end());
  scale(10, growths);
  kernels().exp(growths.data(), growths.size());
  return largest_residual(x, g, -1, -1, [&](std::size_t i, double u) {
    return std::pair(
        2 * u + 5 * h * h * (growths[i] - 1 / growths[i]) - (i + 1 == x.size() ? 1 : 0),
        2 + 50 * h * h * (growths[i] + 1 / growths[i]));
  });
}

Family numbered(int number, const Objective& objective,
                const std::function<double(std::size_t i, double n)>& start,
                std::optional<double> f_star, Shape shape = Shape::kNonconvex) {
  const auto make = [=](std::size_t n, Random&) {
    Values x0(n);
    for (std::size_t i = 0; i < n; ++i) x0[i] = start(i, static_cast<double>(n));
    return unconstrained(std::move(x0), f_star, shape, objective);
  };
  return {"test29-" + std::to_string(number), make, 1000, kLargestDimension};
}

}  // namespace

std::vector<Family> test29_families() {
  const auto constant = [](double value) { return [value](std::size_t, double) { return value; }; };
  const auto spread = [](std::size_t i, double n) {
    const auto place = static_cast<double>(i);
    return place + 1 <= n / 2 ? (place + 1) / n : -place / n;
  };
  const auto last_apart = [](std::size_t i, double n) {
    return static_cast<double>(i + 1) < n ? 0.5 : -2;
  };
  const auto cycle = [](std::size_t i, double) { return std::array{-0.8, 1.2, -1.2, 0.8}[i % 4]; };
  const auto parabola = [](std::size_t i, double n) {
    const double t = static_cast<double>(i + 1) / n;
    return t * (t - 1);
  };
  return {numbered(2, largest_entry, spread, 0, Shape::kConvex),
          numbered(5, hilbert_residuals, constant(1), 0, Shape::kConvex),
          numbered(6, problem6, constant(-1), 0),
          numbered(11, problem11, last_apart, std::nullopt),
          numbered(13, problem13, cycle, std::nullopt),
          numbered(
              17, problem17, [](std::size_t, double n) { return 1 / n; }, 0),
          numbered(19, problem19, constant(-1), 0),
          numbered(20, problem20, constant(-1), 0),
          numbered(22, problem22, parabola, 0),
          numbered(24, problem24, constant(1), 0)};
}

}  // namespace nso
