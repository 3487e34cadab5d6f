#include "service/http/budget.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <tbb/task_arena.h>

#include "service/http/message.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;

/// Each may compute a routing table, or copy a domain with several areas.
constexpr unsigned kMostQuickQueries = 8;
/// Most what-ifs are over at once, so a burst of them need not be refused.
constexpr auto kWaitForTrial = 2s;

}  // namespace

/// Counts one request while it lives. Construct it while holding the budget's mutex.
class Budget::Taken {
 public:
  Taken(Budget& budget, unsigned& count, bool is_long) : budget_(budget), count_(count), is_long_(is_long) {
    ++count_;
    if (is_long_) ++budget_.long_requests_;
  }
  Taken(const Taken&) = delete;
  Taken& operator=(const Taken&) = delete;
  ~Taken() {
    const std::lock_guard lock(budget_.mutex_);
    --count_;
    if (is_long_) --budget_.long_requests_;
    budget_.freed_.notify_all();
  }

 private:
  Budget& budget_;
  unsigned& count_;
  bool is_long_;
};

Budget::Slot Budget::admit(query::Load load) {
  using query::Load;
  unsigned& taken = queries_.at(raw(load));
  switch (load) {
    case Load::look_up:
    case Load::gate:
      return take_in_turn(taken, load == Load::look_up);
    case Load::whole_check:
      return take_or_refuse(taken, kMostWholeChecks, 0s,
                            fmt::format("the service is already sending {} checks of every link", kMostWholeChecks));
    case Load::listing:
      return take_or_refuse(taken, kMostListings, 0s,
                            fmt::format("the service is already sending {} listings", kMostListings));
    case Load::trial:
      break;
  }
  return take_or_refuse(taken, limits_.what_ifs, kWaitForTrial,
                        fmt::format("the limit what_ifs={} is reached", limits_.what_ifs));
}

Budget::Slot Budget::admit_event_stream() {
  return take_or_refuse(event_streams_, kMostEventStreams, 0s,
                        fmt::format("the service is already sending {} event streams", kMostEventStreams));
}

Budget::Slot Budget::take_in_turn(unsigned& taken, bool may_refuse) {
  std::unique_lock lock(mutex_);
  const auto is_free = [&] { return taken < kMostQuickQueries; };
  const bool counts_as_long = may_refuse && !is_free();
  if (counts_as_long) add_long_request();
  freed_.wait(lock, is_free);
  if (counts_as_long) --long_requests_;
  return std::make_shared<Taken>(*this, taken, false);
}

Budget::Slot Budget::take_or_refuse(unsigned& taken, std::uint64_t most, std::chrono::milliseconds patience,
                                    const std::string& cause) {
  std::unique_lock lock(mutex_);
  add_long_request();
  const bool is_free = freed_.wait_for(lock, patience, [&] { return taken < most; });
  --long_requests_;
  if (!is_free) throw Error::temporary(status::kUnavailable, cause + ": try again later");
  return std::make_shared<Taken>(*this, taken, true);
}

/// An eighth of the connections is kept for look-ups, the gate, health checks and metrics. The caller holds the mutex.
void Budget::add_long_request() {
  const std::uint64_t kept = (limits_.clients + 6) / 8;
  if (long_requests_ + kept >= limits_.clients) {
    throw Error::temporary(
        status::kUnavailable,
        fmt::format("what is left of the limit clients={} is kept for brief requests: try again later",
                    limits_.clients));
  }
  ++long_requests_;
}

void run_on_one_thread(const std::function<void()>& work) { tbb::task_arena(1).execute(work); }

void lower_thread_priority() {
  // On Linux this applies to the calling thread alone. The lowest priority would be too low: the thread takes locks
  // that batches wait for.
  constexpr int kNiceness = 10;
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + kNiceness);
}

}  // namespace weir::http
