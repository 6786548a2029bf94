// The problems in two variables of Lukšan and Vlček, Technical Report 798, Prague, 2000.

#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "families.h"
#include "nso/math.h"

namespace nso {
namespace {

Piece rosenbrock(double u, double w) {
  const double valley = w - u * u;
  return {100 * square(valley) + square(1 - u), -400 * u * valley - 2 * (1 - u), 200 * valley};
}

Piece cb2(double u, double w) {
  return largest({{u * u + square(w * w), 2 * u, 4 * w * w * w},
                  cb_bowl(u, w),
                  cb_exponential(math::exp(w - u))});
}

Piece cb3(double u, double w) {
  return largest({cb3_quartic(u, w), cb_bowl(u, w), cb_exponential(math::exp(w - u))});
}

Piece dem(double u, double w) {
  return largest(
      {{5 * u + w, 5, 1}, {-5 * u + w, -5, 1}, {u * u + w * w + 4 * w, 2 * u, 2 * w + 4}});
}

Piece ql(double u, double w) {
  const Piece cut = largest({{0, 0, 0}, {4 - 4 * u - w, -4, -1}, {6 - u - 2 * w, -1, -2}});
  return {u * u + w * w + 10 * cut.f, 2 * u + 10 * cut.du, 2 * w + 10 * cut.dw};
}

Piece mifflin1(double u, double w) {
  const Piece ring = largest({{u * u + w * w - 1, 2 * u, 2 * w}, {0, 0, 0}});
  return {-u + 20 * ring.f, 20 * ring.du - 1, 20 * ring.dw};
}

Piece wolfe(double u, double w) {
  if (u > std::abs(w)) {
    const double root = std::sqrt(9 * u * u + 16 * w * w);
    return {5 * root, 45 * u / root, 80 * w / root};
  }
  const double eighth = u > 0 ? 0 : square(square(u * u));
  return {9 * u + 16 * std::abs(w) - eighth * u, 9 - 9 * eighth, 16 * sign_of(w)};
}

Family planar(std::string name, Piece (*function)(double, double), Values x0, double f_star,
              Shape shape) {
  return fixed(std::move(name),
               unconstrained(std::move(x0), f_star, shape, [function](ConstSpan x, Span g) {
                 const Piece piece = function(x[0], x[1]);
                 g[0] = piece.du;
                 g[1] = piece.dw;
                 return piece.f;
               }));
}

}  // namespace

std::vector<Family> lv25_planar_families() {
  return {
      planar("rosenbrock", rosenbrock, {-1.2, 1}, 0, Shape::kNonconvex),
      planar("crescent", crescent, {-1.5, 2}, 0, Shape::kNonconvex),
      planar("cb2", cb2, {1, -0.1}, 1.9522245, Shape::kConvex),
      planar("cb3", cb3, {2, 2}, 2, Shape::kConvex),
      planar("dem", dem, {1, 1}, -3, Shape::kConvex),
      planar("ql", ql, {-1, 5}, 7.2, Shape::kConvex),
      planar("lq", lq, {-0.5, -0.5}, -std::numbers::sqrt2, Shape::kConvex),
      planar("mifflin1", mifflin1, {0.8, 0.6}, -1, Shape::kConvex),
      planar("mifflin2", mifflin2, {-1, -1}, -1, Shape::kNonconvex),
      planar("wolfe", wolfe, {3, 2}, -8, Shape::kConvex),
  };
}

}  // namespace nso
