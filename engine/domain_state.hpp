// All that the engine keeps for one domain.
#pragma once

#include <oneapi/tbb/rw_mutex.h>

#include "engine/spf_backoff.hpp"
#include "engine/version.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::engine {

/// One domain's graph, the routing tables of the roots that are watched in it, and their published version.
struct DomainState : std::enable_shared_from_this<DomainState> {
  struct WatchedRoot {
    WatchedRoot(const spf::Domain& domain, const Root& root) : table(domain, root.router, root.metrics) {}
    spf::RoutingTable table;
    /// How long the table's last update took.
    std::chrono::nanoseconds time{};
  };

  DomainState(DomainId domain_id, std::uint64_t serial_number, const RoutingOptions& options)
      : id(domain_id), serial(serial_number), domain(id.protocol, options) {}

  /// Returns the tables as they are now, in a version that has no number yet. Every table must be up to date.
  std::shared_ptr<DomainVersion> make_version();

  /// With this many watched roots, their memory matters more than the last microsecond of one repair.
  bool has_many_roots() const { return tables.size() >= 8; }

  const DomainId id;
  /// Tells this state from that of an earlier customer with the same ID.
  const std::uint64_t serial;

  /// Readers of the next three members share this lock. Whoever has claimed the domain (domain_registry.hpp) holds it
  /// for writing until it publishes, so subscribers are free to read. Nobody takes it inside a task of TBB's: a reader
  /// that waits for its parallel work could be handed that task, and would deadlock.
  mutable tbb::rw_mutex mutex;
  spf::Domain domain;
  std::map<Root, WatchedRoot> tables;
  /// The count of batches, by which copies know what they have missed.
  std::uint64_t batches = 0;

  // Any thread may read these.
  std::atomic<std::shared_ptr<const DomainVersion>> published;
  mutable std::atomic<std::shared_ptr<const WatchedSides>> sides;
  /// The arcs and prefixes that a batch may have to visit, as of the last version.
  std::atomic<std::size_t> size = 0;

  // These belong to whoever has claimed the domain.
  /// True while EngineVersion::domains has the domain.
  bool is_listed = false;
  /// HostNames::changes() as of the last batch.
  std::uint64_t name_changes = 0;

  /// This belongs to the Scheduler's thread.
  std::optional<SpfBackoff> backoff;
};

}  // namespace weir::engine
