#include "dataplane/ingest.hpp"

#include <fmt/format.h>

#include <thread>

#include "dataplane/eal.hpp"
#include "dataplane/feeder.hpp"
#include "dataplane/worker.hpp"

namespace weir::dataplane {
namespace {

static_assert(IngestOptions::kMaxWorkers <= RTE_PMD_RING_MAX_RX_RINGS);
constexpr std::size_t kMaxQueueFrames = 1 << 26;

Port open_port(const IngestOptions& options) {
  if (options.workers == 0 || options.workers > IngestOptions::kMaxWorkers) {
    throw InputError(fmt::format("there must be 1 to {} workers, not {}", IngestOptions::kMaxWorkers, options.workers));
  }
  if (options.queue_frames > kMaxQueueFrames) {
    throw InputError(fmt::format("a queue holds at most {} frames, not {}", kMaxQueueFrames, options.queue_frames));
  }
  start_eal();
  if (!options.device.empty()) return {options.workers, options.device};
  return {options.workers, options.queue_frames + Feeder::kSpareMbufs, Feeder::kSegmentSize};
}

}  // namespace

struct Ingest::Parts {
  explicit Parts(IngestOptions chosen)
      : options(std::move(chosen)), port(open_port(options)), coordinator(options.workers, port.ring() == nullptr) {}
  /// The threads are joined next, before anything that they use ends.
  ~Parts() { coordinator.stop(); }

  IngestOptions options;
  Port port;
  Stages stages{options.workers};
  Coordinator coordinator;
  Feeder feeder{port, coordinator};
  std::vector<std::unique_ptr<Worker>> workers;
  std::vector<std::jthread> threads;
};

Ingest::Ingest(lsdb::Store& store, IngestOptions options) : parts_(std::make_unique<Parts>(std::move(options))) {
  Parts& parts = *parts_;
  for (unsigned queue = 0; queue < parts.options.workers; ++queue) {
    parts.workers.push_back(
        std::make_unique<Worker>(store, parts.options, parts.port, queue, parts.coordinator, parts.stages));
  }
  for (const auto& worker : parts.workers) parts.threads.emplace_back([&own = *worker] { own.run(); });
}

Ingest::~Ingest() = default;

void Ingest::feed(const Frame& frame) {
  if (parts_->port.ring() == nullptr) throw std::logic_error("frames cannot be fed to a device");
  parts_->coordinator.rethrow_failure();
  parts_->feeder.feed(frame);
}

void Ingest::flush() {
  parts_->coordinator.rethrow_failure();
  parts_->feeder.flush();
}

void Ingest::wait_idle() {
  flush();
  resume();
  parts_->coordinator.wait_for_backlog(0);
}

bool Ingest::idle() const { return parts_->coordinator.idle(); }
void Ingest::pause() { parts_->coordinator.pause(); }
void Ingest::resume() { parts_->coordinator.resume(); }
Timestamp Ingest::clock() const { return parts_->coordinator.clock(); }

IngestReport Ingest::report() const {
  Stages& stages = parts_->stages;
  Tally total;
  total.drops[raw(Drop::device_overrun)] = parts_->port.missed();
  {
    const std::lock_guard lock(stages.reassembly_mutex);
    total.add(stages.reassembler.tally());
  }
  const std::lock_guard lock(stages.accounting_mutex);
  total.add(stages.tally);
  return {total, total.examples, stages.clash_detector.clash()};
}

}  // namespace weir::dataplane
