// The way from frames to the store: DPDK ports, and poll-mode workers on their queues.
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
  static constexpr unsigned kMaxWorkers = 16;

  unsigned workers = 1;
  /// How many frames of up to 1,600 bytes may wait for a worker. Each takes 2 KB, outside EAL's memory.
  std::size_t queue_frames = 2048;
  InstanceMap instances;
  /// Past one, fed frames make feed() throw InputError. A device's go on, and see last_refusal().
  IngestLimits limits;
  /// With none, there is a ring port that feed() fills. A device's frames are timed by the system clock, and its
  /// position is its port's number.
  std::vector<Device> devices;
  /// On the ports of its interfaces, only the LSAs that it admits are installed. A zero MAC address is the port's.
  std::optional<speaker::Config> speaker;
  /// The speaker sends nothing until the owner, which may yet fail to start, calls LiveSpeaker::start().
  bool speaker_waits = false;
  /// Called when LiveSpeaker::take_news() has something. It must be cheap.
  std::function<void()> on_speaker_news;
  /// The core of each worker, if they are to be pinned.
  std::vector<unsigned> worker_cores;
  /// A device's workers never sleep.
  bool poll = false;
  /// Called by a worker after each burst, once its changes have reached the feed and clock() and idle() count it.
  /// It must be cheap, and several workers may call it at once.
  std::function<void()> on_burst;
};

/// The store ends the same, and so does the report, with any number of workers. Several may exist at once.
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
  /// Whether no flushed or received frame is queued or being worked on. True too once a worker has failed.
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
  void rethrow_failure() const;

  /// Null without one.
  LiveSpeaker* speaker() const;
  /// Whether the device has a carrier, and is the one that it was at the last call. If not, the speaker drops its
  /// neighbours there.
  bool check_link(std::size_t device) const;
  /// It grows whenever the device may have lost OSPF. A device cannot say what it dropped, so every drop counts.
  std::uint64_t losses(std::size_t device) const;
  /// Of every device: see Port::take_warnings().
  std::vector<std::string> take_port_warnings() const;
  /// Replaces Device::keys.
  void set_keys(std::size_t device, std::vector<speaker::Key> keys) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace weir::dataplane
