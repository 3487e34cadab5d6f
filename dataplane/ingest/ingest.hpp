// dataplane/ turns frames into LSAs in the store. packet/ decodes and checks frames, capture/ reads and writes capture
// files, port/ wraps DPDK's ports, and ingest/ joins them. Frames from a file go through a DPDK ring port, so they take
// the same path as frames from a NIC.
//
// An Ingest starts poll-mode worker threads (worker.hpp), which decode frames and install LSAs. With a speaker it also
// starts a timer thread (live_speaker.hpp). The thread that calls feed() copies frames into the ring.
#pragma once

#include <functional>
#include <memory>

#include "dataplane/packet/capacity.hpp"
#include "dataplane/packet/frame.hpp"
#include "dataplane/packet/ingest_report.hpp"
#include "dataplane/packet/instance_map.hpp"
#include "dataplane/port/device.hpp"
#include "lsdb/store.hpp"

namespace weir::dataplane {

class LiveSpeaker;

struct IngestOptions {
  static constexpr unsigned kMaxWorkers = 256;

  unsigned workers = 1;
  /// How many frames of up to 1,600 bytes may wait for a worker. Each takes 2 KB, outside EAL's memory.
  std::size_t queue_frames = 2048;
  InstanceMap instances;
  /// When fed frames exceed a limit, feed() throws InputError. With devices or `clock_runs`, ingest keeps running,
  /// and last_refusal() reports the limit.
  IngestLimits limits;
  /// With no devices, there is a ring port that feed() fills. A device's frames are timed by the system clock, and its
  /// position in this list is its port number.
  std::vector<Device> devices;
  /// If true, fed frames come from a live source, so the clock follows the system's between them. Stamp them with
  /// clock().
  bool clock_runs = false;
  /// On a port where the speaker has an interface, only the LSAs that the speaker admits are installed. An interface
  /// whose MAC address is zero uses the port's.
  std::optional<speaker::Config> speaker;
  /// If true, the speaker sends nothing until LiveSpeaker::start(). This is for an owner that may yet fail to start.
  bool speaker_waits = false;
  /// Called when LiveSpeaker::take_news() has something. It must be cheap.
  std::function<void()> on_speaker_news;
  /// The core of each worker, if they are to be pinned.
  std::vector<unsigned> worker_cores;
  /// If true, the workers of a device never sleep.
  bool poll = false;
  /// Called by a worker after each burst, once its changes have reached the feed and clock() and idle() count it.
  /// It must be cheap, and several workers may call it at once.
  std::function<void()> on_burst;
};

/// The time that the workers have spent on each step of a burst (worker.hpp), added up over the workers.
struct StepTimes {
  std::chrono::nanoseconds receiving{};
  std::chrono::nanoseconds reading{};
  std::chrono::nanoseconds admitting{};
  std::chrono::nanoseconds installing{};
  std::chrono::nanoseconds finishing{};
};

/// The store and the report come out the same with any number of workers. Several Ingests may exist at once.
///
/// One thread at a time may call feed(), flush(), wait_idle(), pause() and resume(). The first three rethrow what a
/// worker has thrown. Any thread may call the const methods.
class Ingest {
 public:
  /// Starts EAL with its defaults if start_eal() has not been called. Throws InputError for options or a device that
  /// cannot work.
  Ingest(lsdb::Store& store, IngestOptions options);
  /// Frames that are still queued are discarded.
  ~Ingest();

  /// Copies the frame, and blocks while the queue is full: nothing is dropped. It reaches the workers with a batch of
  /// others, or at flush(). Throws std::length_error past kMaxFrameSize, and std::logic_error on a device or if the
  /// queue fills while paused.
  void feed(const Frame& frame);
  void flush();
  /// Flushes and resumes, then returns when every fed frame is in the store and its changes have reached the feed.
  void wait_idle();
  /// True if no flushed or received frame is queued or being worked on, and also once a worker has failed.
  bool idle() const;

  /// Returns once the workers have stopped taking frames, so that a benchmark can fill the queue first.
  void pause();
  void resume();

  /// Every frame before this time is in the store, and no later frame gets an earlier time: a frame whose time runs
  /// backwards takes that of the one before. So it may be given to lsdb::Feed::take().
  Timestamp clock() const;
  /// Datagrams that still wait for fragments count as incomplete.
  IngestReport report() const;
  std::optional<Capacity::Refusal> last_refusal() const;
  StepTimes step_times() const;
  void rethrow_failure() const;

  /// Returns null if no speaker is configured.
  LiveSpeaker* speaker() const;
  /// True if the device has a carrier, and its kernel interface has not been replaced since the last call. Otherwise
  /// the speaker drops its neighbours on that device.
  bool check_link(std::size_t device) const;
  /// A count that grows whenever the device may have lost OSPF. A device cannot say what it dropped, so every drop
  /// counts.
  std::uint64_t losses(std::size_t device) const;
  /// Collects Port::take_warnings() from every device.
  std::vector<std::string> take_port_warnings() const;
  /// Replaces Device::keys.
  void set_keys(std::size_t device, std::vector<speaker::Key> keys) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace weir::dataplane
