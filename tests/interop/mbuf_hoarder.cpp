// Preloaded into weir. While the file WEIR_HOARD_MBUFS exists, it holds every mbuf that it can get.
#include <rte_mempool.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <thread>
#include <utility>
#include <vector>

namespace {

using Hoard = std::vector<std::pair<rte_mempool*, void*>>;

void take_all(rte_mempool* pool, void* hoard) {
  for (void* mbuf = nullptr; rte_mempool_get(pool, &mbuf) == 0;) static_cast<Hoard*>(hoard)->emplace_back(pool, mbuf);
}

void hoard_while_present(const char* file) {
  // Signals are left for weir's threads to handle.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  for (Hoard hoard;; usleep(5000)) {
    if (access(file, F_OK) == 0) {
      rte_mempool_walk(take_all, &hoard);
    } else {
      for (const auto& [pool, mbuf] : std::exchange(hoard, {})) rte_mempool_put(pool, mbuf);
    }
  }
}

[[gnu::constructor]] void start() {
  if (const char* file = std::getenv("WEIR_HOARD_MBUFS")) std::thread(hoard_while_present, file).detach();
}

}  // namespace
