#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "nso/results/files.h"
#include "nso/results/record.h"

namespace nso {

// A baseline holds, for each run, what defines it and its status, iterations, evaluations, error,
// f and violation. It is JSON with one run per line, in an order that does not depend on results.
std::string baseline_text(const std::vector<Record>& runs);
std::vector<Record> parse_baseline(std::string_view text, const std::string& origin);
std::vector<Record> read_baseline(const Path& path);

// What a run is, apart from the solver's options.
std::string run_identity(const Record& record);

}  // namespace nso
