#pragma once

#include <string>
#include <vector>

#include "nso/report/papers.h"
#include "nso/results/csv.h"

namespace nso {

using Runs = std::vector<const Record*>;

std::string option_text(const Record& record, const char* name);

// The noise-free runs of one solver and preset on unvaried problems; "" matches any preset.
Runs plain_runs(const std::vector<Record>& runs, const std::string& solver,
                const std::string& preset);

// Of the solver's settings among these runs, those of the one that is nearest its preset.
Runs nearest_to_preset(const Runs& runs, const Settings& changes = {});

// The options of a run that differ from its preset with `changes`, the budget aside.
Settings departures(const Record& record, const Settings& changes = {});

const Record* first_on(const Runs& runs, const std::string& problem);

[[noreturn]] void refuse_table(const std::string& name, const std::string& needs);

Table ncvx_table(const std::vector<Record>& runs);
Table carried_gamma_table(const std::vector<Record>& runs);
Table penalty_table(int number, const std::vector<Record>& runs);
Table group2_summary(const std::vector<Record>& runs);
Table level_table(const std::vector<Record>& runs);
Table aqnb_table(const std::vector<Record>& runs);

}  // namespace nso
