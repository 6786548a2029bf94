#pragma once

#include <string>
#include <vector>

#include "nso/report/table.h"
#include "nso/report/verdict.h"
#include "nso/results/record.h"

// The tables of the four papers, with published figures beside ours and a verdict on each row.
// Each table's notes state its rule. They throw std::invalid_argument if the runs lack what the
// table needs.
namespace nso {

Judgement judge_ncvx_row(double published_evaluations, double published_error, double evaluations,
                         double error);
Judgement judge_penalty_row(ConstSpan published_x, double published_f, const Record& run);
Judgement judge_distribution(const Values& published, const Values& ours);
// `distances` to the minimiser, one for each outer iteration.
Judgement judge_superlinear(const Values& distances);

// Records that any of these tables can use; the others need not be kept.
bool feeds_paper_tables(const Record& record);

// ncvx, penalty-1 to penalty-11, penalty-group2, level and aqnb.
std::vector<std::string> paper_table_names();
Table paper_table(const std::string& name, const std::vector<Record>& runs);

struct RateSeries {
  std::string problem;
  bool updates = false;
  Values distances;
};

Table aqnb_rate_table(const std::vector<RateSeries>& series);

// "2 reproduced, 0 better, ...", over the rows of all these tables.
std::string verdict_tally(const std::vector<Table>& tables, const std::string& preset);

// How many rows of each table got each verdict, for each preset.
Table verdict_summary(const std::vector<Table>& tables);

}  // namespace nso
