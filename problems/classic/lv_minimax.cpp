// The minimax problems of Lukšan and Vlček, Technical Report 798, Prague, 2000, section 2.

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "classic/minimax.h"
#include "classic/wong.h"

namespace nso {
namespace {

using namespace formula;  // NOLINT(google-build-using-namespace)

constexpr auto kCb2 = []<class T>(Variables<T> x, int k) -> T {
  return kth<T>(k, {square(x(1)) + square(square(x(2))), square(2 - x(1)) + square(2 - x(2)),
                    2 * exp(x(2) - x(1))});
};

constexpr auto kWf = []<class T>(Variables<T> x, int k) -> T {
  const T ratio = 10 * x(1) / (x(1) + 0.1);
  return 0.5 * kth<T>(k, {x(1) + ratio, ratio - x(1), x(1) - ratio}) + square(x(2));
};

constexpr auto kSpiral = []<class T>(Variables<T> x, int k) -> T {
  const T r = sqrt(square(x(1)) + square(x(2)));
  return square(k == 1 ? x(1) - r * cos(r) : x(2) - r * sin(r)) + 0.005 * square(r);
};

constexpr auto kEvd52 = []<class T>(Variables<T> x, int k) -> T {
  return kth<T>(k, {square(x(1)) + square(x(2)) + square(x(3)) - 1,
                    square(x(1)) + square(x(2)) + square(x(3) - 2), x(1) + x(2) + x(3) - 1,
                    x(1) + x(2) - x(3) + 1,
                    2 * (square(x(1)) * x(1) + 3 * square(x(2)) + square(5 * x(3) - x(1) + 1)),
                    square(x(1)) - 9 * x(3)});
};

constexpr auto kRosenSuzuki = []<class T>(Variables<T> x, int k) -> T {
  return square(x(1)) + square(x(2)) + 2 * square(x(3)) + square(x(4)) - 5 * (x(1) + x(2)) -
         21 * x(3) + 7 * x(4) +
         10 * kth<T>(k, {0,
                         square(x(1)) + square(x(2)) + square(x(3)) + square(x(4)) + x(1) - x(2) +
                             x(3) - x(4) - 8,
                         square(x(1)) + 2 * square(x(2)) + square(x(3)) + 2 * square(x(4)) - x(1) -
                             x(4) - 10,
                         square(x(1)) + square(x(2)) + square(x(3)) + 2 * x(1) - x(2) - x(4) - 5});
};

constexpr auto kPolak6 = []<class T>(Variables<T> x, int k) -> T {
  const T u = x(1) - square(square(x(4) + 1));
  const std::array<T, 4> bent{u, x(2) - square(square(u)), x(3), x(4)};
  return kRosenSuzuki(Variables<T>{bent.data()}, k);
};

constexpr auto kPbc3 = []<class T>(Variables<T> x, int k) -> T {
  const double t = 0.5 * (k - 1);
  const double y =
      3.0 / 20 * exp(-t) + exp(-5 * t) / 52 - exp(-2 * t) * (3 * sin(2 * t) + 11 * cos(2 * t)) / 65;
  return x(3) / x(2) * exp(-x(1) * t) * sin(x(2) * t) - y;
};

constexpr auto kBard = []<class T>(Variables<T> x, int k) -> T {
  const auto y = kth<double>(k, {0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73,
                                 0.96, 1.34, 2.10, 4.39});
  return y - x(1) - k / ((16 - k) * x(2) + std::min(k, 16 - k) * x(3));
};

constexpr auto kKowalikOsborne = []<class T>(Variables<T> x, int k) -> T {
  const auto y = kth<double>(
      k, {0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246});
  const auto t = kth<double>(k, {4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625});
  return y - x(1) * t * (t + x(2)) / ((t + x(3)) * t + x(4));
};

constexpr auto kDavidon2 = []<class T>(Variables<T> x, int k) -> T {
  const double t = 0.2 * k;
  return square(x(1) + x(2) * t - exp(t)) + square(x(3) + x(4) * sin(t) - cos(t));
};

constexpr auto kOet5 = []<class T>(Variables<T> x, int k) -> T {
  const double t = 0.25 + 0.75 * (k - 1) / 20;
  return x(4) - square((x(1) * t + x(2)) * t + x(3)) - sqrt(t);
};

constexpr auto kOet6 = []<class T>(Variables<T> x, int k) -> T {
  const double t = -0.5 + (k - 1) / 20.0;
  return x(1) * exp(x(3) * t) + x(2) * exp(x(4) * t) - 1 / (1 + t);
};

constexpr auto kGamma = []<class T>(Variables<T> x, int k) -> T {
  static constexpr std::array<double, 61> kT{
      1,   1.01, 1.02, 1.03, 1.05, 1.075, 1.1, 1.125, 1.15, 1.2, 1.25, 1.3, 1.35,  1.4, 1.5,  1.6,
      1.7, 1.8,  1.9,  2,    2.1,  2.2,   2.3, 2.5,   2.75, 3,   3.25, 3.5, 4,     4.5, 5,    5.5,
      6,   6.5,  7,    7.5,  8,    8.5,   9,   10,    11,   12,  13,   15,  17.5,  20,  22.5, 25,
      30,  35,   40,   50,   60,   70,    80,  100,   150,  200, 300,  500, 100000};
  static constexpr std::array<double, 61> kY{
      0.973867020527338,  0.9739071166567708, 0.9739479456628652, 0.9739894752938663,
      0.9740745132597437, 0.9741842216696589, 0.9742973269256519, 0.9744134428922203,
      0.9745322170482311, 0.9747764797727715, 0.9750278578117824, 0.975284464182056,
      0.9755447200590988, 0.9758073038991644, 0.9763352119809179, 0.9768613435619559,
      0.9773809409541827, 0.9778907392875119, 0.9783885481108814, 0.9788729536315544,
      0.9793431047857695, 0.9797985582722676, 0.9802391655103386, 0.9810762446841604,
      0.9820429077476529, 0.9829271936363265, 0.9837365656419728, 0.9844784661068233,
      0.9857871311426498, 0.9869012465438085, 0.9878587905485517, 0.9886892856680672,
      0.9894156804971188, 0.9900559286508906, 0.9906242025921481, 0.9911318001873849,
      0.991587816853393,  0.991999644931761,  0.992373347074229,  0.9930255975558294,
      0.9935756271220673, 0.9940456003158136, 0.994451737909803,  0.9951181608511488,
      0.9957558430740884, 0.996246403272644,  0.9966354302220128, 0.9969514603188881,
      0.99743367936799,   0.997784241200232,  0.9980505696059122, 0.998428414437866,
      0.9986835885726165, 0.9988674819868725, 0.9990062994460034, 0.9992019466043546,
      0.9994651956088935, 0.9995978520879489, 0.9997312021493588, 0.9998383844242039,
      0.9999991893980469};
  const double t = kT[k - 1];
  return x(1) * pow(abs((t + x(2) + 1 / (x(3) * t + x(4))) / ((t + 1) * kY[k - 1])), t + 0.5) - 1;
};

constexpr auto kExp = []<class T>(Variables<T> x, int k) -> T {
  const double t = 0.1 * (k - 1) - 1;
  return (x(1) + t * x(2)) / (1 + t * (x(3) + t * (x(4) + t * x(5)))) - exp(t);
};

constexpr auto kPbc1 = []<class T>(Variables<T> x, int k) -> T {
  const double t = -1 + 2.0 * (k - 1) / 29;
  return (x(1) + t * (x(2) + t * x(3))) / (1 + t * (x(4) + t * x(5))) -
         sqrt(square(8 * t - 1) + 1) * math::atan(8 * t) / (8 * t);
};

constexpr auto kEvd61 = []<class T>(Variables<T> x, int k) -> T {
  const double t = 0.1 * (k - 1);
  const double y = 0.5 * exp(-t) - exp(-2 * t) + 0.5 * exp(-3 * t) +
                   1.5 * exp(-1.5 * t) * sin(7 * t) + exp(-2.5 * t) * sin(5 * t);
  return x(1) * exp(-x(2) * t) * cos(x(3) * t + x(4)) + x(5) * exp(-x(6) * t) - y;
};

// The reflection |V - I| / |V + I| of three sections of line before a load of 10, at frequency k.
constexpr auto kTransformer = []<class T>(Variables<T> x, int k) -> T {
  const double beta = 0.5 * std::numbers::pi *
                      kth<double>(k, {0.5, 0.6, 0.7, 0.77, 0.9, 1, 1.1, 1.23, 1.3, 1.4, 1.5});
  std::array<T, 2> v{10, 0};  // real and imaginary parts
  std::array<T, 2> i{1, 0};
  for (int section = 3; section >= 1; --section) {
    const T c = cos(beta * x(2 * section - 1));
    const T s = sin(beta * x(2 * section - 1));
    const T z = x(2 * section);
    const std::array<T, 2> next{c * v[0] - s * z * i[1], c * v[1] + s * z * i[0]};
    i = {c * i[0] - s / z * v[1], c * i[1] + s / z * v[0]};
    v = next;
  }
  return sqrt((square(v[0] - i[0]) + square(v[1] - i[1])) /
              (square(v[0] + i[0]) + square(v[1] + i[1])));
};

constexpr auto kFilter = []<class T>(Variables<T> x, int k) -> T {
  const double t = k <= 6    ? 0.01 * (k - 1)
                   : k <= 20 ? 0.03 * (k - 7) + 0.07
                   : k == 21 ? 0.5
                   : k <= 35 ? 0.03 * (k - 22) + 0.54
                             : 0.01 * (k - 36) + 0.95;
  const double c = cos(std::numbers::pi * t);
  const double s = sin(std::numbers::pi * t);
  const auto gain = [&](int i) {
    return sqrt(square(x(i) + (1 + x(i + 1)) * c) + square((1 - x(i + 1)) * s));
  };
  return x(9) * gain(1) / gain(3) * gain(5) / gain(7) - abs(1 - 2 * t);
};

constexpr auto kWong1 = []<class T>(Variables<T> x, int k) -> T {
  return square(x(1) - 10) + 5 * square(x(2) - 12) + square(square(x(3))) + 3 * square(x(4) - 11) +
         10 * square(square(x(5)) * x(5)) + 7 * square(x(6)) + square(square(x(7))) -
         4 * x(6) * x(7) - 10 * x(6) - 8 * x(7) +
         10 * kth<T>(k, {0,
                         2 * square(x(1)) + 3 * square(square(x(2))) + x(3) + 4 * square(x(4)) +
                             5 * x(5) - 127,
                         7 * x(1) + 3 * x(2) + 10 * square(x(3)) + x(4) - x(5) - 282,
                         23 * x(1) + square(x(2)) + 6 * square(x(6)) - 8 * x(7) - 196,
                         4 * square(x(1)) + square(x(2)) - 3 * x(1) * x(2) + 2 * square(x(3)) +
                             5 * x(6) - 11 * x(7)});
};

constexpr auto kPolak2 = []<class T>(Variables<T> x, int k) -> T {
  T sum = 1e-8 * square(x(1)) + square(x(2) + (k == 1 ? 2 : -2)) + square(x(3)) + 4 * square(x(4));
  for (int i = 5; i <= 10; ++i) sum = sum + square(x(i));
  return exp(sum);
};

constexpr auto kPolak3 = []<class T>(Variables<T> x, int k) -> T {
  T sum = 0;
  for (int i = 1; i <= 11; ++i) sum = sum + (i + k - 1) * exp(square(x(i) - sin(2.0 * i + k - 3)));
  return sum;
};

constexpr auto kWatson = []<class T>(Variables<T> x, int k) -> T {
  if (k <= 2) return k == 1 ? x(1) : x(2) - square(x(1)) - 1;
  const double t = (k - 2) / 29.0;
  T value = x(20);
  T derivative = 0;
  for (int i = 19; i >= 1; --i) {
    derivative = derivative * t + value;
    value = value * t + x(i);
  }
  return derivative - square(value) - 1;
};

constexpr auto kOsborne2 = []<class T>(Variables<T> x, int k) -> T {
  static constexpr std::array<double, 65> kY{
      1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608,
      0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661,
      0.612, 0.558, 0.553, 0.495, 0.5,   0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428,
      0.429, 0.523, 0.562, 0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559,
      0.597, 0.625, 0.739, 0.71,  0.729, 0.72,  0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054};
  const double t = 0.1 * (k - 1);
  return kY[k - 1] - x(1) * exp(-x(5) * t) - x(2) * exp(-x(6) * square(t - x(9))) -
         x(3) * exp(-x(7) * square(t - x(10))) - x(4) * exp(-x(8) * square(t - x(11)));
};

}  // namespace

std::vector<Family> lv_minimax_families() {
  using enum Pieces;
  return {
      fixed("minimax-cb2", minimax({2, 2}, 1.9522245, 3, kSigned, kCb2)),
      fixed("minimax-wf", minimax({3, 1}, 0, 3, kSigned, kWf)),
      fixed("minimax-spiral", minimax({1.41831, -4.79462}, 0, 2, kSigned, kSpiral)),
      fixed("minimax-evd52", minimax({1, 1, 1}, 3.5997193, 6, kSigned, kEvd52)),
      fixed("minimax-rosen-suzuki", minimax(Values(4), -44, 4, kSigned, kRosenSuzuki)),
      fixed("minimax-polak6", minimax(Values(4), -44, 4, kSigned, kPolak6)),
      fixed("minimax-pbc3", minimax({1, 1, 1}, 0.0042021427, 21, kAbsolute, kPbc3)),
      fixed("minimax-bard", minimax({1, 1, 1}, 0.050816327, 15, kAbsolute, kBard)),
      fixed("minimax-kowalik-osborne",
            minimax({0.25, 0.39, 0.415, 0.39}, 0.0080843684, 11, kAbsolute, kKowalikOsborne)),
      fixed("minimax-davidon2", minimax({25, 5, -5, -1}, 115.70644, 20, kAbsolute, kDavidon2)),
      fixed("minimax-oet5", minimax({1, 1, 1, 1}, 0.0026359735, 21, kAbsolute, kOet5)),
      fixed("minimax-oet6", minimax({1, 1, -3, -1}, 0.0020160753, 21, kAbsolute, kOet6)),
      fixed("minimax-gamma", minimax({1, 1, 10, 1}, 1.2041887e-07, 61, kAbsolute, kGamma)),
      fixed("minimax-exp", minimax({0.5, 0, 0, 0, 0}, 0.00012237125, 21, kAbsolute, kExp)),
      fixed("minimax-pbc1", minimax({0, -1, 10, 1, 10}, 0.022340496, 30, kAbsolute, kPbc1)),
      fixed("minimax-evd61", minimax({2, 2, 7, 0, -2, 1}, 0.034904926, 51, kAbsolute, kEvd61)),
      fixed("minimax-transformer",
            minimax({0.8, 1.5, 1.2, 3, 0.8, 6}, 0.19729063, 11, kSigned, kTransformer)),
      fixed("minimax-filter", minimax({0, 1, 0, -0.15, 0, -0.68, 0, -0.72, 0.37}, 0.0061852848, 41,
                                      kAbsolute, kFilter)),
      fixed("minimax-wong1", minimax({1, 2, 0, 4, 0, 1, 1}, 680.63006, 5, kSigned, kWong1)),
      fixed("minimax-wong2", wong(false, true)),
      fixed("minimax-wong3", wong(true, true)),
      fixed("minimax-polak2", minimax({100, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, 54.59815,
                                      2, kSigned, kPolak2)),
      fixed("minimax-polak3", minimax(Values(11, 1), 261.08258, 10, kSigned, kPolak3)),
      fixed("minimax-watson", minimax(Values(20), 1.4743027e-08, 31, kAbsolute, kWatson)),
      fixed("minimax-osborne2", minimax({1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5},
                                        0.048027401, 65, kAbsolute, kOsborne2)),
  };
}

}  // namespace nso
