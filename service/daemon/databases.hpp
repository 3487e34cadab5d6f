// Holds the live database and, after a restart, the last snapshot. It decides which of the two answers queries, and
// whether the answers can be trusted.
#pragma once

#include <mutex>

#include "service/bgp/link_state_feed.hpp"
#include "service/config/config.hpp"
#include "service/daemon/mirror_gaps.hpp"
#include "service/daemon/mirror_watch.hpp"
#include "service/daemon/snapshot_files.hpp"
#include "service/http/service_view.hpp"

namespace weir::service {

/// The snapshot answers, marked as stale, until the live database is first synchronised. It is loaded into a separate
/// engine, so that the speaker can never offer a neighbour an LSA that was flushed while weir was down.
///
/// Any thread may call any method, but not from inside a subscriber of the engine.
class Databases {
 public:
  enum class Wait : bool { no, yes };

  /// Loads the snapshot and opens the ports. The speaker or the feed calls `on_news`. Throws InputError.
  Databases(const Config& config, const std::function<void()>& on_news);

  Engine& live() const { return *live_; }
  /// Returns null if every port is passive.
  dataplane::LiveSpeaker* speaker() const { return live_->ingest().speaker(); }
  /// Returns null unless the database comes from BGP-LS.
  LinkStateFeed* feed() const { return feed_.get(); }
  /// Returns the engine that should answer queries now, and why it is not synchronised, if it is not. Told not to wait,
  /// it may throw WouldWait. Its verdict on a mirror port's gaps may be from before the batches that are running.
  ServiceView::Answers answers(Wait wait);
  /// Waits for those batches, and so keeps that verdict recent even in a storm. Call it about once a second.
  void review_mirror();
  /// Returns the flooding scopes whose changes may not be reaching the live database.
  std::set<speaker::FloodingScope> disconnected_scopes();
  /// Call it only if there is a feed. Two feeds may differ for as long as `patience`.
  std::optional<std::string> why_feed_is_behind(std::chrono::seconds patience = std::chrono::seconds(1)) const;

  std::vector<Root> roots() const;
  /// The client groups' roots stay, beside these.
  void set_roots(std::vector<Root> roots);
  /// Returns the number of LSAs written. Throws while the database is not synchronised, so that the last good snapshot
  /// is kept.
  std::uint64_t save_snapshot();

 private:
  void load_snapshot(const Config& config);
  /// These four return a sentence for the user, or nothing if all is well.
  std::optional<std::string> why_not_synchronised();
  std::optional<std::string> why_missing_updates(Wait wait);
  std::optional<std::string> check_links();
  std::optional<std::string> why_mirror_is_incomplete(MirrorGaps::Patience patience);

  std::optional<SnapshotFiles> snapshots_;
  std::vector<PortConfig> ports_;
  /// The domains in which the speaker has an interface. Every other domain comes from a mirror port.
  std::set<DomainId> speaker_domains_;
  MirrorWatch mirrors_;
  MirrorGaps mirror_gaps_;
  std::vector<Root> group_roots_;
  std::shared_ptr<Engine> live_;
  std::unique_ptr<LinkStateFeed> feed_;
  /// The speaker's event count at the time when the routes were last brought up to date.
  std::atomic<std::uint64_t> events_seen_{0};

  /// Guards the three members below. It is never held during a call that waits for an engine.
  mutable std::mutex mutex_;
  /// The snapshot's engine. It is null if there was no snapshot, and once the live database has been synchronised.
  std::shared_ptr<Engine> stale_;
  Timestamp stale_since_{};
  std::vector<Root> roots_;

  /// Lets one thread at a time write a snapshot.
  std::mutex saving_mutex_;
};

}  // namespace weir::service
