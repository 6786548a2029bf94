#include "nso/bench/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "external/nlopt_solvers.h"
#include "json_reading.h"
#include "nso/names.h"
#include "run/progress_line.h"

namespace nso {
namespace {

Source located(Source source, const char* role, const Manifest& manifest) {
  std::error_code ignored;
  for (const External& external : manifest.externals) {
    if (external.role == role && external.source.text == source.text &&
        std::filesystem::is_directory(external.source.directory, ignored)) {
      source.directory = external.source.directory;
    }
  }
  return source;
}

// Replays get the most generous limits that any spec of the folder had.
void adopt_limits(const Manifest& manifest, PoolOptions& options) {
  double timeout = 0;
  double memory = 0;
  for (const std::string& text : manifest.specs) {
    const Json spec = parse_json(text);
    timeout =
        std::max(timeout, spec.contains("timeout") ? number_field(spec, "timeout") : kInfinity);
    memory =
        std::max(memory, spec.contains("memory_limit_mb") ? number_field(spec, "memory_limit_mb")
                                                          : kInfinity);
  }
  // A run that only just finished must not fail its replay on a slower machine.
  if (options.timeout == 0 && timeout < kInfinity) options.timeout = 10 * timeout;
  if (options.memory_limit_mb == 0 && memory < kInfinity) options.memory_limit_mb = memory;
}

void tally_replay(const RecordReader& folder, const std::string& stored_line,
                  std::string_view replayed_line, ReplaySummary& summary) {
  const std::size_t timeless = replayed_line.rfind("\"seconds\":");
  if (stored_line.compare(0, timeless, replayed_line.substr(0, timeless)) == 0) {
    ++summary.matched;
    return;
  }
  const Record stored = parse_record(stored_line);
  const Record replayed = parse_record(replayed_line);
  std::string mismatch = replay_mismatch(stored, replayed);
  if (mismatch.empty()) {
    ++summary.matched;
  } else if (revision_of(stored) != revision_of(replayed)) {
    ++summary.revised[fmt::format("{}, revision {} -> {}", stored.solver, revision_of(stored),
                                  revision_of(replayed))];
  } else {
    const std::string& then = folder.manifest().nlopt_version;
    if (!then.empty() && then != nlopt_library_version())
      mismatch += fmt::format("; NLopt was {} and is {}", printable(then), nlopt_library_version());
    summary.mismatches.push_back(mismatch);
  }
}

}  // namespace

RunSpec run_of(const Record& record, const Manifest& manifest) {
  Settings variation = record.variation;
  variation["eta"] = record.eta;
  const bool built_in = record.problem_source.built_in();
  return {{built_in ? canonical_problem_id(record.problem) : record.problem,
           located(record.problem_source, "problem", manifest),
           record.problem_source.kind == Source::Kind::kFile && !std::isnan(record.f_star)
               ? std::optional(record.f_star)
               : std::nullopt},
          make_setting(record.solver, located(record.solver_source, "solver", manifest),
                       record.options, Variation::from(variation)),
          record.replicate,
          record.seed,
          record.x0};
}

std::string replay_mismatch(const Record& stored, const Record& replayed) {
  std::vector<std::string> fields = differing_fields(stored, replayed);
  // A later release may word a message anew, or add an option, which changes the id.
  std::erase(fields, "message");
  std::erase(fields, "revision");
  // Release 1 kept nothing of a run that crashed, and no f0 of one that began elsewhere.
  if (stored.status == Status::kCrashed && replayed.status == Status::kCrashed &&
      stored.evaluations == 0)
    return {};
  if (std::isnan(stored.f0)) std::erase(fields, "f0");
  if (stored.options.size() < replayed.options.size()) {
    std::erase(fields, "options");
    std::erase(fields, "id");
  }
  if (fields.empty()) return {};
  return fmt::format("{} {}: differs in {} (trace hash {} stored, {} replayed)",
                     printable(stored.id), describe(stored), join(fields, ", "),
                     printable(stored.trace_hash), replayed.trace_hash);
}

ReplaySummary replay(const RecordReader& folder, PoolOptions options, bool progress,
                     const RecordReader::Entry* only, const Callback& watch) {
  adopt_limits(folder.manifest(), options);
  ReplaySummary summary;
  std::vector<const RecordReader::Entry*> entries;
  for (const RecordReader::Entry& entry : folder.entries()) {
    if (only != nullptr && only != &entry) continue;
    if (entry.status == Status::kTimeout) {
      ++summary.skipped;
      continue;
    }
    const Record stored = folder.record(entry);
    try {
      run_of(stored, folder.manifest());
      entries.push_back(&entry);
    } catch (const std::invalid_argument& error) {
      summary.mismatches.push_back(fmt::format("{} {}: cannot be run: {}", printable(stored.id),
                                               describe(stored), error.what()));
    }
  }
  ProgressLine line(entries.size(), progress);
  std::size_t done = 0;
  run_pool({entries.size(),
            [&](std::size_t i) { return run_of(folder.record(*entries[i]), folder.manifest()); },
            [&](std::size_t i, Status, std::string_view replayed) {
              ++done;
              tally_replay(folder, folder.line(*entries[i]), replayed, summary);
            },
            [&] { line.update(done); }, watch},
           options);
  std::sort(summary.mismatches.begin(), summary.mismatches.end());
  return summary;
}

const RecordReader::Entry& find_run(const RecordReader& folder, const std::string& prefix) {
  const RecordReader::Entry* found = nullptr;
  for (const RecordReader::Entry& entry : folder.entries()) {
    if (!entry.id.starts_with(prefix)) continue;
    if (found != nullptr)
      throw std::invalid_argument("more than one run's id starts with '" + prefix + "'");
    found = &entry;
  }
  if (found == nullptr)
    throw std::invalid_argument("no run has the id '" + prefix + "'; `nsobench export` lists them");
  return *found;
}

}  // namespace nso
