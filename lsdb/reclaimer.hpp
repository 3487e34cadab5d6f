// Frees what writers have unlinked once no reader can still hold it, by DPDK's quiescent-state RCU.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

struct rte_rcu_qsbr;

namespace weir::lsdb {

/// It works without DPDK's EAL. Each thread number is used by one thread at a time, and any thread may call join().
class Reclaimer {
 public:
  static constexpr unsigned kMaxThreads = 1024;

  Reclaimer();
  ~Reclaimer();

  /// Returns a free thread number. Throws std::runtime_error if there is none.
  unsigned join();
  void leave(unsigned thread);

  /// Shared pointers may be followed only between these two calls.
  void go_online(unsigned thread);
  /// Ends the thread's reading, and frees what it has retired that no reader can still hold.
  void go_offline(unsigned thread);

  /// Takes over memory from operator new that no shared pointer leads to any more, and frees it after a grace period.
  void retire(unsigned thread, const void* memory) { threads_[thread].fresh.push_back(memory); }

 private:
  struct Retired {
    std::uint64_t token;
    std::vector<const void*> memory;
  };
  struct alignas(64) Thread {
    std::atomic<bool> taken{false};
    /// Retired since the thread last went offline. `waiting` has the older lists, each with the token of its grace
    /// period.
    std::vector<const void*> fresh;
    std::vector<Retired> waiting;
  };

  bool grace_period_over(std::uint64_t token);

  std::unique_ptr<rte_rcu_qsbr, void (*)(void*)> qsbr_;
  std::atomic<bool> checking_{false};
  std::array<Thread, kMaxThreads> threads_;
};

}  // namespace weir::lsdb
