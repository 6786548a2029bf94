#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "nso/bundle_qp.h"
#include "run/run.h"

namespace nso {

// The cuts of a bundle method and the QP over them. Cut i of the bundle is cut i of the QP; the
// bundle holds what the oracle said and the method decides what the QP is told.
//
// Errors are recomputed from stored points when the centre moves, so they do not drift.
class Bundle {
 public:
  struct Cut {
    double f = 0;
    double c = 0;         // of the violation max(c, 0), when constraints are tracked
    double error = 0;     // f(centre) less the cut's value there
    double c_error = 0;   // the same for the violation
    double offset = 0;    // from the centre to the cut's point, a mean for an aggregate
    double spread = 0;    // an aggregate's points lie within this of their mean
    double variance = 0;  // their mean squared distance from it
    std::int64_t last_used = 0;
    bool at_centre = false;
    bool tilted = false;  // the method gave the QP another gradient than the oracle's

    double distance() const { return offset + spread; }
    double mean_squared_distance() const { return square(offset) + variance; }
  };

  // `spare` places of the QP are left for the method's own rows, added after the cuts.
  Bundle(Run& run, std::size_t capacity, std::size_t spare = 0);

  // The requested size, or for kAutomatic 2n + 20 as far as time and memory allow.
  static std::size_t capacity_for(std::int64_t requested, std::size_t n);

  std::size_t size() const { return cuts_.size(); }
  const Cut& operator[](std::size_t i) const { return cuts_[i]; }
  ConstSpan point(std::size_t i) const { return points_[slots_[i]]; }
  ConstSpan gradient(std::size_t i) const { return gradients_[slots_[i]]; }
  ConstSpan violation_gradient(std::size_t i) const { return violation_gradients_[slots_[i]]; }
  BundleQp& qp() { return qp_; }
  void mark_tilted(std::size_t i, bool tilted) { cuts_[i].tilted = tilted; }
  // For a method that itself gives the QP the gradient of every new cut.
  void leave_gradients_blank() { blank_gradients_ = true; }

  // Adds a lower cut with its true error, making room first.
  std::size_t add(const Point& point);
  // Recomputes errors and offsets. The QP's errors are the method's to set.
  void set_centre(ConstSpan x, double f, double violation = 0);
  // Moves the centre to `point` and adds its cut, which is never dropped or merged.
  std::size_t add_centre(const Point& point);
  void remove(std::size_t i);
  // True if a cut was dropped.
  bool drop_beyond(double radius);

  QpStatus solve(double gamma);

 private:
  void make_room();
  void merge(std::size_t i, std::size_t j, double share);
  void measure(std::size_t i);

  Run& run_;
  std::size_t capacity_;
  bool constrained_;
  bool blank_gradients_ = false;
  std::vector<Cut> cuts_;
  std::vector<std::size_t> slots_;  // the column of each cut, so that removing one moves no vector
  Columns points_, gradients_, violation_gradients_;
  BundleQp qp_;
  Values centre_, offset_;
  double centre_f_ = 0;
  double centre_violation_ = 0;
  std::int64_t clock_ = 0;
};

}  // namespace nso
