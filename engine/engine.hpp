// The engine/ folder turns changes in the LSA store into current routes. Engine, below, is its front: the command, the
// service and the library all feed frames in and ask for routes and drain states here.
//
//   frames -> dataplane::Ingest -> lsdb::Store -> Pipeline (edit the graphs, repair the trees) -> queries, subscribers
//
// The dataplane's workers write the store. A batch takes some domains' changes and applies them to their graphs and
// routes. A domain has one batch at a time, and different domains' batches run side by side: on the Scheduler's
// threads, or in the caller of sync(), catch_up() or watch(), with the help of TBB's threads. Each ends by publishing a
// version of its results (version.hpp). A query runs in its caller's thread. It reads that version, or a graph between
// two of its batches, or a copy of the graph (engine_view.hpp).
#pragma once

#include "dataplane/ingest/ingest.hpp"
#include "engine/engine_view.hpp"
#include "engine/spf_backoff.hpp"

namespace weir {

using dataplane::Frame;

struct EngineOptions {
  /// The engine overwrites `on_burst`, which it uses to wake its scheduler.
  dataplane::IngestOptions ingest;
  RoutingOptions routing;
  /// The number of threads for SPF. Zero means one for each core that the process may use.
  unsigned threads = 0;
  /// If true, a background thread runs batches as LSAs arrive. If false, batches run only when the caller asks, as in
  /// sync(), which makes a replay repeatable.
  bool background = true;
  /// While packets keep arriving, a background batch goes on taking their changes for up to this long before it starts
  /// SPF.
  std::chrono::milliseconds max_batch_delay{1000};
  /// If no LSA changes, the background thread still wakes this often, to age LSAs out.
  std::chrono::milliseconds ageing_interval{1000};
  /// If set, each background batch first waits for its domain's SPF back-off (RFC 8405).
  std::optional<SpfDelays> spf_delays;
  /// If true, the background thread frees a domain that has no watched root once its last LSA has left the store.
  bool forget_departed_domains = false;
  /// If true, each batch lists the keys of its LSAs in Update::changed_lsas().
  bool list_changed_lsas = false;
  /// The sentence with which gaps() explains why LSAs are missing and how to get them. If it is empty, the engine uses
  /// one that suits a packet capture.
  std::string cure_for_gaps;
};

/// One thread at a time may call feed(), flush() and sync(). Any thread may call the other methods. Subscribers are
/// called one at a time, on one of the engine's threads or in the thread that runs the batch, and may call only the
/// const methods.
///
/// An exception from a subscriber harms neither the batch nor the other subscribers. The first is rethrown by the
/// sync(), catch_up() or watch() that ran the batch or, after a background batch, by the next one.
///
/// As a view, the engine reads its graphs in place. That holds up the domain's next batch, but never ingest.
class Engine : public EngineView {
 public:
  explicit Engine(const EngineOptions& options = {});
  ~Engine() override;

  /// Queues a frame for the workers, and blocks while their queue is full. Frames are handed over in bursts, so the
  /// last few wait for flush() or sync().
  void feed(const Frame& frame);
  void flush();
  /// Returns when every frame that was fed shows in queries, and the subscribers have been told.
  void sync();
  /// Runs a batch of the changes that are already in the store, without waiting for the SPF back-off. Given an
  /// instance, it runs no other's batch, and waits only while another's subscribers are being called.
  void catch_up(std::optional<InstanceId> instance = std::nullopt);
  /// True while a call that needs a graph may have to wait.
  bool is_batch_running() const;
  bool is_batch_running(DomainId id) const;
  /// Returns the domains that have had a new version, or been forgotten, since the last call. The first call returns
  /// them all. It never waits for a batch.
  std::vector<DomainId> take_changed_domains();
  /// The domain's latest version, or null. It never waits. Holding it keeps the pages that later batches replace.
  std::shared_ptr<const DomainVersion> published(DomainId id) const { return version_of(id); }
  /// Adds drain states to the domain's version. Call it from inside the read_domain() in which they were judged.
  void publish_drains(DomainId id, JudgedDrains drains) const;

  /// Keeps these roots' routes current from now on, whether or not the routers are known yet.
  void watch(std::span<const Root> roots);
  void watch(const Root& root) { watch({&root, 1}); }
  void unwatch(std::span<const Root> roots);
  void unwatch(const Root& root) { unwatch({&root, 1}); }
  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);

  void read_domain(DomainId id, const DomainReader& read) const override;
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const override;

  /// Gives access to the OSPF speaker and the devices.
  const dataplane::Ingest& ingest() const;
  dataplane::IngestReport ingest_report() const;
  /// Returns the sum of the statistics of all batches so far.
  BatchStats totals() const;
  /// Returns how many LSAs were younger than MaxAge after the last batch.
  std::uint64_t count_lsas() const;
  /// Returns how many LSAs have reached MaxAge without being flushed or refreshed.
  std::uint64_t aged_out() const;

 private:
  friend class RequestView;
  engine::Parts& parts() const override { return *parts_; }
  void execute(const std::function<void()>& work) const override;

  std::unique_ptr<engine::Parts> parts_;
};

}  // namespace weir
