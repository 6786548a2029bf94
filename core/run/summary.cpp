#include "nso/summary.h"

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

namespace nso {
namespace {

constexpr std::array<std::string_view, 12> kStatusNames{
    "converged",  "stalled",      "max_evaluations", "max_iterations", "timeout", "unbounded",
    "infeasible", "oracle_error", "numerical_error", "stopped",        "crashed", "unsupported"};

}  // namespace

std::string_view to_string(Status status) {
  return kStatusNames.at(static_cast<std::size_t>(status));
}

std::optional<Status> parse_status(std::string_view name) {
  for (std::size_t i = 0; i < kStatusNames.size(); ++i) {
    if (kStatusNames.at(i) == name) return static_cast<Status>(i);
  }
  return std::nullopt;
}

}  // namespace nso
