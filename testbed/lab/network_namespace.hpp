// testbed/lab/ runs programs and an OSPF peer on real interfaces in private network namespaces, for the tests and
// benchmarks that start `weir run`. Each Peer has a thread of its own, and everything else runs on the caller's.
//
// This file has an unnamed network namespace and the processes that run in it. Neither outlives this process, even if
// it crashes.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "testbed/lab/memory_file.hpp"

namespace weir::testbed {

struct CommandResult {
  int status = 0;
  std::string out;
  std::string err;
};

class NetworkNamespace {
 public:
  /// Returns the reason why this process cannot make namespaces, or nothing if it can.
  static std::optional<std::string> why_unavailable();

  /// Makes a new namespace, and brings its loopback interface up.
  NetworkNamespace();

  /// Returns the PATH to use in `ip link ... netns PATH`.
  std::string path() const;
  /// Runs `work` with the calling thread inside the namespace. A socket that `work` opens stays in the namespace.
  void inside(const std::function<void()>& work) const;
  /// Runs a shell command in the namespace, and waits for it to end.
  CommandResult attempt(const std::string& command) const;
  /// Runs a shell command, and returns its output. If the command fails, throws std::runtime_error with its error
  /// output.
  std::string run(const std::string& command) const;

 private:
  Descriptor handle_;
};

/// A shell command in a process group of its own. It is killed when this object or the thread that made it ends. For
/// that to survive a crash the command must `exec` its program, and the program must not change its user.
class Process {
 public:
  /// The command's output and errors are appended to the file at `log_path`.
  Process(const NetworkNamespace& space, const std::string& command, const std::string& log_path);
  Process(const NetworkNamespace& space, const std::string& command, const Descriptor& out, const Descriptor& err);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return pid_; }
  void signal(int number) const;
  /// Returns the exit status, or nothing while the process runs. As in a shell, death by a signal gives 128 plus the
  /// signal's number.
  std::optional<int> status() const;
  int wait() const;

 private:
  Process(const NetworkNamespace& space, const std::string& command, const Descriptor& log)
      : Process(space, command, log, log) {}
  std::optional<int> status(int wait_options) const;

  pid_t pid_ = 0;
};

}  // namespace weir::testbed
