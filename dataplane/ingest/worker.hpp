// A poll-mode worker: it takes bursts from the queues and puts their LSAs in the store. A burst has five steps:
//
// 1. Receive it from a queue, which gives it its place in the order. One worker at a time polls a queue.
// 2. Read it (burst_reader.hpp). All the workers do that at once.
// 3. On a port with a speaker, admit its packets, in order.
// 4. Install its LSAs, one stripe of the store behind the burst before it (burst_sequence.hpp).
// 5. Finish it, in order: count it, and tell the speaker the outcomes.
#pragma once

#include <deque>

#include "dataplane/ingest/burst_reader.hpp"

namespace weir::dataplane {

/// One receive queue. It has an owner, and the other workers poll it too while it is full, so that they share the work
/// of one neighbour's flood.
struct alignas(64) ReceiveQueue {
  ReceiveQueue(const InputPort& port, std::uint16_t queue_number, std::optional<unsigned> worker)
      : input(port), number(queue_number), owner(worker) {}

  const InputPort& input;
  const std::uint16_t number;
  /// The queue of a ring port belongs to all the workers.
  const std::optional<unsigned> owner;
  /// True if the last poll filled a burst. It is relaxed, since a stale value costs only time.
  std::atomic<bool> is_full{false};
  std::atomic<bool> is_being_polled{false};
};

class alignas(64) Worker {
 public:
  Worker(lsdb::Store& store, const IngestOptions& options, unsigned number, std::deque<ReceiveQueue>& queues,
         Coordinator& coordinator, Stages& stages);

  /// Runs until the coordinator stops the workers. Any exception is passed to the coordinator.
  void run();
  /// Adds this worker's times. Any thread may call it.
  void add_times(StepTimes& times) const;

 private:
  using Clock = std::chrono::steady_clock;
  enum Step : std::uint8_t { kReceiving, kReading, kAdmitting, kInstalling, kFinishing, kSteps };

  bool live() const { return !options_.devices.empty(); }
  void poll();
  void sleep_while_idle(unsigned empty_polls);
  // These return whether there was anything to do.
  bool advance_bursts();
  bool install(std::uint64_t number);
  bool read_next();
  bool read_from(ReceiveQueue& queue);
  bool help_others();

  void admit(Burst& burst);
  void finish(Burst& burst);
  /// Counts the time since `start` for the step, and returns the time now.
  Clock::time_point count_time(Step step, Clock::time_point start);

  const IngestOptions& options_;
  unsigned number_;
  std::deque<ReceiveQueue>& queues_;
  std::size_t polls_ = 0;
  Coordinator& coordinator_;
  Stages& stages_;
  lsdb::Session session_;
  BurstReader reader_{options_, coordinator_, stages_};

  /// This worker's bursts that may not be finished yet, oldest first.
  std::deque<std::unique_ptr<Burst>> pending_;
  /// The last to be used comes first, since it is still in the cache.
  std::vector<std::unique_ptr<Burst>> spare_;
  /// In nanoseconds. Only this worker writes them.
  std::array<std::atomic<std::int64_t>, kSteps> times_{};
};

}  // namespace weir::dataplane
