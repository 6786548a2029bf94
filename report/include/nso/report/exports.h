#pragma once

#include <iosfwd>
#include <vector>

#include "nso/report/profiles.h"

namespace nso {

// Both are sorted by id.
void export_jsonl(const Path& folder, std::ostream& out, const Warn& warn);
void export_csv(const Path& folder, std::ostream& out, const Warn& warn);

// One file for each competitor, in a subfolder for each noise level if there are several.
std::vector<Path> export_perprof(const Dataset& data, const Criterion& criterion,
                                 const Path& folder);

}  // namespace nso
