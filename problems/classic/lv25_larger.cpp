// The problems in 4 to 50 variables of Lukšan and Vlček, Technical Report 798, Prague, 2000.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "families.h"
#include "nso/math.h"

namespace nso {
namespace {

template <std::size_t Rows, std::size_t Length>
using Table = std::array<std::array<double, Length>, Rows>;

double rosen_suzuki(ConstSpan x, Span g) {
  constexpr Table<4, 4> kSquares{{{1, 1, 2, 1}, {1, 1, 1, 1}, {1, 2, 1, 2}, {1, 1, 1, 0}}};
  constexpr Table<4, 4> kLinear{{{-5, -5, -21, 7}, {1, -1, 1, -1}, {-1, 0, 0, -1}, {2, -1, 0, -1}}};
  std::array<double, 4> values{0, -8, -10, -5};
  for (std::size_t k = 0; k < 4; ++k) {
    for (std::size_t j = 0; j < 4; ++j) values[k] += (kSquares[k][j] * x[j] + kLinear[k][j]) * x[j];
  }
  const double smooth = std::exchange(values[0], 0);
  const std::size_t k = first_largest(values);
  for (std::size_t j = 0; j < 4; ++j) {
    g[j] = 2 * kSquares[0][j] * x[j] + kLinear[0][j];
    if (k > 0) g[j] += 10 * (2 * kSquares[k][j] * x[j] + kLinear[k][j]);
  }
  return smooth + 10 * values[k];
}

double shor(ConstSpan x, Span g) {
  constexpr std::array<double, 10> kWeights{1, 5, 10, 2, 4, 3, 1.7, 2.5, 6, 3.5};
  constexpr Table<10, 5> kCentres{{{0, 0, 0, 0, 0},
                                   {2, 1, 1, 1, 3},
                                   {1, 2, 1, 1, 2},
                                   {1, 4, 1, 2, 2},
                                   {3, 2, 1, 0, 1},
                                   {0, 2, 1, 0, 1},
                                   {1, 1, 1, 1, 1},
                                   {1, 0, 1, 2, 1},
                                   {0, 0, 2, 1, 0},
                                   {1, 1, 2, 0, 0}}};
  std::array<double, 10> values{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (std::size_t j = 0; j < 5; ++j) values[i] += square(x[j] - kCentres[i][j]);
    values[i] *= kWeights[i];
  }
  const std::size_t i = first_largest(values);
  blend(2 * kWeights[i], x, -2 * kWeights[i], kCentres[i], g);
  return values[i];
}

Objective maxquad() {
  constexpr std::size_t kN = 10;
  constexpr std::size_t kPieces = 5;
  Columns a(kN, kN * kPieces);
  Columns b(kN, kPieces);
  for (std::size_t piece = 0; piece < kPieces; ++piece) {
    const auto k = static_cast<double>(piece + 1);
    for (std::size_t row = 0; row < kN; ++row) {
      const auto i = static_cast<double>(row + 1);
      const Span entries = a[piece * kN + row];
      entries[row] = i / 10 * std::abs(math::sin(k));
      for (std::size_t column = 0; column < kN; ++column) {
        const auto j = static_cast<double>(column + 1);
        if (column == row) continue;
        entries[column] =
            math::exp(std::min(i, j) / std::max(i, j)) * math::cos(i * j) * math::sin(k);
        entries[row] += std::abs(entries[column]);
      }
      b[piece][row] = math::exp(i / k) * math::sin(i * k);
    }
  }
  return [a, b](ConstSpan x, Span g) {
    std::array<double, kN * kPieces> products{};
    a.dots(x, products);
    const auto product = [&](std::size_t k) { return ConstSpan(products).subspan(k * kN, kN); };
    std::array<double, kPieces> values{};
    for (std::size_t k = 0; k < kPieces; ++k) values[k] = dot(product(k), x) - dot(b[k], x);
    const std::size_t k = first_largest(values);
    blend(2, product(k), -1, b[k], g);
    return values[k];
  };
}

Problem maxl() {
  return unconstrained(max_of_squares(20).x0, 0, Shape::kConvex, [](ConstSpan x, Span g) {
    const std::size_t i = first_largest_magnitude(x);
    g[i] = sign_of(x[i]);
    return std::abs(x[i]);
  });
}

Problem goffin() {
  Values x0(50);
  for (std::size_t i = 0; i < x0.size(); ++i) x0[i] = static_cast<double>(i) - 24.5;
  return unconstrained(x0, 0, Shape::kConvex, [](ConstSpan x, Span g) {
    const std::size_t i = first_largest(x);
    fill(g, -1);
    const double f = 50 * x[i] + dot(g, x);
    g[i] += 50;
    return f;
  });
}

Objective el_attar() {
  using Samples = std::array<double, 51>;
  Samples times{};
  Samples targets{};
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double t = times[i] = 0.1 * static_cast<double>(i);
    targets[i] = 0.5 * math::exp(-t) - math::exp(-2 * t) + 0.5 * math::exp(-3 * t) +
                 1.5 * math::exp(-1.5 * t) * math::sin(7 * t) +
                 math::exp(-2.5 * t) * math::sin(5 * t);
  }
  return [times, targets](ConstSpan x, Span g) {
    Samples damping{};
    Samples decay{};
    Samples cosine{};
    for (std::size_t i = 0; i < times.size(); ++i) {
      damping[i] = -x[1] * times[i];
      decay[i] = -x[5] * times[i];
      cosine[i] = x[2] * times[i] + x[3];
    }
    Samples sine = cosine;
    kernels().exp(damping.data(), damping.size());
    kernels().exp(decay.data(), decay.size());
    kernels().cos(cosine.data(), cosine.size());
    kernels().sin(sine.data(), sine.size());
    double f = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double wave = damping[i] * cosine[i];
      const double turn = -x[0] * damping[i] * sine[i];
      const double residual = x[0] * wave + x[4] * decay[i] - targets[i];
      const std::array<double, 6> slope{wave,     -times[i] * x[0] * wave,    times[i] * turn, turn,
                                        decay[i], -times[i] * x[4] * decay[i]};
      f += std::abs(residual);
      axpy(sign_of(residual), slope, g);
    }
    return f;
  };
}

Objective l1hilb() {
  return [entries = hilbert_entries(50)](ConstSpan x, Span g) {
    std::array<double, 50> rows{};
    std::array<double, 50> signs{};
    kernels().dots(entries.data(), 1, rows.size(), x.data(), x.size(), rows.data());
    std::transform(rows.begin(), rows.end(), signs.begin(), sign_of);
    kernels().dots(entries.data(), 1, rows.size(), signs.data(), x.size(), g.data());
    return dot(rows, signs);
  };
}

// Colville's tables, shared by his first problem and the Shell dual.
constexpr std::array<double, 5> kCubic{4, 8, 10, 6, 2};
constexpr std::array<double, 5> kCost{-15, -27, -36, -18, -12};
constexpr std::array<double, 10> kDemand{-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1};
constexpr Table<5, 5> kCoupling{{{30, -20, -10, 32, -10},
                                 {-20, 39, -6, -31, 32},
                                 {-10, -6, 10, -6, -10},
                                 {32, -31, -6, 39, -20},
                                 {-10, 32, -10, -20, 30}}};
constexpr Table<10, 5> kSupply{{{-16, 2, 0, 1, 0},
                                {0, -2, 0, 4, 2},
                                {-3.5, 0, 2, 0, 0},
                                {0, -2, 0, -4, -1},
                                {0, -9, -2, 1, -2.8},
                                {2, 0, -4, 0, 0},
                                {-1, -1, -1, -1, -1},
                                {-1, -2, -3, -2, -1},
                                {1, 2, 3, 4, 5},
                                {1, 1, 1, 1, 1}}};

double colville1(ConstSpan x, Span g) {
  double f = 0;
  for (std::size_t j = 0; j < 5; ++j) {
    const double coupled = dot(kCoupling[j], x);
    f += (kCubic[j] * x[j] * x[j] + kCost[j] + coupled) * x[j];
    g[j] = 3 * kCubic[j] * x[j] * x[j] + kCost[j] + 2 * coupled;
  }
  std::array<double, 10> shortfall{};
  for (std::size_t i = 0; i < 10; ++i) shortfall[i] = kDemand[i] - dot(kSupply[i], x);
  const std::size_t i = first_largest(shortfall);
  if (shortfall[i] <= 0) return f;
  axpy(-50, kSupply[i], g);
  return f + 50 * shortfall[i];
}

double shell_dual(ConstSpan x, Span g) {
  const ConstSpan y = x.first(5);
  const ConstSpan z = x.subspan(5);
  double cubic = 0;
  for (std::size_t j = 0; j < 5; ++j) cubic += 2 * kCubic[j] * y[j] * y[j] * y[j];
  double f = std::abs(cubic) - dot(kDemand, z);
  axpy(-1, kDemand, g.subspan(5));
  for (std::size_t j = 0; j < 5; ++j) {
    const double coupled = dot(kCoupling[j], y);
    f += y[j] * coupled;
    g[j] += sign_of(cubic) * 6 * kCubic[j] * y[j] * y[j] + 2 * coupled;
    double excess = -2 * coupled - 3 * kCubic[j] * y[j] * y[j] - kCost[j];
    for (std::size_t i = 0; i < 10; ++i) excess += kSupply[i][j] * z[i];
    if (excess <= 0) continue;
    f += 100 * excess;
    axpy(-200, kCoupling[j], g);
    g[j] -= 600 * kCubic[j] * y[j];
    for (std::size_t i = 0; i < 10; ++i) g[5 + i] += 100 * kSupply[i][j];
  }
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] >= 0) continue;
    f -= 100 * x[i];
    g[i] -= 100;
  }
  return f;
}

Objective gill() {
  constexpr std::size_t kN = 10;
  constexpr std::size_t kTimes = 29;
  Columns powers(kN, kTimes);
  Columns derivatives(kN, kTimes);
  for (std::size_t i = 0; i < kTimes; ++i) {
    powers[i][0] = 1;
    for (std::size_t j = 1; j < kN; ++j) {
      powers[i][j] = powers[i][j - 1] * (static_cast<double>(i + 1) / kTimes);
      derivatives[i][j] = static_cast<double>(j) * powers[i][j - 1];
    }
  }
  return [powers, derivatives](ConstSpan x, Span g) {
    std::array<double, kTimes> sums{};
    std::array<double, kTimes> residuals{};
    powers.dots(x, sums);
    derivatives.dots(x, residuals);
    for (std::size_t i = 0; i < kTimes; ++i) residuals[i] -= square(sums[i]) + 1;
    const double shell = dot(x, x) - 0.25;
    const double tail = x[1] - x[0] * x[0] - 1;
    std::array<double, 3> values{0.001 * square(shell),
                                 x[0] * x[0] + square(tail) + dot(residuals, residuals), 0};
    for (std::size_t j = 0; j < kN; ++j) {
      values[0] += square(x[j] - 1);
      if (j > 0) values[2] += 100 * square(x[j] - square(x[j - 1])) + square(1 - x[j]);
    }
    const std::size_t piece = first_largest(values);
    if (piece == 0) {
      for (std::size_t j = 0; j < kN; ++j) g[j] = 2 * (x[j] - 1) + 0.004 * shell * x[j];
    } else if (piece == 1) {
      g[0] = 2 * x[0] - 4 * x[0] * tail;
      g[1] = 2 * tail;
      for (std::size_t i = 0; i < kTimes; ++i) sums[i] *= residuals[i];
      derivatives.combine(residuals, 2, g);
      powers.combine(sums, -4, g);
    } else {
      for (std::size_t j = 1; j < kN; ++j) {
        const double valley = x[j] - square(x[j - 1]);
        g[j] += 200 * valley - 2 * (1 - x[j]);
        g[j - 1] -= 400 * valley * x[j - 1];
      }
    }
    return values[piece];
  };
}

double hs78(ConstSpan x, Span g) {
  const double sphere = dot(x, x) - 10;
  const double cross = x[1] * x[2] - 5 * x[3] * x[4];
  const double cubes = x[0] * x[0] * x[0] + x[1] * x[1] * x[1] + 1;
  for (std::size_t i = 0; i < 5; ++i) {
    g[i] = 1;
    for (std::size_t j = 0; j < 5; ++j) g[i] *= j == i ? 1 : x[j];
  }
  const double product = g[0] * x[0];
  axpy(20 * sign_of(sphere), x, g);
  axpy(10 * sign_of(cross), std::array<double, 5>{0, x[2], x[1], -5 * x[4], -5 * x[3]}, g);
  axpy(30 * sign_of(cubes), std::array<double, 2>{x[0] * x[0], x[1] * x[1]}, g);
  return product + 10 * (std::abs(sphere) + std::abs(cross) + std::abs(cubes));
}

// The six terminals, then the two ends of the chain.
constexpr Table<8, 2> kTerminals{
    {{0, 2}, {2, 3}, {3, -1}, {4, -0.5}, {5, 2}, {6, 2}, {5.5, -1}, {0, 0}}};

double steiner2(ConstSpan x, Span g) {
  constexpr std::array<double, 6> kSpoke{2, 1, 1, 5, 1, 1};
  constexpr std::array<double, 5> kLink{1, 1, 2, 3, 2};
  double f = 0;
  const auto pull = [&](std::size_t j, double weight, double to_u, double to_w) {
    const double du = x[j] - to_u;
    const double dw = x[j + 6] - to_w;
    const double length = std::sqrt(du * du + dw * dw);
    const double share = length > 0 ? weight / length : 0;
    const Piece force{weight * length, share * du, share * dw};
    f += force.f;
    g[j] += force.du;
    g[j + 6] += force.dw;
    return force;
  };
  pull(0, 1, kTerminals[7][0], kTerminals[7][1]);
  pull(5, 1, kTerminals[6][0], kTerminals[6][1]);
  for (std::size_t j = 0; j < 6; ++j) pull(j, kSpoke[j], kTerminals[j][0], kTerminals[j][1]);
  for (std::size_t j = 0; j < 5; ++j) {
    const Piece force = pull(j, kLink[j], x[j + 1], x[j + 7]);
    g[j + 1] -= force.du;
    g[j + 7] -= force.dw;
  }
  return f;
}

Values steiner2_start() {
  Values x0(12);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    double previous = 0;
    for (std::size_t j = 0; j < 6; ++j) {
      previous = x0[6 * axis + j] = (previous + kTerminals[j][axis] + kTerminals[j + 1][axis]) / 3;
    }
  }
  return x0;
}

}  // namespace

std::vector<Family> lv25_larger_families() {
  constexpr Shape kConvex = Shape::kConvex;
  constexpr Shape kNonconvex = Shape::kNonconvex;
  Values shell_start(15, 1e-4);
  shell_start[11] = 60;
  return {
      fixed("rosen-suzuki", unconstrained(Values(4), -44, kConvex, rosen_suzuki)),
      fixed("shor", unconstrained({0, 0, 0, 0, 1}, 22.600162, kConvex, shor)),
      fixed("maxquad", unconstrained(Values(10, 1), -0.8414083, kConvex, maxquad())),
      fixed("maxq", max_of_squares(20)),
      fixed("maxl", maxl()),
      fixed("goffin", goffin()),
      fixed("el-attar", unconstrained({2, 2, 7, 0, -2, 1}, 0.5598131, kNonconvex, el_attar())),
      fixed("mxhilb", max_of_hilbert_rows(50)),
      fixed("l1hilb", unconstrained(Values(50, 1), 0, kConvex, l1hilb())),
      fixed("colville1", unconstrained({0, 0, 0, 0, 1}, -32.348679, kNonconvex, colville1)),
      fixed("gill", unconstrained(Values(10, -0.1), 9.7857721, kNonconvex, gill())),
      fixed("hs78", unconstrained({-2, 1.5, 2, -1, -1}, -2.9197004, kNonconvex, hs78)),
      fixed("shell-dual", unconstrained(shell_start, 32.348679, kNonconvex, shell_dual)),
      fixed("steiner2", unconstrained(steiner2_start(), 16.703838, kNonconvex, steiner2)),
  };
}

}  // namespace nso
