// Bounds the work that requests may have in progress, so that no kind of request crowds out another.
#pragma once

#include <array>
#include <condition_variable>
#include <functional>
#include <mutex>

#include "import/limits.hpp"
#include "query/declaration.hpp"

namespace weir::http {

/// Each kind of load has its own slots. A look-up or a gate waits for one, since those are soon over and never held by
/// a slow client. Any other request is refused if its slots stay taken.
///
/// Any thread may use a budget. It must outlive its slots.
class Budget {
 public:
  /// The slot is free again when the last copy of the pointer is destroyed.
  using Slot = std::shared_ptr<void>;
  static constexpr unsigned kMostListings = 32, kMostWholeChecks = 8, kMostEventStreams = 128;

  explicit Budget(const Limits& limits) : limits_(limits) {}

  /// These two throw Error, with status 503.
  Slot admit(query::Load load);
  Slot admit_event_stream();
  /// The memory that all requests' copies of the database may take.
  std::size_t bytes_for_copies() const { return limits_.query_mb << 20; }

 private:
  class Taken;

  /// For a request that a slow client can keep open. Refuses it if `most` such are open after waiting for `patience`.
  Slot take_or_refuse(unsigned& taken, std::uint64_t most, std::chrono::milliseconds patience,
                      const std::string& cause);
  Slot take_in_turn(unsigned& taken, bool may_refuse);
  void add_long_request();

  const Limits limits_;
  std::mutex mutex_;
  std::condition_variable freed_;
  /// By query::Load.
  std::array<unsigned, raw(query::Load::trial) + 1> queries_{};
  unsigned event_streams_ = 0;
  /// All the requests that a slow client can keep open, and those but gates that are waiting for a slot.
  unsigned long_requests_ = 0;
};

/// Runs a request's work on the calling thread alone, so that it takes no TBB thread from a batch.
void run_on_one_thread(const std::function<void()>& work);
/// Lets batches, ingest and brief requests have the cores first. It lasts for the thread's life, and its new threads
/// inherit it.
void lower_thread_priority();

}  // namespace weir::http
