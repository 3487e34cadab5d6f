// The dirty vertices and prefixes: those whose BGP-LS routes may have changed and must be encoded again.
#pragma once

#include <mutex>

#include "bgp/worklist.hpp"
#include "engine/engine.hpp"
#include "spf/graph/domain.hpp"

namespace weir::service {

/// Any thread may call any method. The lock is never held while waiting for the engine or for a peer.
class BgpBacklog {
 public:
  /// Names a set of numbered items: one area's vertices or, with AreaIndex::as_wide, all of a domain's prefixes.
  using Table = std::pair<DomainId, spf::AreaIndex>;
  struct Chunk {
    Table table;
    /// Vertex IDs or prefix IDs, depending on the table.
    std::vector<std::uint32_t> numbers;
  };

  /// Marks what a batch has changed. Call it from a subscriber, since the next batch clears the journals that it reads.
  /// It costs one look-up for each changed LSA, and sets one bit for each changed prefix.
  void add(const Engine& engine, const Update& update);
  /// Marks every vertex and prefix of the domain.
  void add_all(DomainId id, const spf::Domain& domain);
  void add_prefixes(DomainId id, std::span<const spf::PrefixId> prefixes);

  /// Removes and returns up to `max_size` items of one table, or nothing if no item is dirty. The tables take turns, so
  /// that a link shutdown does not wait behind a million prefixes.
  std::optional<Chunk> take(std::size_t max_size);

 private:
  void add_journals(DomainId id, const spf::Domain& domain);
  void add_vertices(DomainId id, const spf::Domain& domain, std::span<const std::span<const lsdb::Key>> runs);
  bgp::Worklist& list_of(const Table& table);

  std::mutex mutex_;
  std::map<Table, bgp::Worklist> lists_;
  /// Holds every table whose list is not empty, and perhaps some whose list is.
  std::set<Table> dirty_tables_;
  Table last_taken_;
};

}  // namespace weir::service
