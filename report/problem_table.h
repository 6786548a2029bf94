#pragma once

#include <cstddef>

#include "nso/report/report.h"
#include "plots/plots.h"

namespace nso {

Table problem_table(const View& view, std::size_t condition, const Criterion& criterion,
                    const ReportOptions& options);

}  // namespace nso
