// Brings the BGP-LS RIB up to date with the engine, one small chunk of the backlog at a time.
#pragma once

#include "analysis/inspect/topology_listing.hpp"
#include "bgp/config.hpp"
#include "service/bgp/backlog.hpp"
#include "service/bgp/shared_rib.hpp"
#include "service/bgp/withdrawals.hpp"

namespace weir::service {

/// For each dirty vertex, the reader encodes its node and both directions of each of its links, and replaces those
/// routes in the RIB. Since both directions are read, no neighbour has to be marked dirty, so a change at a spoke costs
/// nothing for its hub's other links.
///
/// The engine's read lock delays the next batch, so it is held only to copy data, and not to encode or compare routes.
class BgpReader {
 public:
  BgpReader(const bgp::Config& config, const Engine& engine, const BgpWithdrawals& withdrawals, BgpBacklog& backlog,
            SharedRib& shared)
      : config_(config), engine_(engine), withdrawals_(withdrawals), backlog_(backlog), shared_(shared) {}

  /// Handles the next chunk of the backlog. Returns false if the backlog was empty.
  bool read_chunk();

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;
  /// Routes by the group of the RIB that they replace. A group's key is (prefix ID, 0) for a prefix, (v, v) for the
  /// node of vertex v, and (u, v) for the links from u to v.
  using Groups = std::vector<std::pair<Pair, std::vector<bgp::Route>>>;
  struct Table {
    /// The table's number in the RIB's group keys.
    std::uint32_t number = 0;
    spf::NodeLister lister;
    /// For each OSPFv3 vertex, records that prefixes from its extended LSAs were read while it had no legacy LSA ([0]),
    /// or while it had one ([1]). Those prefixes count only in the first case, so they must be read again when the
    /// vertex changes from one case to the other.
    std::vector<std::array<bool, 2>> extended_read;
  };

  Table& table_of(const BgpBacklog::Table& name);
  void read_prefixes(const BgpBacklog::Chunk& chunk);
  void read_vertices(const BgpBacklog::Chunk& chunk);
  void read_links(const BgpBacklog::Table& name, std::span<const Pair> pairs);
  void note_extended_origins(DomainId id, const spf::Domain& domain, spf::PrefixId prefix);
  static bool prefixes_may_be_stale(Table& table, const spf::Area& area, spf::VertexId vertex);
  void store(const Table& table, const Groups& groups);

  const bgp::Config& config_;
  const Engine& engine_;
  const BgpWithdrawals& withdrawals_;
  BgpBacklog& backlog_;
  SharedRib& shared_;
  std::map<BgpBacklog::Table, Table> tables_;
};

}  // namespace weir::service
