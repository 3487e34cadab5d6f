#include "testbed/lab/network_namespace.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

namespace weir::testbed {
namespace {

int open_current_namespace() { return open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC); }

/// On destruction, returns the thread to the namespace that it was in at construction.
class NamespaceGuard {
 public:
  ~NamespaceGuard() {
    // Continuing in the wrong namespace would send traffic where it does not belong.
    if (left_ && setns(home_.number(), CLONE_NEWNET) != 0) std::abort();
  }
  void leave(int result, const char* what) {
    if (result != 0) throw std::system_error(errno, std::generic_category(), what);
    left_ = true;
  }

 private:
  Descriptor home_{open_current_namespace(), "cannot open the network namespace"};
  bool left_ = false;
};

int open_new_namespace() {
  NamespaceGuard guard;
  guard.leave(unshare(CLONE_NEWNET), "cannot make a network namespace");
  return open_current_namespace();
}

}  // namespace

std::optional<std::string> NetworkNamespace::why_unavailable() {
  if (geteuid() != 0) return "network namespaces need root";
  try {
    const Descriptor trial(open_new_namespace(), "cannot open a new network namespace");
  } catch (const std::system_error& error) {
    return error.what();
  }
  return std::nullopt;
}

NetworkNamespace::NetworkNamespace() : handle_(open_new_namespace(), "cannot open a new network namespace") {
  run("ip link set lo up");
}

std::string NetworkNamespace::path() const { return path_of(handle_); }

void NetworkNamespace::inside(const std::function<void()>& work) const {
  NamespaceGuard guard;
  guard.leave(setns(handle_.number(), CLONE_NEWNET), "cannot enter a network namespace");
  work();
}

CommandResult NetworkNamespace::attempt(const std::string& command) const {
  const MemoryFile out;
  const MemoryFile err;
  const int status = Process(*this, command, out, err).wait();
  return {status, out.contents(), err.contents()};
}

std::string NetworkNamespace::run(const std::string& command) const {
  const CommandResult result = attempt("set -e; " + command);
  if (result.status == 0) return result.out;
  throw std::runtime_error(fmt::format("`{}` ended with status {}: {}", command, result.status, result.err));
}

Process::Process(const NetworkNamespace& space, const std::string& command, const std::string& log_path)
    : Process(space, command,
              Descriptor(open(log_path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644),
                         "cannot write " + log_path)) {}

Process::Process(const NetworkNamespace& space, const std::string& command, const Descriptor& out,
                 const Descriptor& err) {
  const std::string script = "PATH=$PATH:/usr/sbin:/sbin; exec </dev/null; " + command;
  const pid_t parent = getpid();
  space.inside([&] {
    pid_ = fork();
    if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + command);
    // Parent and child both set the process group, so that neither has to wait for the other.
    setpgid(pid_, 0);
    if (pid_ != 0) return;
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && dup2(out.number(), STDOUT_FILENO) >= 0 &&
        dup2(err.number(), STDERR_FILENO) >= 0) {
      execl("/bin/sh", "sh", "-c", script.c_str(), nullptr);
    }
    _exit(127);
  });
}

Process::~Process() {
  kill(-pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

void Process::signal(int number) const { kill(pid_, number); }

std::optional<int> Process::status() const { return status(WNOHANG); }

int Process::wait() const { return status(0).value_or(-1); }

std::optional<int> Process::status(int wait_options) const {
  siginfo_t info{};
  // The process is not reaped until the destructor, so that no other process can take its ID.
  while (waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOWAIT | wait_options) != 0) {
    if (errno != EINTR) throw std::system_error(errno, std::generic_category(), "cannot wait for a process");
  }
  if (info.si_pid == 0) return std::nullopt;
  return info.si_code == CLD_EXITED ? info.si_status : 128 + info.si_status;
}

}  // namespace weir::testbed
