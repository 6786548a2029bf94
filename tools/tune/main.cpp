// Scores, searches and ablates vmb's constants, and runs the campaign of verdicts.

#include <cstddef>
#include <cstdint>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "nso/names.h"
#include "search.h"

namespace nso::tune {
namespace {

constexpr const char* kUsage =
    "usage: nso_tune COMMAND [CONSTANT=VALUE]...\n"
    "  score     run the tuning trials, and list those that fail\n"
    "  search    look for better constants, for 30 generations\n"
    "  ablate    score the method without each of its mechanisms\n"
    "  campaign  run 2036 convex problems; fails on a false verdict, or below 95% converged\n"
    "  slice     the same for a seventh of those with n up to 60\n";

void assign(const std::string& word, VmbTuning& tuning) {
  std::vector<std::string> names;
  for (const Constant& constant : constants()) names.emplace_back(constant.name);
  const std::size_t equals = word.find('=');
  const Constant& constant = constants()[match_name("constant", word.substr(0, equals), names)];
  tuning.*constant.member = parse_number(constant.name, word.substr(equals + 1));
}

bool run_and_list(const std::vector<Trial>& trials, const VmbTuning& tuning, std::int64_t budget) {
  const std::vector<TrialResult> results = run_trials(trials, tuning, budget);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const TrialResult& result = results[i];
    if (result.solved && result.status == Status::kConverged) continue;
    std::cout << trials[i].text() << ": " << (result.false_verdict ? "FALSELY " : "")
              << to_string(result.status) << " at error " << result.error << " after "
              << result.evaluations << '\n';
  }
  const Score score(results);
  std::cout << score.solved << " of " << trials.size() << " converged at the optimum, "
            << score.false_verdicts << " false verdicts, a geometric mean of "
            << score.mean_evaluations << " evaluations, cost " << score.cost << '\n';
  return score.false_verdicts == 0 && 100 * score.solved >= 95 * trials.size();
}

std::vector<Trial> campaign_slice() {
  constexpr std::size_t kLargeTrials = 56;
  const std::vector<Trial> all = campaign_trials();
  std::vector<Trial> slice;
  for (std::size_t i = kLargeTrials; i < all.size(); i += 7) slice.push_back(all[i]);
  return slice;
}

int run(const std::vector<std::string>& words) {
  if (words.empty()) throw std::invalid_argument("name a command");
  VmbTuning tuning;
  for (std::size_t i = 1; i < words.size(); ++i) assign(words[i], tuning);
  const std::vector<std::string> commands{"score", "search", "ablate", "campaign", "slice"};
  const std::string& command = commands[match_name("command", words[0], commands)];
  if (command == "score") run_and_list(tuning_trials(), tuning, 2000);
  if (command == "search") search(tuning, 30, std::cout);
  if (command == "ablate") ablate(tuning, std::cout);
  if (command != "campaign" && command != "slice") return 0;
  return run_and_list(command == "slice" ? campaign_slice() : campaign_trials(), tuning, 20000) ? 0
                                                                                                : 1;
}

}  // namespace
}  // namespace nso::tune

int main(int argc, char** argv) {
  try {
    return nso::tune::run({argv + 1, argv + argc});
  } catch (const std::invalid_argument& error) {
    std::cerr << "nso_tune: " << error.what() << '\n' << nso::tune::kUsage;
    return 2;
  }
}
