#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "nso/results/escape.h"
#include "plots/plots.h"

namespace nso {
namespace {

constexpr std::size_t kMostLevels = 10;
constexpr std::size_t kMostPairs = 10;
constexpr std::size_t kMostDots = 1000;

struct Entry {
  const Settings* options;
  double cost;
};

// The values that one option takes, grouped into a few levels if they are many.
class Levels {
 public:
  Levels(std::string name, const std::vector<Entry>& entries) : name_(std::move(name)) {
    std::set<OptionValue> distinct;
    for (const Entry& entry : entries) distinct.insert(value(entry));
    values_.assign(distinct.begin(), distinct.end());
  }

  const std::string& name() const { return name_; }
  bool grouped() const { return values_.size() > kMostLevels; }
  std::size_t count() const { return grouped() ? 6 : values_.size(); }

  // From 0 to count(); the whole part is the level.
  double place(const Entry& entry) const {
    const auto rank =
        std::lower_bound(values_.begin(), values_.end(), value(entry)) - values_.begin();
    return (static_cast<double>(rank) + 0.5) * static_cast<double>(count()) /
           static_cast<double>(values_.size());
  }
  double level(const Entry& entry) const { return std::floor(place(entry)) + 0.5; }

  PlotAxis axis() const {
    PlotAxis axis{name_ + (grouped() ? " (by rank, in six groups)" : ""), 0, 0,
                  static_cast<double>(count())};
    for (std::size_t level = 0; level < count(); ++level) {
      const OptionValue& middle = values_[(2 * level + 1) * values_.size() / (2 * count())];
      const auto* number = std::get_if<double>(&middle);
      axis.ticks.emplace_back(static_cast<double>(level) + 0.5, number != nullptr
                                                                    ? fmt::format("{:.4g}", *number)
                                                                    : to_string(middle));
    }
    return axis;
  }

 private:
  OptionValue value(const Entry& entry) const {
    const auto found = entry.options->find(name_);
    return found == entry.options->end() ? OptionValue(std::string("unset")) : found->second;
  }

  std::string name_;
  std::vector<OptionValue> values_;
};

Figure sensitivity_plot(const std::vector<Entry>& entries, const Levels& levels,
                        const std::string& cost_label) {
  Figure figure{{},
                Figure::Kind::kScatter,
                "sensitivity to " + levels.name(),
                "Shifted geometric mean of cost, with failures charged; lower is better.",
                levels.axis(),
                {cost_label, 0, 0},
                {{"one setting", {}, 0}, {"median over the other options", {}, 2}}};
  std::map<double, Values> by_level;
  const std::size_t stride = 1 + entries.size() / kMostDots;
  double highest = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (i % stride == 0)
      figure.curves[0].points.push_back({levels.place(entries[i]), entries[i].cost});
    by_level[levels.level(entries[i])].push_back(entries[i].cost);
    highest = std::max(highest, entries[i].cost);
  }
  figure.y.max = highest > 0 ? 1.1 * highest : 1;
  for (const auto& [level, costs] : by_level)
    figure.curves[1].points.push_back({level, quantile(costs, 0.5)});
  return figure;
}

Figure heat_map(const std::vector<Entry>& entries, const Levels& across, const Levels& up,
                const std::string& cost_label) {
  Figure figure{{},
                Figure::Kind::kHeatMap,
                across.name() + " and " + up.name(),
                "Median over the other options of the shifted geometric mean of cost; lighter is "
                "better. Empty cells were not run.",
                across.axis(),
                up.axis(),
                {{cost_label, {}}}};
  std::map<std::pair<double, double>, Values> cells;
  for (const Entry& entry : entries)
    cells[{across.level(entry), up.level(entry)}].push_back(entry.cost);
  for (const auto& [at, costs] : cells)
    figure.curves[0].points.push_back({at.first, at.second, quantile(costs, 0.5)});
  return figure;
}

}  // namespace

std::vector<Figure> sweep_plots(const View& view, const Criterion& criterion,
                                const std::vector<Standing>& standings) {
  std::map<std::string, std::vector<Entry>> by_solver;
  for (const Standing& standing : standings) {
    const Competitor& who = view.competitor(standing.entrant);
    if (!who.shown.empty() && std::isfinite(standing.cost.value))
      by_solver[who.solver].push_back({&who.shown, standing.cost.value});
  }
  const std::string cost_label = fmt::format("{}, geometric mean", name_of(criterion.cost));
  std::vector<Figure> figures;
  std::set<std::string> taken;
  for (const auto& [solver, entries] : by_solver) {
    std::set<std::string> names;
    for (const Entry& entry : entries) {
      for (const auto& option : *entry.options) names.insert(option.first);
    }
    std::vector<Levels> options;
    for (const std::string& name : names) {
      if (Levels levels(name, entries); levels.count() > 1) options.push_back(levels);
    }
    const auto add = [&, &solver = solver](Figure figure, const char* kind,
                                           const std::string& subject) {
      figure.name =
          fmt::format("{}-{}-{}{}", kind, file_stem(solver), file_stem(subject), view.file_suffix);
      if (!taken.insert(figure.name).second) figure.name += fmt::format(".{}", figures.size());
      figure.title = solver + ": " + figure.title + view.title_suffix;
      figures.push_back(std::move(figure));
    };
    for (const Levels& levels : options)
      add(sensitivity_plot(entries, levels, cost_label), "sensitivity", levels.name());
    for (std::size_t i = 0, pairs = 0; i < options.size(); ++i) {
      for (std::size_t j = i + 1; j < options.size() && pairs < kMostPairs; ++j, ++pairs) {
        add(heat_map(entries, options[i], options[j], cost_label), "heat",
            options[i].name() + " " + options[j].name());
      }
    }
  }
  return figures;
}

}  // namespace nso
