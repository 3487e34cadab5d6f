// Brings the BGP-LS routes up to date with the engine, a small chunk of the backlog at a time.
#pragma once

#include "analysis/inspect/topology_listing.hpp"
#include "bgp/config.hpp"
#include "service/bgp/backlog.hpp"
#include "service/bgp/shared_rib.hpp"
#include "service/bgp/withdrawals.hpp"

namespace weir::service {

/// A vertex is read with the links to it as well as those from it, so a change needs no other vertex to be read: a
/// spoke's costs nothing for the rest of its hub. The engine's lock is held only to copy, not to encode or compare.
class BgpReader {
 public:
  BgpReader(const bgp::Config& config, const Engine& engine, const BgpWithdrawals& withdrawals, BgpBacklog& backlog,
            SharedRib& shared)
      : config_(config), engine_(engine), withdrawals_(withdrawals), backlog_(backlog), shared_(shared) {}

  /// Returns false if the backlog was empty.
  bool read_chunk();

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;
  using Groups = std::vector<std::pair<Pair, std::vector<bgp::Route>>>;
  struct Table {
    /// In the RIB, where a group is a prefix's ID, a vertex twice for its node, or two for the links from one to the
    /// other.
    std::uint32_t number = 0;
    spf::NodeLister lister;
    /// By vertex, whether its extended LSAs' prefixes have been read while it had no legacy LSA, and while it had one.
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
