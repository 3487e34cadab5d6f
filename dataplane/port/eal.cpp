#include "dataplane/port/eal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <optional>

#include "base/input_error.hpp"

namespace weir::dataplane {
namespace {

using Arguments = std::vector<std::string>;

/// A value may be joined to its option, as in `-m512` and `--socket-mem=512`.
bool has(const Arguments& arguments, std::initializer_list<std::string_view> options) {
  return std::any_of(arguments.begin(), arguments.end(), [&](std::string_view argument) {
    return std::any_of(options.begin(), options.end(), [&](auto option) { return argument.starts_with(option); });
  });
}

bool wants_pci(const Arguments& arguments) { return has(arguments, {"-a", "--allow", "-b", "--block"}); }

bool wants_hugepages(const Arguments& arguments) {
  return !has(arguments, {"--no-huge"}) &&
         (wants_pci(arguments) || has(arguments, {"--huge-", "--socket-mem", "--socket-limit", "--in-memory",
                                                  "--single-file-segments", "--match-allocations"}));
}

/// Returns the defaults that the user's arguments do not override, followed by the user's arguments.
Arguments command_line(const Arguments& user) {
  Arguments line{"weir"};
  if (!wants_hugepages(user)) line.emplace_back("--no-huge");
  if (!wants_hugepages(user) && !has(user, {"-m"})) line.emplace_back("-m64");
  if (!wants_pci(user)) line.emplace_back("--no-pci");
  // Hugepages in memory need no mount point that the user may write to, and leave no file behind.
  if (wants_pci(user) &&
      !has(user, {"--no-huge", "--huge-", "--legacy-mem", "--proc-type", "--file-prefix", "--in-memory"})) {
    line.emplace_back("--in-memory");
  } else if (!has(user, {"--proc-type", "--file-prefix", "--in-memory"})) {
    line.emplace_back("--no-shconf");
  }
  if (!has(user, {"--telemetry"})) line.emplace_back("--no-telemetry");
  if (!has(user, {"--log-level"})) line.emplace_back("--log-level=error");
  // weir starts its worker threads itself, so EAL needs no lcore but the calling thread.
  if (!has(user, {"-l", "-c", "--lcores"})) line.push_back(fmt::format("--lcores=0@{}", std::max(sched_getcpu(), 0)));
  line.insert(line.end(), user.begin(), user.end());
  return line;
}

/// EAL answers a bad option with its usage text on standard output, where results belong.
class OutputToStandardError {
 public:
  OutputToStandardError() : saved_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
    point_at(STDERR_FILENO);
  }
  OutputToStandardError(const OutputToStandardError&) = delete;
  OutputToStandardError& operator=(const OutputToStandardError&) = delete;
  ~OutputToStandardError() {
    point_at(saved_);
    close(saved_);
  }

 private:
  static void point_at(int descriptor) {
    std::fflush(stdout);
    dup2(descriptor, STDOUT_FILENO);
  }
  int saved_;
};

/// Returns the cause if EAL fails to start.
std::optional<std::string> initialise(const Arguments& user) {
  // EAL keeps pointers into its arguments.
  static Arguments line = command_line(user);
  std::vector<char*> words;
  for (std::string& word : line) words.push_back(word.data());
  words.push_back(nullptr);
  const auto count = static_cast<int>(line.size());

  std::optional<OutputToStandardError> redirection;
  if (!user.empty()) redirection.emplace();
  cpu_set_t affinity;
  const bool have_affinity = sched_getaffinity(0, sizeof affinity, &affinity) == 0;
  const int taken = rte_eal_init(count, words.data());
  const int error = rte_errno;
  // EAL pins the caller, and every thread started later would inherit that one core.
  if (have_affinity) sched_setaffinity(0, sizeof affinity, &affinity);

  if (taken < 0) {
    return fmt::format("cannot start DPDK with `{}`: {}{}", fmt::join(line.begin() + 1, line.end(), " "),
                       rte_strerror(error),
                       wants_hugepages(user) ? ". `weir run --check-host` says what this machine lacks" : "");
  }
  if (taken < count - 1) return fmt::format("`{}` is not an option of DPDK's EAL", words[taken + 1]);
  return std::nullopt;
}

}  // namespace

void start_eal(const std::vector<std::string>& arguments) {
  // EAL cannot be initialised twice, so every later call reports the same failure.
  static const std::optional<std::string> failure = initialise(arguments);
  if (failure) throw InputError(*failure);
}

}  // namespace weir::dataplane
