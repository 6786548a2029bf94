#pragma once

#include <vector>

#include "nso/bench/sweep.h"
#include "nso/report/papers.h"

namespace nso::cli {

// Makes the runs that the four papers' tables need.
void run_experiments(SweepOptions options);

std::vector<RateSeries> measure_aqnb_rates();

}  // namespace nso::cli
