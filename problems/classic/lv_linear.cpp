// The linearly constrained problems of Lukšan and Vlček, Technical Report 798, Prague, 2000,
// section 4.

#include <array>
#include <cstddef>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "classic/minimax.h"
#include "classic/wong.h"

namespace nso {
namespace {

using namespace formula;  // NOLINT(google-build-using-namespace)
using enum Pieces;

constexpr double kInf = kInfinity;

constexpr auto kMad1 = []<class T>(Variables<T> x, int k) -> T {
  return kth<T>(k, {square(x(1)) + square(x(2)) + x(1) * x(2) - 1, sin(x(1)), -cos(x(2))});
};

constexpr auto kMad4 = []<class T>(Variables<T> x, int k) -> T {
  return kth<T>(k, {-exp(x(1) - x(2)), 0.5 * (exp(x(1) - 1) - exp(1 - x(1))) - 1, -log(x(2)) - 1});
};

constexpr auto kPentagon = []<class T>(Variables<T> x, int k) -> T {
  const int next = k % 3 + 1;
  return -sqrt(square(x(2 * k - 1) - x(2 * next - 1)) + square(x(2 * k) - x(2 * next)));
};

constexpr auto kMad6 = []<class T>(Variables<T> x, int k) -> T {
  const double y = 2 * std::numbers::pi * sin(std::numbers::pi * (8.5 + 0.5 * k) / 180);
  T sum = 0;
  for (int i = 1; i <= 7; ++i) sum = sum + cos(y * x(i));
  return (1 + 2 * sum) / 15;
};

// The excess demand for good k of five consumers, with tastes A, endowments W and elasticities b.
constexpr auto kEquil = []<class T>(Variables<T> x, int k) -> T {
  using Table = std::array<std::array<double, 8>, 5>;
  static constexpr Table kA{{{1, 1, 1, 1, 1, 1, 1, 1},
                             {2, 0.8, 1, 0.5, 1, 1, 1, 1},
                             {1, 1.2, 0.8, 1.2, 1.6, 2, 0.6, 0.1},
                             {2, 0.1, 0.6, 2, 1, 1, 1, 2},
                             {1.2, 1.2, 0.8, 1, 1.2, 0.1, 3, 4}}};
  static constexpr Table kW{{{3, 1, 0.1, 0.1, 5, 0.1, 0.1, 6},
                             {0.1, 10, 0.1, 0.1, 5, 0.1, 0.1, 0.1},
                             {0.1, 9, 10, 0.1, 4, 0.1, 7, 0.1},
                             {0.1, 0.1, 0.1, 10, 0.1, 3, 0.1, 0.1},
                             {0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 11}}};
  static constexpr std::array<double, 5> kB{0.5, 1.2, 0.8, 2, 1.5};
  T excess = 0;
  for (std::size_t i = 0; i < kB.size(); ++i) {
    T index = 0;
    T income = 0;
    for (int j = 1; j <= 8; ++j) {
      index = index + kA[i][j - 1] * pow(x(j), 1 - kB[i]);
      income = income + kW[i][j - 1] * x(j);
    }
    excess = excess + kA[i][k - 1] * income / (pow(x(k), kB[i]) * index) - kW[i][k - 1];
  }
  return excess;
};

constexpr auto kMad8 = []<class T>(Variables<T> x, int k) -> T {
  T sum = -1;
  for (int i = 1; i <= 20; ++i) sum = sum + x(i);
  const T& own = x(k / 2 + 1);
  return sum + own * ((1 + k % 2) * own - 1);
};

constexpr auto kBpFilter = []<class T>(Variables<T> x, int k) -> T {
  const bool edge = k == 1 || k == 124;
  const double w = k == 1     ? 0.96732
                   : k == 124 ? 1.03268
                              : 0.987423 + (k - 2) % 61 * ((1.012577 - 0.987423) / 60);
  T loss = -8 * log(w);
  for (int i = 1; i <= 4; ++i)
    loss = loss + log(square(square(x(i + 4)) - w * w) + w * w * square(x(i)));
  return (k > 62 && !edge ? -1 : 1) * (0.5 * loss - x(9)) + (edge ? 3.0164 : 0);
};

constexpr auto kHs114 = []<class T>(Variables<T> x, int k) -> T {
  const T yield = 1.12 * x(1) + x(1) * x(8) * (0.13167 - 0.00667 * x(8));
  const T octane = 57.425 + x(8) * (1.098 - 0.038 * x(8)) + 0.325 * x(6);
  const T acid = 98000 * x(3) / (x(4) * x(9) + 1000 * x(3)) - x(6);
  const T ratio = (x(2) + x(5)) / x(1) - x(8);
  return 5.04 * x(1) + 0.035 * x(2) + 10 * x(3) + 3.36 * x(5) - 0.063 * x(4) * x(7) +
         500 * kth<T>(k, {0, yield - x(4) / 0.99, 0.99 * x(4) - yield, octane - x(7) / 0.99,
                          0.99 * x(7) - octane, acid, -acid, ratio, -ratio});
};

// Dembo's problems penalise constraints of the form p(x) <= 1.
constexpr auto kDembo3 = []<class T>(Variables<T> x, int k) -> T {
  const T p = kth<T>(
      k,
      {1, 0.0059553571 * square(x(6)) + 0.88392857 * x(3) / x(1) - 0.1175625 * x(6),
       (1.1088 + 0.1303533 * x(6) - 0.0066033 * square(x(6))) * x(1) / x(3),
       0.00066173269 * square(x(6)) + 0.017239878 * x(5) - 0.0056595559 * x(4) - 0.019120592 * x(6),
       (56.85075 + 1.08702 * x(6) + 0.32175 * x(4) - 0.03762 * square(x(6))) / x(5),
       0.006198 * x(7) + (2462.3121 / x(4) - 25.125634) * x(2) / x(3),
       (161.18996 + (5000 - 489510 / x(4)) * x(2) / x(3)) / x(7), (44.333333 + 0.33 * x(7)) / x(5),
       0.819672 * (x(1) + 1) / x(3), (24500 / x(4) - 250) * x(2) / x(3),
       (0.010204082 + 0.000012244898 * x(3) / x(2)) * x(4),
       0.0000625 * x(1) * (x(6) + 1) - 0.00007625 * x(3), (1.22 * x(3) + 1) / x(1) - x(6)});
  return 1.715 * x(1) + 0.035 * x(1) * x(6) + 4.0565 * x(3) + 10 * x(2) + 3000 -
         0.063 * x(3) * x(5) + 1e5 * (p - 1);
};

constexpr auto kDembo5 = []<class T>(Variables<T> x, int k) -> T {
  const T p = kth<T>(k, {1, (833.33252 * x(4) / x(1) + 100 - 83333.333 / x(1)) / x(6),
                         (1250 * (x(5) - x(4)) / x(2) + x(4)) / x(7),
                         ((1.25e6 - 2500 * x(5)) / x(3) + x(5)) / x(8)});
  return x(1) + x(2) + x(3) + 1e5 * (p - 1);
};

constexpr auto kDembo7 = []<class T>(Variables<T> x, int k) -> T {
  T cost = 0;
  for (int i = 1; i <= 5; ++i) cost = cost + (1.262626 - 1.23106 * x(i)) * x(i + 11);
  if (k == 1) return cost;
  const T p =
      k <= 6
          ? x(k - 1) * (0.975 + (0.03475 - 0.00975 * x(k - 1)) / x(k + 4))
          : kth<T>(
                k - 6,
                {(x(6) + (x(1) - x(6)) * x(12) / x(11)) / x(7),
                 (x(7) + 0.002 * (x(7) - x(1)) * x(12)) / x(8) + 0.002 * x(13) * (x(2) / x(8) - 1),
                 x(8) + x(9) + 0.002 * x(13) * (x(8) - x(2)) + 0.002 * x(14) * (x(3) - x(9)),
                 (x(9) + ((x(4) - x(8)) * x(15) + 500 * (x(10) - x(9))) / x(14)) / x(3),
                 x(10) / x(4) + (x(5) / x(4) - 1) * x(16) / x(15) +
                     500 * (1 - x(10) / x(4)) / x(15),
                 0.9 / x(4) + 0.002 * x(16) * (1 - x(5) / x(4)), x(12) / x(11), x(4) / x(5),
                 x(3) / x(4), x(2) / x(3), x(1) / x(2), x(9) / x(10), x(8) / x(9)});
  return cost + 1000 * (p - 1);
};

struct Row {
  double lower;
  std::vector<SparseMatrix::Entry> entries;  // columns are counted from 1
  double upper;
};

Family restricted(const char* name, Problem problem, const std::vector<Row>& rows,
                  Values lower = {}, Values upper = {}) {
  for (Row row : rows) {
    for (SparseMatrix::Entry& entry : row.entries) --entry.column;
    problem.linear.matrix.add_row(row.entries);
    problem.linear.lower.push_back(row.lower);
    problem.linear.upper.push_back(row.upper);
  }
  if (!lower.empty()) lower.resize(problem.x0.size(), -kInf);
  problem.lower = std::move(lower);
  problem.upper = std::move(upper);
  problem.complete();
  return fixed(std::string("linear-") + name, problem);
}

Family pentagon() {
  std::vector<Row> sides;
  for (std::size_t point = 1; point <= 3; ++point) {
    for (int side = 0; side < 5; ++side) {
      const double angle = 2 * std::numbers::pi * side / 5;
      sides.push_back({-kInf, {{2 * point - 1, sin(angle)}, {2 * point, cos(angle)}}, 1});
    }
  }
  return restricted("pentagon", minimax({-1, 0, 0, -1, 1, 1}, -1.8596187, 3, kSigned, kPentagon),
                    sides);
}

Family mad6() {
  std::vector<Row> gaps;
  for (std::size_t i = 1; i <= 6; ++i) gaps.push_back({0.4, {{i, -1}, {i + 1, 1}}, kInf});
  gaps.push_back({1, {{4, -1}, {6, 1}}, 1});
  return restricted(
      "mad6", minimax({0.5, 1, 1.5, 2, 2.5, 3, 3.5}, 0.10183089, 163, kAbsolute, kMad6), gaps,
      {0.4, -kInf, -kInf, -kInf, -kInf, -kInf, 3.5}, {kInf, kInf, kInf, kInf, kInf, kInf, 3.5});
}

Family wong_with_rows(bool third) {
  std::vector<Row> rows{{-kInf, {{1, 4}, {2, 5}, {7, -3}, {8, 9}}, 105},
                        {-kInf, {{1, 10}, {2, -8}, {7, -17}, {8, 2}}, 0},
                        {-kInf, {{1, -8}, {2, 2}, {9, 5}, {10, -2}}, 12}};
  if (third) rows.push_back({-kInf, {{1, 1}, {2, 1}, {11, 4}, {12, -21}}, 0});
  return restricted(third ? "wong3" : "wong2", wong(third, false), rows);
}

Family bp_filter() {
  std::vector<Row> rows;
  for (std::size_t i = 1; i <= 4; ++i) rows.push_back({0, {{i, 1e4}, {i + 4, -1}}, kInf});
  return restricted("bpfilter",
                    minimax({0.0398, 0.968e-4, 0.103e-3, 0.0389, 1.01, 0.968, 1.03, 0.988, -11.6},
                            0.00027607734, 124, kAbsolute, kBpFilter),
                    rows, Values(8));
}

Family hs114() {
  return restricted("hs114",
                    minimax({1745, 12000, 110, 3048, 1974, 89.2, 92.8, 8, 3.6, 145}, -1768.807, 9,
                            kSigned, kHs114),
                    {{-kInf, {{9, 0.9}, {10, 0.222}}, 35.82},
                     {35.82, {{9, 1 / 0.9}, {10, 0.222}}, kInf},
                     {133, {{7, 3}, {10, -0.99}}, kInf},
                     {-kInf, {{7, 3}, {10, -1 / 0.99}}, 133},
                     {0, {{1, -1}, {4, 1.22}, {5, -1}}, 0}},
                    {1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 85, 90, 3, 1.2, 140},
                    {2000, 16000, 120, 5000, 2000, 93, 95, 12, 4, 160});
}

}  // namespace

std::vector<Family> lv_linear_families() {
  return {
      restricted("mad1", minimax({1, 2}, -0.38965952, 3, kSigned, kMad1),
                 {{0.5, {{1, 1}, {2, 1}}, kInf}}),
      restricted("mad2", minimax({-2, -1}, -0.33035714, 3, kSigned, kMad1),
                 {{-kInf, {{1, 3}, {2, 1}}, -2.5}}),
      restricted("mad4", minimax({-1, 0.01}, -0.44891079, 3, kSigned, kMad4),
                 {{-0.5, {{1, 0.05}, {2, -1}}, kInf}}, {-kInf, 0.01}),
      restricted("mad5", minimax({-1, 3}, -0.42928061, 3, kSigned, kMad4),
                 {{1, {{1, -0.9}, {2, 1}}, kInf}}, {-kInf, 0.01}),
      pentagon(),
      mad6(),
      restricted("equil", minimax(Values(8, 0.125), 0, 8, kSigned, kEquil),
                 {{1, {{1, 1}, {2, 1}, {3, 1}, {4, 1}, {5, 1}, {6, 1}, {7, 1}, {8, 1}}, 1}},
                 Values(8, 1e-8)),
      wong_with_rows(false),
      wong_with_rows(true),
      restricted("mad8", minimax(Values(20, 100), 0.50694799, 38, kAbsolute, kMad8), {},
                 Values(10, 0.5)),
      bp_filter(),
      hs114(),
      restricted(
          "dembo3", minimax({1745, 110, 3048, 89, 92, 8, 145}, 1227.226, 13, kSigned, kDembo3),
          {{-kInf, {{5, 0.022556}, {7, -0.007595}}, 1}, {-kInf, {{1, -0.0005}, {3, 0.00061}}, 1}},
          {1, 1, 1, 85, 90, 3, 145}, {2000, 120, 5000, 93, 95, 12, 162}),
      restricted(
          "dembo5",
          minimax({5000, 5000, 5000, 200, 350, 150, 225, 425}, 7049.248, 4, kSigned, kDembo5),
          {{-kInf, {{4, 0.0025}, {6, 0.0025}}, 1},
           {-kInf, {{4, -0.0025}, {5, 0.0025}, {7, 0.0025}}, 1},
           {-kInf, {{5, -0.01}, {8, 0.01}}, 1}},
          {100, 1000, 1000, 10, 10, 10, 10, 10}, {1e4, 1e4, 1e4, 1000, 1000, 1000, 1000, 1000}),
      restricted("dembo7",
                 minimax({0.8, 0.83, 0.85, 0.87, 0.9, 0.1, 0.12, 0.19, 0.25, 0.29, 512, 13.1, 71.8,
                          640, 650, 5.7},
                         174.78699, 19, kSigned, kDembo7),
                 {{-kInf, {{11, 0.002}, {12, -0.002}}, 1}},
                 {0.1, 0.1, 0.1, 0.1, 0.9, 1e-4, 0.1, 0.1, 0.1, 0.1, 1, 1e-6, 1, 500, 500, 1e-6},
                 {0.9, 0.9, 0.9, 0.9, 1, 0.1, 0.9, 0.9, 0.9, 0.9, 1e4, 5000, 5000, 1e4, 1e4, 5000}),
  };
}

}  // namespace nso
