#include "process/memory_limit.h"

#include <unistd.h>
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <string>

#include "nso/span.h"

namespace nso {
namespace {

double variable(const char* name) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  const double value = text != nullptr ? std::strtod(text, nullptr) : 0;
  return value > 0 ? value : kInfinity;
}

// The tightest limit on this process's group or any above it, in either version of cgroups.
double control_group_bytes() {
  double least = kInfinity;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    for (Path group = line.substr(line.find(':', line.find(':') + 1) + 1);;
         group = group.parent_path()) {
      const Path folder =
          Path(unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory") / group.relative_path();
      double bytes = 0;
      if (std::ifstream(folder / (unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes &&
          bytes > 0)
        least = std::min(least, bytes);
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

}  // namespace

double available_memory_mb() {
  const double machine =
      static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  const double cpus = variable("SLURM_CPUS_ON_NODE");
  return std::min({std::min(machine, control_group_bytes()) / (1U << 20U),
                   variable("SLURM_MEM_PER_NODE"), variable("SLURM_MEM_PER_CPU") * cpus});
}

}  // namespace nso
