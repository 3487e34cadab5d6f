// The live database and the last snapshot's: which of them answers, and whether it can be trusted.
#pragma once

#include <mutex>

#include "service/config/config.hpp"
#include "service/daemon/mirror_watch.hpp"
#include "service/daemon/snapshot_files.hpp"
#include "service/http/service_view.hpp"

namespace weir::service {

/// A snapshot has an engine of its own, so that the speaker can never offer a neighbour an LSA that was flushed while
/// weir was away. Any thread may call any method, but no subscriber.
class Databases {
 public:
  /// Loads the snapshot and opens the ports. Throws InputError.
  Databases(const Config& config, std::function<void()> on_speaker_news);

  Engine& live() const { return *live_; }
  /// Null if every port is passive.
  dataplane::LiveSpeaker* speaker() const { return live_->ingest().speaker(); }
  ServiceView::Answers answers();
  /// Those whose changes do not reach the live database now.
  std::set<speaker::FloodingScope> deaf_scopes();

  std::vector<Root> roots() const;
  void set_roots(std::vector<Root> roots);
  /// Refuses while the database is not synchronised, which keeps the last good one.
  std::uint64_t save_snapshot();

 private:
  void load_snapshot(const Config& config);
  std::optional<std::string> why_not_synchronised();
  std::optional<std::string> why_missing_updates();
  std::optional<std::string> check_links();
  std::optional<std::string> why_mirror_is_incomplete();

  std::optional<SnapshotFiles> snapshots_;
  std::vector<PortConfig> ports_;
  /// Any other domain of the live database comes from a mirror port.
  std::set<DomainId> speaker_domains_;
  MirrorWatch mirrors_;
  std::shared_ptr<Engine> live_;
  /// The speaker's count of events when the routes last caught up with it.
  std::atomic<std::uint64_t> events_seen_{0};

  /// For the members below, and never held while an engine is at work.
  mutable std::mutex mutex_;
  std::shared_ptr<Engine> stale_;
  Timestamp stale_since_{};
  std::vector<Root> roots_;
  /// The last verdict on what was overheard, and the count of changes that it holds for.
  std::optional<std::pair<std::uint64_t, std::optional<std::string>>> mirror_verdict_;

  std::mutex saving_mutex_;
};

}  // namespace weir::service
