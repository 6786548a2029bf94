#include "run/sampled_certificate.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>

#include "nso/bundle_qp.h"

namespace nso {

std::optional<Combination> certify_by_sampling(Run& run, double tolerance, double slope,
                                               double penalty) {
  if (run.done()) return std::nullopt;
  const Values centre = run.best().x;
  const std::size_t samples = std::min<std::size_t>(2 * centre.size() + 4, 120);
  const double radius = 1e-6 * (1 + norm(centre));
  BundleQp hull(centre.size(), samples);
  Point sample(run.task());
  copy(centre, sample.x);
  while (hull.size() < samples && run.evaluate(sample)) {
    if (sample.c > 0) axpy(penalty, sample.gc, sample.g);
    slope = std::max(slope, norm(sample.g));
    hull.add(sample.g, 0);
    if (hull.solve(1) != QpStatus::kSolved) return std::nullopt;
    const double shortest = norm(hull.step());
    run.note_stationarity(shortest);
    if (shortest <= tolerance * slope) {
      Combination found(centre.size());
      for (std::size_t i = 0; i < hull.size(); ++i) found.add(hull.weight(i), hull.gradient(i));
      return found;
    }
    if (hull.size() > 1 && hull.weight(hull.size() - 1) == 0) return std::nullopt;  // f still falls
    blend(1, centre, radius / shortest, hull.step(), sample.x);
  }
  return std::nullopt;
}

void finish_by_sampling(Run& run, double tolerance, double slope, double penalty,
                        const std::string& reason) {
  if (const auto found = certify_by_sampling(run, tolerance, slope, penalty)) {
    finish_audited(run, *found, reason + ", and sampled subgradients cancel");
  } else {
    run.finish(Status::kStalled, reason + ", but sampled subgradients do not cancel");
  }
}

}  // namespace nso
