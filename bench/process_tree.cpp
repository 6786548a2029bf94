#include "process_tree.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace nso {

std::vector<Process> list_processes() {
  const double page_mb = static_cast<double>(::sysconf(_SC_PAGESIZE)) / (1U << 20U);
  std::vector<Process> processes;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (name.find_first_not_of("0123456789") != std::string::npos) continue;
    std::ifstream file(entry->path() / "stat");
    std::string line;
    if (!std::getline(file, line, '\0')) continue;
    // After the command's name, in brackets, come the state, the parent and, 20 further, the pages.
    std::istringstream fields(line.substr(line.rfind(')') + 1));
    Process process{std::stoi(name), 0, 0};
    std::string skipped;
    fields >> skipped >> process.parent;
    for (int i = 0; i < 19; ++i) fields >> skipped;
    fields >> process.resident_mb;
    process.resident_mb *= page_mb;
    if (fields) processes.push_back(process);
  }
  return processes;
}

double resident_mb(const std::vector<Process>& processes, pid_t root) {
  std::vector<pid_t> family{root};
  double total = 0;
  for (std::size_t i = 0; i < family.size() && i <= processes.size(); ++i) {
    for (const Process& process : processes) {
      if (process.pid == family[i]) total += process.resident_mb;
      if (process.parent == family[i]) family.push_back(process.pid);
    }
  }
  return total;
}

void adopt_orphans() {
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);
}

std::vector<pid_t> children() {
  std::vector<pid_t> found;
  siginfo_t info{};
  if (::waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) != 0) return found;  // none at all
  for (const Process& process : list_processes()) {
    if (process.parent == ::getpid()) found.push_back(process.pid);
  }
  return found;
}

void kill_children_except(const std::vector<pid_t>& spared) {
  for (bool found = true; found;) {
    found = false;
    for (const pid_t child : children()) {
      if (std::find(spared.begin(), spared.end(), child) != spared.end()) continue;
      if (::kill(child, SIGKILL) != 0) continue;
      ::waitpid(child, nullptr, 0);
      found = true;
    }
  }
}

}  // namespace nso
