#include "experiment.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "citations.h"
#include "nso/names.h"
#include "nso/report/profiles.h"
#include "nso/support/escape.h"

namespace nso {
namespace {

std::string in_words(std::vector<std::string> all, const char* conjunction) {
  if (all.size() < 2) return join(all, "");
  const std::string last = all.back();
  all.pop_back();
  return join(all, ", ") + conjunction + last;
}

std::string in_words(const std::set<std::string>& items) {
  return in_words({items.begin(), items.end()}, " and ");
}

// One text in two forms.
class Paragraph {
 public:
  explicit Paragraph(Page& page) : page_(page) {}

  void add(const std::string& text, const std::string& cited = {}) {
    page_.setup += text;
    page_.setup_latex += escape_latex(text);
    const std::vector<std::string> keys = citation_keys(cited);
    if (!keys.empty()) page_.setup_latex += "~\\cite{" + join(keys, ",") + "}";
    keys_.insert(keys.begin(), keys.end());
    page_.bibliography = bibliography(keys_);
  }

 private:
  Page& page_;
  std::set<std::string> keys_;
};

void add_problems(const Dataset& data, Paragraph& paragraph) {
  std::map<std::string, std::set<std::string>> by_suite;
  std::set<std::string> replicates, variations;
  std::vector<std::size_t> compared;
  for (const Contest& contest : make_contests(data))
    compared.insert(compared.end(), contest.cases.begin(), contest.cases.end());
  for (const std::size_t number : compared) {
    const Case& instance = data.cases[number];
    by_suite[instance.suite].insert(instance.problem);
    replicates.insert(instance.replicate);
    if (instance.variant.size() > instance.problem.size())
      variations.insert(instance.variant.substr(instance.problem.size() + 1));
  }
  if (compared.empty()) return paragraph.add("The solvers have no problem in common. ");
  std::size_t count = 0;
  for (auto entry = by_suite.rbegin(); entry != by_suite.rend(); ++entry) {
    const auto& [suite, problems] = *entry;
    paragraph.add(count++ == 0 ? "The experiment has " : count == by_suite.size() ? " and " : ", ");
    paragraph.add(fmt::format("{} problem{} {}", problems.size(), problems.size() == 1 ? "" : "s",
                              suite.empty() ? "of our own" : "from the suite " + suite),
                  suite);
  }
  if (replicates.size() > 1) paragraph.add(fmt::format(", with {} replicates", replicates.size()));
  constexpr std::size_t kMostVariations = 4;
  if (!variations.empty() && variations.size() <= kMostVariations)
    paragraph.add(", under the variation " + in_words(variations));
  std::set<std::string> noise;
  for (const Condition& condition : data.conditions) noise.insert(condition.label());
  paragraph.add(noise == std::set<std::string>{"no noise"} ? ". "
                                                           : ", with " + in_words(noise) + ". ");
}

void add_budget(const Dataset& data, Paragraph& paragraph) {
  std::set<double> budgets, factors;
  for (const RunRow& run : data.runs) {
    if (std::isnan(run.budget) || data.competitors[run.competitor].archived) continue;
    budgets.insert(run.budget);
    factors.insert(run.budget / static_cast<double>(data.cases[run.instance].n + 1));
  }
  if (budgets.empty()) return;
  paragraph.add(fmt::format("A run had at most {} evaluations. ",
                            budgets.size() > 1 && factors.size() == 1
                                ? number_text(*factors.begin()) + " (n + 1)"
                                : with_commas(*budgets.rbegin())));
}

// An option that a built-in method has by default says nothing new.
Settings telling_options(const Competitor& who) {
  Settings options = who.has_defaults ? who.changed : who.options;
  for (const char* budget : {"max_evaluations", "budget_factor"}) options.erase(budget);
  return options;
}

std::string settings_of(const Dataset& data, const Competitor& who) {
  for (const auto& [folder, manifest] : data.folders) {
    for (const ArchiveEntry& entry : manifest.entries) {
      if (who.archived && entry.solver == who.given_solver)
        return "archived runs; " + entry.settings;
    }
  }
  const Settings options = telling_options(who);
  return options.empty() && who.has_defaults ? "default settings" : describe(options);
}

bool is_setting_of(const Competitor& who, const std::string& solver) {
  return who.solver == solver && !who.archived && !who.shown.empty() &&
         who.label == who.solver + " " + describe(who.shown);
}

// Empty unless these settings of one solver are all the combinations of some options' values.
std::string grid_of(const std::vector<Competitor>& settings) {
  if (settings.size() < 2) return "";
  std::map<std::string, std::vector<std::string>> swept;
  for (const Competitor& who : settings) {
    for (const auto& [name, value] : who.shown) {
      if (std::ranges::count(swept[name], to_string(value)) == 0)
        swept[name].push_back(to_string(value));
    }
  }
  std::size_t combinations = 1;
  std::vector<std::string> parts;
  Settings fixed = telling_options(settings[0]);
  for (const auto& [name, values] : swept) {
    combinations *= values.size();
    parts.push_back(name + " = " + in_words(values, " or "));
    fixed.erase(name);
  }
  const auto has_every_option = [&](const Competitor& who) {
    return who.shown.size() == swept.size();
  };
  if (combinations != settings.size() || !std::ranges::all_of(settings, has_every_option))
    return "";
  return fmt::format("{} settings: {}{}", settings.size(), join(parts, "; "),
                     fixed.empty() ? "" : "; all with " + describe(fixed));
}

struct Mention {
  std::string name, cited, settings;
};

// A sweep is mentioned once, and not for each of its settings.
std::vector<Mention> mentions_of(const Dataset& data) {
  std::vector<Mention> mentions;
  std::set<std::string> swept;
  for (const Competitor& who : data.competitors) {
    std::vector<Competitor> settings;
    if (is_setting_of(who, who.solver)) {
      if (swept.contains(who.solver)) continue;
      std::ranges::copy_if(
          data.competitors, std::back_inserter(settings),
          [&](const Competitor& other) { return is_setting_of(other, who.solver); });
    }
    if (const std::string grid = grid_of(settings); !grid.empty()) {
      swept.insert(who.solver);
      mentions.push_back({who.solver, who.given_solver, grid});
    } else {
      mentions.push_back({who.label, who.given_solver, settings_of(data, who)});
    }
  }
  return mentions;
}

void add_solvers(const Dataset& data, Paragraph& paragraph) {
  constexpr std::size_t kMostSolvers = 20;
  const std::vector<Mention> mentions = mentions_of(data);
  const std::size_t count = std::min(mentions.size(), kMostSolvers);
  for (std::size_t k = 0; k < count; ++k) {
    const bool is_last = k + 1 == mentions.size();
    paragraph.add(k > 0     ? (is_last ? " and " : ", ")
                  : is_last ? "The solver is "
                            : "The solvers are ");
    paragraph.add(mentions[k].name, mentions[k].cited);
    if (!mentions[k].settings.empty()) paragraph.add(" (" + mentions[k].settings + ")");
  }
  paragraph.add(count < mentions.size() ? fmt::format(" and {} more. ", mentions.size() - count)
                                        : ". ");
}

// Python, the harness or another package loads these, and they compute nothing. The page's
// provenance lists them all the same.
bool is_plumbing(const std::string& package) {
  return has_name(package, {"nsobench",
                            "cloudpickle",
                            "setuptools",
                            "pip",
                            "wheel",
                            "packaging",
                            "six",
                            "typing_extensions",
                            "charset-normalizer",
                            "importlib_metadata",
                            "zipp",
                            "platformdirs",
                            "virtualenv",
                            "threadpoolctl",
                            "coverage",
                            "colorama",
                            "pyparsing",
                            "python-dateutil",
                            "pytz",
                            "tzdata",
                            "psutil"});
}

void add_machine(const Dataset& data, Paragraph& paragraph) {
  std::set<std::string> versions, compilers, processors, python;
  for (const auto& [folder, manifest] : data.folders) {
    if (!manifest.archive.empty()) continue;
    versions.insert(manifest.build.version);
    compilers.insert(manifest.build.compiler);
    processors.insert(manifest.processor);
  }
  for (const auto& by_solver : data.inventories) {
    for (const auto& [solver, inventories] : by_solver) {
      for (const Inventory& inventory : inventories) {
        if (!inventory.python.empty()) python.insert("Python " + inventory.python);
        for (const auto& [name, version] : inventory.packages) {
          if (!is_plumbing(name)) python.insert(fmt::format("{} {}", name, version));
        }
      }
    }
  }
  if (versions.empty()) {
    paragraph.add("The comparison was made with nsobench", "nsobench");
  } else {
    paragraph.add("The runs were made with nsobench " + in_words(versions), "nsobench");
    paragraph.add(fmt::format(", compiled by {}, on {}{}", in_words(compilers),
                              in_words(processors),
                              python.empty() ? "" : ", with " + in_words(python)));
  }
  paragraph.add(". The performance profiles are those of Dolan and Moré", "profiles");
  paragraph.add(".");
}

}  // namespace

void describe_experiment(const Dataset& data, Page& page) {
  Paragraph paragraph(page);
  add_problems(data, paragraph);
  add_budget(data, paragraph);
  add_solvers(data, paragraph);
  add_machine(data, paragraph);
}

}  // namespace nso
