#pragma once

#include <string>
#include <vector>

#include "nso/report/figure.h"
#include "nso/report/papers.h"

namespace nso::cli {

Figure rate_figure(const std::vector<RateSeries>& all);

// One panel of the penalty paper's Figure 1.
Figure surface_figure(char panel, const std::string& id);

}  // namespace nso::cli
