#include "dataplane/ingest/ingest.hpp"

#include <fmt/format.h>

#include <deque>
#include <thread>

#include "base/input_error.hpp"
#include "dataplane/ingest/feeder.hpp"
#include "dataplane/ingest/worker.hpp"
#include "dataplane/port/eal.hpp"

namespace weir::dataplane {
namespace {

constexpr std::size_t kMaxQueueFrames = 1 << 26;

std::span<const speaker::InterfaceConfig> interfaces_of(const IngestOptions& options) {
  return options.speaker ? options.speaker->interfaces : std::span<const speaker::InterfaceConfig>();
}

void check(const IngestOptions& options) {
  if (options.workers == 0 || options.workers > IngestOptions::kMaxWorkers) {
    throw InputError(fmt::format("there must be 1 to {} workers, not {}", IngestOptions::kMaxWorkers, options.workers));
  }
  if (options.queue_frames > kMaxQueueFrames) {
    throw InputError(fmt::format("a queue holds at most {} frames, not {}", kMaxQueueFrames, options.queue_frames));
  }
  if (!options.worker_cores.empty() && options.worker_cores.size() != options.workers) {
    throw InputError(fmt::format("{} workers need a core each, not {}", options.workers, options.worker_cores.size()));
  }
  for (const speaker::InterfaceConfig& interface : interfaces_of(options)) {
    if (interface.segment.port >= options.devices.size()) throw InputError(interface.name + ": its port is no device");
  }
}

std::deque<InputPort> open_ports(const IngestOptions& options) {
  check(options);
  start_eal();
  std::deque<InputPort> inputs;
  if (options.devices.empty()) inputs.emplace_back(options.queue_frames + Feeder::kSpareMbufs, Feeder::kSegmentSize);
  for (Device device : options.devices) {
    device.workers = options.workers;
    if (device.queues == 0) device.queues = default_queues(options.workers);
    for (const speaker::InterfaceConfig& interface : interfaces_of(options)) {
      if (interface.segment.port == inputs.size()) device.wanted.add(interface);
    }
    inputs.emplace_back(device, static_cast<std::uint32_t>(inputs.size()));
  }
  return inputs;
}

void pin(std::jthread& thread, unsigned core) {
  cpu_set_t cores;
  CPU_ZERO(&cores);
  if (core < CPU_SETSIZE) CPU_SET(core, &cores);
  if (pthread_setaffinity_np(thread.native_handle(), sizeof cores, &cores) != 0) {
    throw InputError(fmt::format("cannot put a worker on core {}: the process has no such core", core));
  }
}

}  // namespace

struct Ingest::Parts {
  Parts(lsdb::Store& store, IngestOptions chosen)
      : options(std::move(chosen)),
        inputs(open_ports(options)),
        stages(store, options),
        coordinator(options.workers, !options.devices.empty(), options.clock_runs) {}
  /// `threads` is the last member, so the threads are joined before anything that they use is destroyed.
  ~Parts() { coordinator.stop(); }

  void add_speaker(lsdb::Store& store) {
    speaker::Config config = *options.speaker;
    for (speaker::InterfaceConfig& interface : config.interfaces) {
      InputPort& input = inputs[interface.segment.port];
      input.has_speaker = true;
      if (interface.mac == speaker::MacAddress{}) interface.mac = input.port.mac();
    }
    const auto or_nothing = [](const std::function<void()>& call) { return call ? call : [] {}; };
    speaker.emplace(
        config, store,
        LiveSpeaker::Callbacks{
            [this] { return coordinator.live_time(); },
            [this](std::uint32_t port, std::span<const Bytes> frames) { return inputs[port].port.transmit(frames); },
            or_nothing(options.on_burst), or_nothing(options.on_speaker_news),
            [this](std::exception_ptr failure) { coordinator.fail(std::move(failure)); }});
    stages.speaker = &*speaker;
  }

  /// A new kernel interface may have a new MAC address.
  void take_new_mac(const InputPort& input, speaker::Speaker& running) const try {
    const speaker::MacAddress mac = input.port.mac();
    for (std::size_t at = 0; at < options.speaker->interfaces.size(); ++at) {
      const speaker::InterfaceConfig& interface = options.speaker->interfaces[at];
      if (interface.segment.port == input.number && interface.mac == speaker::MacAddress{}) running.set_mac(at, mac);
    }
  } catch (const InputError&) {
    // The interface is already gone again. check_link() will notice its next replacement.
  }

  IngestOptions options;
  std::deque<InputPort> inputs;
  Stages stages;
  Coordinator coordinator;
  Feeder feeder{inputs.front().port, coordinator};
  std::optional<LiveSpeaker> speaker;
  std::deque<ReceiveQueue> queues;
  std::vector<std::unique_ptr<Worker>> workers;
  std::vector<std::jthread> threads;
};

Ingest::Ingest(lsdb::Store& store, IngestOptions options) : parts_(std::make_unique<Parts>(store, std::move(options))) {
  Parts& parts = *parts_;
  if (parts.options.speaker) parts.add_speaker(store);
  for (const InputPort& input : parts.inputs) {
    for (std::uint16_t queue = 0; queue < input.queues; ++queue) {
      const auto owner = static_cast<unsigned>(parts.queues.size() % parts.options.workers);
      parts.queues.emplace_back(input, queue, parts.options.devices.empty() ? std::nullopt : std::optional(owner));
    }
  }
  for (unsigned number = 0; number < parts.options.workers; ++number) {
    parts.workers.push_back(
        std::make_unique<Worker>(store, parts.options, number, parts.queues, parts.coordinator, parts.stages));
  }
  for (const auto& worker : parts.workers) parts.threads.emplace_back([&running = *worker] { running.run(); });
  for (std::size_t at = 0; at < parts.options.worker_cores.size(); ++at)
    pin(parts.threads[at], parts.options.worker_cores[at]);
  if (parts.speaker && !parts.options.speaker_waits) parts.speaker->start();
}

Ingest::~Ingest() = default;

void Ingest::feed(const Frame& frame) {
  if (!parts_->options.devices.empty()) throw std::logic_error("frames cannot be fed to a device");
  parts_->coordinator.rethrow_failure();
  parts_->feeder.feed(frame);
}

std::optional<Capacity::Refusal> Ingest::last_refusal() const { return parts_->stages.capacity.last_refusal(); }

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

StepTimes Ingest::step_times() const {
  StepTimes times;
  for (const auto& worker : parts_->workers) worker->add_times(times);
  return times;
}

void Ingest::rethrow_failure() const { parts_->coordinator.rethrow_failure(); }
LiveSpeaker* Ingest::speaker() const { return parts_->speaker ? &*parts_->speaker : nullptr; }

bool Ingest::check_link(std::size_t device) const {
  InputPort& input = parts_->inputs.at(device);
  const Port::Link link = input.port.check_link();
  if (link == Port::Link::up || !input.has_speaker) return link == Port::Link::up;
  speaker()->use([&](speaker::Speaker& locked_speaker, Timestamp now) {
    locked_speaker.link_down(input.number, now);
    if (link == Port::Link::replaced) parts_->take_new_mac(input, locked_speaker);
  });
  return false;
}

std::uint64_t Ingest::losses(std::size_t device) const {
  InputPort& input = parts_->inputs.at(device);
  const Port::Drops drops = input.port.drops();
  const Timestamp now = clock();
  const std::lock_guard lock(parts_->stages.reassembly_mutex);
  return drops.overruns + drops.errors + input.damaged_packets + parts_->stages.reassembler.losses(input.number, now);
}

std::vector<std::string> Ingest::take_port_warnings() const {
  std::vector<std::string> warnings;
  for (InputPort& input : parts_->inputs) std::ranges::move(input.port.take_warnings(), std::back_inserter(warnings));
  return warnings;
}

void Ingest::set_keys(std::size_t device, std::vector<speaker::Key> keys) const {
  parts_->inputs.at(device).set_keys(std::move(keys));
}

IngestReport Ingest::report() const {
  Stages& stages = parts_->stages;
  Tally total;
  for (InputPort& input : parts_->inputs) {
    const Port::Drops drops = input.port.drops();
    total.drops[raw(Drop::device_overrun)] += drops.overruns;
    total.drops[raw(Drop::device_error)] += drops.errors;
  }
  {
    const std::lock_guard lock(stages.reassembly_mutex);
    total.add(stages.reassembler.tally());
  }
  const std::lock_guard lock(stages.accounting_mutex);
  total.add(stages.tally);
  return {total, total.examples, stages.clash_detector.clash()};
}

}  // namespace weir::dataplane
