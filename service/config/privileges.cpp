#include "service/config/privileges.hpp"

#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>

namespace weir::service {
namespace {

/// Clears the calling thread's capabilities, and stops it from gaining any by exec. It runs as a signal handler, so it
/// makes only system calls, and preserves errno.
void drop_thread_capabilities(int /*signal*/) {
  const int error = errno;
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> none{};
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  syscall(SYS_capset, &header, none.data());
  errno = error;
}

/// True if the thread at this /proc path still has a capability, or could gain one by exec.
bool has_privileges(const std::filesystem::path& task) {
  std::ifstream status(task / "status");
  for (std::string line; std::getline(status, line);) {
    if ((line.starts_with("CapPrm:") || line.starts_with("NoNewPrivs:")) && line != "CapPrm:\t0000000000000000" &&
        line != "NoNewPrivs:\t1")
      return true;
  }
  return false;
}

}  // namespace

std::optional<User> User::named(const std::string& name) {
  const passwd* entry = getpwnam(name.c_str());
  return entry != nullptr ? std::optional(User{name, entry->pw_uid, entry->pw_gid}) : std::nullopt;
}

void drop_privileges(const std::optional<User>& user) {
  if (user && user->id != geteuid() &&
      (initgroups(user->name.c_str(), user->group) != 0 || setgid(user->group) != 0 || setuid(user->id) != 0)) {
    throw std::system_error(errno, std::generic_category(), "cannot become the user " + user->name);
  }
  // Linux keeps capabilities for each thread, and a thread can drop only its own. libpsx would do this for all threads,
  // but does not know those that DPDK and TBB start. So each thread is signalled until /proc shows that none has any
  // left.
  std::signal(SIGRTMIN, drop_thread_capabilities);
  constexpr int kTries = 2000;
  for (int tries = 0; tries < kTries; ++tries) {
    bool any = false;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
      if (!has_privileges(task.path())) continue;
      any = true;
      tgkill(getpid(), std::stoi(task.path().filename()), SIGRTMIN);
    }
    if (!any) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  throw std::runtime_error("a thread would not give up its capabilities");
}

}  // namespace weir::service
