#include "dataplane/eal_shortcuts.hpp"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <rte_config.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

namespace weir::dataplane {
namespace {

/// Ignored by default, so one that comes late does no harm.
constexpr int kWakeSignal = SIGURG;
constexpr timespec kWakePeriod{0, 2'000'000};

thread_local bool plugins_hidden = false;

}  // namespace

// EAL divides the cycles by the time that really passed, so a signal that ends its sleep leaves the result right.
EalShortcuts::EalShortcuts() {
  plugins_hidden = true;
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) {};
  action.sa_flags = SA_RESTART;
  sigaction(kWakeSignal, &action, &old_action_);

  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = kWakeSignal;
  event._sigev_un._tid = gettid();
  timer_t timer{};
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0) return;
  timer_ = timer;
  const itimerspec schedule{kWakePeriod, kWakePeriod};
  timer_settime(timer, 0, &schedule, nullptr);
}

EalShortcuts::~EalShortcuts() {
  if (timer_) timer_delete(*timer_);
  sigaction(kWakeSignal, &old_action_, nullptr);
  plugins_hidden = false;
}

void load_network_drivers() {
  std::error_code no_plugins;
  for (const auto& entry : std::filesystem::directory_iterator(RTE_EAL_PMD_PATH, no_plugins)) {
    // A driver registers itself as it loads. One that cannot load is reported when its device is not found.
    if (entry.path().filename().string().starts_with("librte_net_")) dlopen(entry.path().c_str(), RTLD_NOW);
  }
}

}  // namespace weir::dataplane

/// Takes the place of the C library's, and does the same, except that it shows a starting EAL no plugins.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" DIR* opendir(const char* path) {
  const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  DIR* directory = fdopendir(descriptor);
  if (directory == nullptr) {
    close(descriptor);
  } else if (weir::dataplane::plugins_hidden && std::strcmp(path, RTE_EAL_PMD_PATH) == 0) {
    while (readdir(directory) != nullptr) {
    }
  }
  return directory;
}
