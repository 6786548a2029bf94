#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>

#include "nso/bench/execute.h"

namespace nso {

// A shell command spoken to line by line, in a process group of its own that ends with this
// object. Failures are thrown as RunAborted.
class Child {
 public:
  // `role` is "oracle" or "solver"; `fault` is the status when it breaks the protocol.
  Child(const Source& source, std::string role, Status fault, Deadline deadline);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  void send(std::string line);
  std::string receive(std::size_t longest);
  // A script may print before it takes up the protocol. Such a line goes on to stderr, and the wait
  // for the first message goes on.
  void pass_over(const std::string& line);
  void note_first_message() {
    first_line_deadline_ = Deadline::max();
    has_spoken_ = true;
  }
  bool awaits_first_message() const { return !has_spoken_; }
  [[noreturn]] void fail(const std::string& cause);

 private:
  void wait_until_ready(int fd, short events);
  bool has_exited(int milliseconds) const;
  [[noreturn]] void report_end();

  std::string label_;
  Status fault_;
  Deadline deadline_;
  Deadline first_line_deadline_;
  pid_t pid_ = -1;
  Descriptor input_, output_;
  std::string buffer_;
  bool failed_ = false;
  bool has_spoken_ = false;
  std::size_t lines_passed_over_ = 0;
};

// "exited with status 3" or "was killed by signal 11 (Segmentation fault)"
std::string describe_exit(bool signalled, int code);

}  // namespace nso
