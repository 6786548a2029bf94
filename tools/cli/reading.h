#pragma once

#include <vector>

#include "nso/report/dataset.h"

namespace nso::cli {

// With the built-in solvers' defaults known.
Dataset load_inputs(const std::vector<Path>& inputs, char decimal = 0);

// The records that the papers' tables draw on, without their histories.
std::vector<Record> paper_runs(const Path& folder);

}  // namespace nso::cli
