// The vertices and prefixes whose BGP-LS routes may have changed.
#pragma once

#include <mutex>

#include "bgp/worklist.hpp"
#include "engine/engine.hpp"
#include "spf/graph/domain.hpp"

namespace weir::service {

/// Any thread may call it. Its lock is never held while waiting for the engine or a peer.
class BgpBacklog {
 public:
  /// An area's vertices or, with AreaIndex::as_wide, all of the domain's prefixes.
  using Table = std::pair<DomainId, spf::AreaIndex>;
  struct Chunk {
    Table table;
    std::vector<std::uint32_t> numbers;
  };

  /// For a subscriber, while the batch's journals last. It costs a look-up for each LSA and a bit for each prefix.
  void add(const Engine& engine, const Update& update);
  void add_all(DomainId id, const spf::Domain& domain);
  void add_prefixes(DomainId id, std::span<const spf::PrefixId> prefixes);

  /// The tables take turns, so that a shutdown does not wait for a million prefixes.
  std::optional<Chunk> take(std::size_t max_size);

 private:
  void add_journals(DomainId id, const spf::Domain& domain);
  void add_vertices(DomainId id, const spf::Domain& domain, std::span<const std::span<const lsdb::Key>> runs);
  bgp::Worklist& list_of(const Table& table);

  std::mutex mutex_;
  std::map<Table, bgp::Worklist> lists_;
  /// Every list that is not empty is among them.
  std::set<Table> dirty_tables_;
  Table last_taken_;
};

}  // namespace weir::service
