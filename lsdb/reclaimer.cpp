#include "lsdb/reclaimer.hpp"

#include <rte_rcu_qsbr.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <utility>

namespace weir::lsdb {
namespace {

void free_all(const std::vector<const void*>& memory) {
  for (const void* block : memory) ::operator delete(const_cast<void*>(block));
}

}  // namespace

Reclaimer::Reclaimer()
    : qsbr_(static_cast<rte_rcu_qsbr*>(std::aligned_alloc(RTE_CACHE_LINE_SIZE, rte_rcu_qsbr_get_memsize(kMaxThreads))),
            std::free) {
  if (!qsbr_ || rte_rcu_qsbr_init(qsbr_.get(), kMaxThreads) != 0) throw std::bad_alloc();
}

Reclaimer::~Reclaimer() {
  for (const Thread& thread : threads_) {
    free_all(thread.fresh);
    for (const Retired& retired : thread.waiting) free_all(retired.memory);
  }
}

unsigned Reclaimer::join() {
  for (unsigned thread = 0; thread < kMaxThreads; ++thread) {
    // Acquire: the number's last user may have left memory waiting.
    if (threads_[thread].taken.exchange(true, std::memory_order_acquire)) continue;
    rte_rcu_qsbr_thread_register(qsbr_.get(), thread);
    return thread;
  }
  throw std::runtime_error("the database serves at most " + std::to_string(kMaxThreads) + " threads at once");
}

// The number stays registered with DPDK. It is offline, so it delays no grace period, and a thread that checks one
// still synchronises with its last reads.
void Reclaimer::leave(unsigned thread) { threads_[thread].taken.store(false, std::memory_order_release); }

void Reclaimer::go_online(unsigned thread) { rte_rcu_qsbr_thread_online(qsbr_.get(), thread); }

void Reclaimer::go_offline(unsigned thread) {
  rte_rcu_qsbr_thread_offline(qsbr_.get(), thread);
  Thread& state = threads_[thread];
  if (!state.fresh.empty()) state.waiting.push_back({rte_rcu_qsbr_start(qsbr_.get()), std::exchange(state.fresh, {})});
  const auto still_held = std::find_if_not(state.waiting.begin(), state.waiting.end(),
                                           [&](const Retired& retired) { return grace_period_over(retired.token); });
  std::for_each(state.waiting.begin(), still_held, [](const Retired& retired) { free_all(retired.memory); });
  state.waiting.erase(state.waiting.begin(), still_held);
}

bool Reclaimer::grace_period_over(std::uint64_t token) {
  // DPDK 22.11 caches the answer in a field that is not atomic, so only one thread may check at a time. Another thread
  // does not wait, but checks again at its next go_offline().
  if (checking_.exchange(true, std::memory_order_acquire)) return false;
  const bool over = rte_rcu_qsbr_check(qsbr_.get(), token, false) == 1;
  checking_.store(false, std::memory_order_release);
  return over;
}

}  // namespace weir::lsdb
