#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "nso/linalg.h"
#include "nso/updated_qr.h"

namespace nso {

enum class Side : std::uint8_t {
  kLower,  // v >= g.d - error
  kUpper,  // v <= g.d - error
  kLimit,  // 0 >= g.d - error
  kEqual,  // 0 = g.d - error
};

enum class QpStatus : std::uint8_t { kSolved, kInfeasible, kFailed };

// Minimises gamma v + |d|^2 / 2 over (v, d) subject to cuts of the kinds above.
//
// An active-set method on the dual. The active cuts are kept as differences from one of them,
// the reference, in an updated QR factor; a cut that depends on the others enters along a null
// vector. Each solve starts from the last active set, and only the constructor allocates.
class BundleQp {
 public:
  BundleQp(std::size_t n, std::size_t capacity);

  std::size_t size() const { return cuts_.size(); }
  ConstSpan gradient(std::size_t i) const { return gradients_[i]; }
  double error(std::size_t i) const { return cuts_[i].error; }
  Side side(std::size_t i) const { return cuts_[i].side; }

  std::size_t add(ConstSpan gradient, double error, Side side = Side::kLower);
  // For a cut whose gradient is set before the next solve.
  std::size_t add_blank(double error, Side side = Side::kLower);
  void remove(std::size_t i);  // the last cut takes index i
  void clear();
  void set_error(std::size_t i, double error) { cuts_[i].error = error; }
  void set_side(std::size_t i, Side side);
  void set_gradient(std::size_t i, ConstSpan gradient);
  // The same without a copy: write(Span) fills the gradient in place.
  template <class Write>
  void write_gradient(std::size_t i, Write write) {
    write(gradients_[i]);
    cuts_[i].length = norm(gradients_[i]);
    stale_ = stale_ || cuts_[i].active;
  }
  // Cut i becomes (1 - share) i + share j and takes the weight of both; j is left to be removed.
  void merge(std::size_t i, std::size_t j, double share);
  // Every gradient becomes g + u (v.g).
  void transform(ConstSpan u, ConstSpan v);
  void forget_active_set();
  // Spares the updates of a factor that is about to be rebuilt anyway.
  void expect_new_gradients() { stale_ = true; }
  // Takes cut i out of the active set, so that its gradient can change without a new factor.
  void release(std::size_t i) { deactivate(i); }
  std::size_t active_count() const { return columns_.size() + 1; }

  QpStatus solve(double gamma);

  ConstSpan step() const { return step_; }
  double value() const { return value_; }
  // The multiplier of cut i, negative for an upper cut: d = -sum of weight(i) gradient(i).
  double weight(std::size_t i) const { return cuts_[i].weight; }
  // After kInfeasible: multipliers whose gradients cancel and whose errors sum below zero.
  double ray(std::size_t i) const { return ray_[i]; }
  std::int64_t pivots() const { return pivots_; }

 private:
  static constexpr std::size_t kNone = static_cast<std::size_t>(-1);

  struct Cut {
    double error = 0;
    double length = 0;
    double weight = 0;
    Side side = Side::kLower;
    bool active = false;
    bool barred = false;  // rounding kept it out; not offered again until the solution moves

    bool from_below = false;  // the side from which an equality was last violated

    double sign() const { return side == Side::kUpper || from_below ? -1 : 1; }
    bool is_limit() const { return side == Side::kLimit || side == Side::kEqual; }
    double level() const { return is_limit() ? 0 : 1; }
  };

  QpStatus iterate(double gamma);
  bool resume(double gamma);
  bool start_cold(double gamma);
  void refactor();
  bool append(std::size_t i);
  void deactivate(std::size_t i);
  bool reach_face_minimum(double gamma);
  std::size_t advance(double longest, double& taken);
  std::size_t most_violated(double gamma);
  bool enter(std::size_t i);

  std::size_t capacity_;
  Columns gradients_;
  std::vector<Cut> cuts_;
  UpdatedQr factor_;
  std::size_t reference_ = kNone;
  std::vector<std::size_t> columns_;  // the cut behind each column of the factor
  bool stale_ = false;
  std::size_t updates_ = 0;
  double largest_reference_ = 0;
  Values step_, slopes_, ray_, w_, move_;
  double reference_move_ = 0;
  double value_ = 0;
  std::int64_t pivots_ = 0;
};

}  // namespace nso
