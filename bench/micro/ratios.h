#pragma once

#include <benchmark/benchmark.h>

#include <map>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace nso::micro {

// Benchmarks are named GROUP/CASE. After the usual table, each case is shown as a ratio to the
// first of its group: times from different runs or machines do not compare, but ratios do.
class RatioReporter : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const std::string name = run.run_name.function_name;
      const auto unit = run.counters.find("per");
      const double time =
          run.GetAdjustedCPUTime() / (unit == run.counters.end() ? 1.0 : unit->second.value);
      const auto& first =
          firsts_.try_emplace(name.substr(0, name.find('/')), name, time).first->second;
      if (first.first != name)
        ratios_ += name + " / " + first.first + " = " + std::to_string(time / first.second) + "\n";
    }
  }

  void Finalize() override { GetOutputStream() << "\n" << ratios_; }

 private:
  std::map<std::string, std::pair<std::string, double>> firsts_;
  std::string ratios_;
};

template <class Body>
void add(const std::string& name, Body body) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it
  benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMicrosecond);
}

inline int run(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  return 0;
}

}  // namespace nso::micro
