// A network namespace with no name, and the programs that run in it. Neither outlives this process, even if it crashes.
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
  /// Nothing if this process may make them.
  static std::optional<std::string> why_unavailable();

  /// With its loopback up.
  NetworkNamespace();

  /// For `ip link ... netns PATH`.
  std::string path() const;
  /// The calling thread is inside for the call. A socket that it opens stays there.
  void inside(const std::function<void()>& work) const;
  /// Runs a shell command to its end.
  CommandResult attempt(const std::string& command) const;
  /// The same, and returns its output. Throws std::runtime_error with its errors if it fails.
  std::string run(const std::string& command) const;

 private:
  Descriptor handle_;
};

/// A shell command in a process group of its own. It is killed when this object or the thread that made it ends. For
/// that to survive a crash the command must `exec` its program, and the program must not change its user.
class Process {
 public:
  /// Its output and errors are appended to the file.
  Process(const NetworkNamespace& space, const std::string& command, const std::string& log_path);
  Process(const NetworkNamespace& space, const std::string& command, const Descriptor& out, const Descriptor& err);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t id() const { return pid_; }
  void signal(int number) const;
  /// Nothing while it runs. As in a shell, death by a signal is 128 and its number.
  std::optional<int> status() const;
  int wait() const;

 private:
  Process(const NetworkNamespace& space, const std::string& command, const Descriptor& log)
      : Process(space, command, log, log) {}
  std::optional<int> status(int wait_options) const;

  pid_t pid_ = 0;
};

}  // namespace weir::testbed
