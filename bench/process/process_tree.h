#pragma once

#include <sys/types.h>

#include <span>
#include <vector>

namespace nso {

struct Process {
  pid_t pid;
  pid_t parent;
  long resident_pages;
};

std::vector<Process> list_processes();

// Of a process and all its descendants.
double resident_mb(const std::vector<Process>& processes, pid_t root);

// Makes orphaned descendants children of this process, whatever group or session they chose.
void adopt_orphans();

// Kills and reaps every child but those listed, and then the orphans that they leave.
// Safe in a signal handler.
void kill_children_except(std::span<const pid_t> spared);

std::vector<pid_t> children();

}  // namespace nso
