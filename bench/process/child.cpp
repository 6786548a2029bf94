#include "process/child.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstring>
#include <exception>
#include <string>
#include <string_view>
#include <thread>
#include <utility>

#include "nso/names.h"

namespace nso {
namespace {

// Time for an interpreter to start. A child that is silent for longer has forgotten to flush.
constexpr double kFirstLineSeconds = 120;
constexpr int kGraceMilliseconds = 200;

std::pair<Descriptor, Descriptor> make_pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_errno("cannot make a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

pid_t spawn_shell(const Source& source, int input, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  if (!source.directory.empty())
    posix_spawn_file_actions_addchdir_np(&actions, source.directory.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  std::string shell = "sh";
  std::string flag = "-c";
  std::string command = source.text;
  const std::array<char*, 4> arguments{shell.data(), flag.data(), command.data(), nullptr};
  pid_t pid = -1;
  const int failure =
      posix_spawn(&pid, "/bin/sh", &actions, &attributes, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  errno = failure;
  if (failure != 0)
    throw_errno(fmt::format("cannot start `{}` in {}", source.text, source.directory));
  return pid;
}

}  // namespace

std::string describe_exit(bool signalled, int code) {
  if (signalled) return fmt::format("was killed by signal {} ({})", code, strsignal(code));
  return fmt::format("exited with status {}{}", code, code == 127 ? " (command not found)" : "");
}

Child::Child(const Source& source, std::string role, Status fault, Deadline deadline)
    : label_(fmt::format("the {} `{}`", std::move(role), printable(source.text, 120))),
      fault_(fault),
      deadline_(deadline),
      first_line_deadline_(deadline == Deadline::max() ? deadline_after(kFirstLineSeconds)
                                                       : deadline) {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));  // a write to a dead child must return
  auto to_child = make_pipe();
  auto from_child = make_pipe();
  pid_ = spawn_shell(source, to_child.first.get(), from_child.second.get());
  input_ = std::move(to_child.second);
  output_ = std::move(from_child.first);
  ::fcntl(input_.get(), F_SETFL, O_NONBLOCK);
}

Child::~Child() {
  // A solver that is cut off would only complain of its closed input.
  if (!failed_ && std::uncaught_exceptions() == 0) {
    input_.close();
    has_exited(kGraceMilliseconds);
  }
  ::kill(-pid_, SIGKILL);
  ::kill(pid_, SIGKILL);
  ::waitpid(pid_, nullptr, 0);
}

// The child is left unreaped, so that its group's number cannot pass to another process.
bool Child::has_exited(int milliseconds) const {
  const Deadline end = Clock::now() + std::chrono::milliseconds(milliseconds);
  for (;;) {
    siginfo_t info{};
    if (::waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
        info.si_pid != 0)
      return true;
    if (Clock::now() >= end) return false;
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void Child::fail(const std::string& cause) {
  failed_ = true;
  throw RunAborted(fault_, label_ + " broke the protocol: " + cause);
}

void Child::pass_over(const std::string& line) {
  constexpr std::size_t kMostLines = 10000;
  if (lines_passed_over_++ == 0)
    label_ += fmt::format(", which first printed '{}',", printable(line, 80));
  if (lines_passed_over_ > kMostLines) fail("none of its first lines is a JSON object");
  write_all(STDERR_FILENO, printable(line) + "\n");
}

void Child::report_end() {
  failed_ = true;
  if (!has_exited(kGraceMilliseconds))
    throw RunAborted(fault_, label_ + " closed its output early");
  siginfo_t info{};
  ::waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT);
  // A shell passes on the signal that killed its command as status 128 + signal.
  const bool through_shell =
      info.si_code == CLD_EXITED && info.si_status > 128 && info.si_status < 160;
  const bool signalled = info.si_code != CLD_EXITED || through_shell;
  throw RunAborted(signalled ? Status::kCrashed : fault_,
                   label_ + " " +
                       describe_exit(signalled, info.si_status - (through_shell ? 128 : 0)) +
                       " before it had finished");
}

void Child::wait_until_ready(int fd, short events) {
  constexpr int kSliceMilliseconds = 20;
  for (pollfd watched{fd, events, 0};;) {
    if (Clock::now() > std::min(deadline_, first_line_deadline_)) {
      failed_ = true;
      const bool silent = first_line_deadline_ != Deadline::max();
      throw RunAborted(Status::kTimeout,
                       "the time limit passed while waiting for " + label_ +
                           (silent ? "; does it flush its output after each line?" : ""));
    }
    if (::poll(&watched, 1, kSliceMilliseconds) > 0) return;
    // A grandchild may hold the pipe open after the child has died.
    if (has_exited(0) && ::poll(&watched, 1, 0) <= 0) report_end();
  }
}

void Child::send(std::string line) {
  line += '\n';
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t written = ::write(input_.get(), rest.data(), rest.size());
    if (written > 0) {
      rest.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN || errno == EINTR) {
      wait_until_ready(input_.get(), POLLOUT);
    } else {
      return;  // it has stopped reading; what it wrote, or its exit, says why
    }
  }
}

std::string Child::receive(std::size_t longest) {
  std::array<char, 65536> chunk;  // NOLINT(*-member-init)
  for (std::size_t searched = 0;;) {
    const std::size_t end = buffer_.find('\n', searched);
    if (end != std::string::npos) {
      std::string line(trim(std::string_view(buffer_).substr(0, end)));
      buffer_.erase(0, end + 1);
      searched = 0;
      if (line.empty()) continue;
      return line;
    }
    searched = buffer_.size();
    if (searched > longest) fail(fmt::format("it sent a line of more than {} bytes", longest));
    wait_until_ready(output_.get(), POLLIN);
    const ssize_t count = ::read(output_.get(), chunk.data(), chunk.size());
    if (count > 0) buffer_.append(chunk.data(), static_cast<std::size_t>(count));
    if (count == 0 && buffer_.empty()) report_end();
    if (count == 0) buffer_ += '\n';
  }
}

}  // namespace nso
