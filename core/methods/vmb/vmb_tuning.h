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
  std::size_t restart_after;  // idle steps between fresh models; 0 for never
  bool glides;                // before it gives up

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
    .restart_after = 0,
    .glides = false,
    .first_penalty = 0.41,
    .cuts = 0,
    .factors = 0,
};

inline constexpr VmbTuning kLimitedTuning{
    .good_share = 0.8,
    .after_exact = 15,
    .after_good = 5.4,
    .after_serious = 1.2,
    .after_null = 0.86,
    .after_concave = 0.28,
    .first_step_factor = 0.6,
    .radius_growth = 4.3,
    .radius_decay = 0.8,
    .useful_share = 0.56,
    .barred_share = 0.6,
    .trust = 0.035,
    .trust_nonconvex = 0.87,
    .trust_null = 0.2,
    .least_curvature = 0.35,
    .most_curvature = 15,
    .most_shear = 4.5,
    .flip = 2.1,
    .tilt = 2.2,
    .concavity_share = 1.9,
    .concavity_decay = 0.55,
    .proximity_share = 0.32,
    .proximity_memory = 0.99,
    .tolerance_factor = 5,
    .delta_factor = 100,
    .inflation = 20,
    .inflated_slack = 4,
    .safe_share = 0.52,
    .restart_reach = 30,
    .patience = 150,
    .patience_per_variable = 0,
    .restart_after = 50,
    .glides = true,
    .first_penalty = 2,
    .cuts = 11,
    .factors = 2,
};

}  // namespace nso
