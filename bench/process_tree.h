#pragma once

#include <sys/types.h>

#include <vector>

namespace nso {

struct Process {
  pid_t pid;
  pid_t parent;
  double resident_mb;
};

std::vector<Process> list_processes();

// Of a process and all its descendants.
double resident_mb(const std::vector<Process>& processes, pid_t root);

// Makes orphaned descendants children of this process, whatever group or session they chose.
void adopt_orphans();

// Kills and reaps every child but those listed, and then the orphans that they leave.
void kill_children_except(const std::vector<pid_t>& spared);

std::vector<pid_t> children();

}  // namespace nso
