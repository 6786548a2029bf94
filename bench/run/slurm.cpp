#include "nso/bench/slurm.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <array>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include "nso/names.h"

namespace nso {
namespace {

// Collects what earlier jobs left, and finds what is still missing.
Submission survey(const Plan& plan, const SubmitOptions& options, const Warn& say) {
  std::vector<Path> folders;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(options.out / "shards", ignored)) {
    if (is_results_folder(entry.path())) folders.push_back(entry.path());
  }
  if (!folders.empty()) merge_folders(folders, options.out, say);
  const RecordWriter folder(options.out, manifest_for(plan.spec(), options.command), say);
  Submission submission;
  std::set<std::size_t> shards;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const std::string id = plan[index].id();
    if (folder.existing().find(id) != nullptr) continue;
    ++submission.missing;
    shards.insert(Shard::of(id, options.shards));
  }
  submission.shards.assign(shards.begin(), shards.end());
  return submission;
}

// Users' paths appear only as quoted words, and never in an #SBATCH line.
void write_scripts(const Plan& plan, const SubmitOptions& options) {
  const std::string head =
      fmt::format("#!/bin/sh\nset -eu\nnsobench={}\ncd {}\n", shell_word(options.program.string()),
                  shell_word(std::filesystem::absolute(options.out).string()));
  write_file(options.out / "slurm/spec.json", to_json(plan.spec()) + "\n");
  write_file(
      options.out / "slurm/shard.sh",
      head + fmt::format(
                 "exec \"$nsobench\" run slurm/spec.json --skip . --jobs "
                 "\"${{SLURM_CPUS_PER_TASK:-1}}\" \\\n"
                 "  --shard \"$SLURM_ARRAY_TASK_ID/{}\" --out \"shards/$SLURM_ARRAY_TASK_ID\"\n",
                 options.shards));
  write_file(options.out / "slurm/merge.sh",
             head +
                 "set --\nfor shard in shards/*; do\n"
                 "  if [ -f \"$shard/manifest.json\" ]; then set -- \"$@\" \"$shard\"; fi\ndone\n"
                 "exec \"$nsobench\" merge \"$@\" --out .\n");
}

std::string array_ranges(const std::vector<std::size_t>& shards) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < shards.size(); first = ++last) {
    while (last + 1 < shards.size() && shards[last + 1] == shards[last] + 1) ++last;
    ranges.push_back(first == last ? std::to_string(shards[first])
                                   : fmt::format("{}-{}", shards[first], shards[last]));
  }
  return join(ranges, ",");
}

// Slurm expands % anywhere in a log's path, and has no way to write a backslash there.
std::string log_flag(const SubmitOptions& options, const char* pattern) {
  std::string flag = "--output=";
  for (const char c : std::filesystem::absolute(options.out / "slurm/").string()) {
    if (c == '\\') return "--output=/dev/null";
    flag.append(c == '%' ? 2 : 1, c);
  }
  return flag + pattern;
}

// Returns the job's number.
std::string sbatch(const SubmitOptions& options, const std::vector<std::string>& arguments) {
  std::string command = "cd " +
                        shell_word(std::filesystem::absolute(options.out / "slurm").string()) +
                        " && sbatch --parsable";
  for (const std::string& argument : options.sbatch_arguments)
    command += " " + shell_word(argument);
  for (const std::string& argument : arguments) command += " " + shell_word(argument);
  FILE* pipe = ::popen(command.c_str(), "r");  // NOLINT(cert-env33-c): every word is quoted
  if (pipe == nullptr) throw_errno("cannot run sbatch");
  std::string output;
  std::array<char, 256> buffer{};
  while (std::fgets(buffer.data(), buffer.size(), pipe) != nullptr) output = buffer.data();
  const int status = ::pclose(pipe);
  if (WEXITSTATUS(status) == 127)
    throw std::runtime_error("sbatch was not found; submit needs Slurm's client programs");
  std::string job = output.substr(0, output.find_first_not_of("0123456789"));
  if (job.empty()) throw std::runtime_error("sbatch refused the job: " + command);
  return job;
}

}  // namespace

Submission submit(const Plan& plan, const SubmitOptions& options, const Warn& say) {
  Submission submission = survey(plan, options, say);
  if (submission.missing == 0) return submission;
  write_scripts(plan, options);
  if (options.dry_run) return submission;
  submission.array_job =
      sbatch(options, {"--job-name=nsobench", log_flag(options, "shard-%A-%a.log"),
                       "--array=" + array_ranges(submission.shards), "shard.sh"});
  // afterany: the shards that did finish are merged even if another one failed.
  std::vector<std::string> merge{"--job-name=nsobench-merge", log_flag(options, "merge-%j.log"),
                                 "--dependency=afterany:" + submission.array_job, "merge.sh"};
  if (options.wait) {
    say("waiting for job array " + submission.array_job + " and its merge");
    merge.insert(merge.begin(), "--wait");
  }
  submission.merge_job = sbatch(options, merge);
  if (!options.wait) return submission;
  if (const std::size_t missing = survey(plan, options, say).missing; missing > 0) {
    throw std::runtime_error(
        fmt::format("{} runs are still missing; see the logs in {}, and submit again", missing,
                    (options.out / "slurm").string()));
  }
  return submission;
}

}  // namespace nso
