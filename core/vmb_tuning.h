#pragma once

#include <cstddef>

namespace nso {

// The constants of vmb's rules: one set for each form, the same for every problem.
// docs/methods/vmb.md says how they were chosen.
struct VmbTuning {
  // Factors on the proximal parameter t, by the share of the predicted decrease that was gained.
  double good_share;
  double after_exact;
  double after_good;
  double after_serious;
  double after_null;
  double after_concave;

  double first_step_factor;  // on the option `first_step`
  // The step radius is max(radius_decay radius, radius_growth |d|) after a serious step.
  double radius_growth;
  double radius_decay;
  // A null step's cut must rise above useful_share v, or the radius becomes barred_share |d|.
  double useful_share;
  double barred_share;

  // Damping of the metric update, and limits on what one update may change.
  double trust;
  double trust_nonconvex;
  double trust_null;
  double least_curvature;
  double most_curvature;
  double most_shear;

  // How far cuts are lowered and tilted when f may be nonconvex.
  double flip;
  double tilt;
  double concavity_share;
  double concavity_decay;
  double proximity_share;
  double proximity_memory;

  // The stop test. The first two loosen the options `tolerance` and `delta`.
  double tolerance_factor;
  double delta_factor;
  double inflation;
  double inflated_slack;
  double safe_share;
  double restart_reach;
  // Steps without progress that end the run: patience + patience_per_variable n.
  std::size_t patience;
  std::size_t patience_per_variable;

  double first_penalty;  // times |g| / |gc| at x0
  // What the limited form keeps, where n leaves room for it.
  std::size_t cuts;
  std::size_t factors;
};

inline constexpr VmbTuning kDenseTuning{
    .good_share = 0.81,
    .after_exact = 25,
    .after_good = 7.3,
    .after_serious = 1.06,
    .after_null = 0.98,
    .after_concave = 0.33,
    .first_step_factor = 1,
    .radius_growth = 5.9,
    .radius_decay = 0.23,
    .useful_share = 0.917,
    .barred_share = 0.79,
    .trust = 0.27,
    .trust_nonconvex = 1,
    .trust_null = 1,
    .least_curvature = 0.94,
    .most_curvature = 5.8,
    .most_shear = 5.4,
    .flip = 1.11,
    .tilt = 4.6,
    .concavity_share = 0,
    .concavity_decay = 0.46,
    .proximity_share = 0.54,
    .proximity_memory = 0.904,
    .tolerance_factor = 1,
    .delta_factor = 1,
    .inflation = 12,
    .inflated_slack = 3.8,
    .safe_share = 0.42,
    .restart_reach = 13,
    .patience = 100,
    .patience_per_variable = 5,
    .first_penalty = 0.41,
    .cuts = 0,
    .factors = 0,
};

inline constexpr VmbTuning kLimitedTuning{
    .good_share = 0.62,
    .after_exact = 14,
    .after_good = 1.26,
    .after_serious = 1.16,
    .after_null = 0.84,
    .after_concave = 0.57,
    .first_step_factor = 0.5,
    .radius_growth = 4.2,
    .radius_decay = 0.922,
    .useful_share = 0.24,
    .barred_share = 0.26,
    .trust = 0.37,
    .trust_nonconvex = 0.53,
    .trust_null = 0.62,
    .least_curvature = 0.47,
    .most_curvature = 2.5,
    .most_shear = 4.6,
    .flip = 4.7,
    .tilt = 3.8,
    .concavity_share = 1.9,
    .concavity_decay = 0.46,
    .proximity_share = 0.0018,
    .proximity_memory = 0.88,
    .tolerance_factor = 5,
    .delta_factor = 10,
    .inflation = 30,
    .inflated_slack = 3.9,
    .safe_share = 0.54,
    .restart_reach = 9.3,
    .patience = 300,
    .patience_per_variable = 0,
    .first_penalty = 1,
    .cuts = 30,
    .factors = 24,
};

}  // namespace nso
