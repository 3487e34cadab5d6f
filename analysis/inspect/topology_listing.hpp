// Lists a node, the links between two nodes, or who advertises a prefix, as the LSAs state them and in time that does
// not depend on the size of the network.
#pragma once

#include "analysis/inspect/te_index.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

struct NodeName {
  /// Nothing for the originator of an LSA of AS scope.
  std::optional<AreaId> area;
  /// For a LAN, its designated router.
  RouterId router{};
  /// For a LAN, that router's address there, or in OSPFv3 its interface ID.
  std::optional<std::uint32_t> lan;
  bool operator==(const NodeName&) const = default;
  auto operator<=>(const NodeName&) const = default;
};

struct ListedNode {
  NodeName name;
  RouterTraits traits;
  std::vector<Address> te_router_ids;
};

struct LinkEnd {
  NodeName node;
  /// Empty on an unnumbered link, or where the database does not say.
  Address address;
  /// Zero where the database does not say.
  std::uint32_t interface_id = 0;
  std::vector<Address> te_router_ids;
};

/// One direction of a link.
struct HalfLink {
  LinkEnd local;
  LinkEnd remote;
  std::uint16_t metric = 0;
  /// The local end advertises the shutdown sub-TLV.
  bool flagged = false;
  std::optional<tlv::TeLink> te;
};

struct ListedPrefix {
  NodeName node;
  Prefix prefix;
  AdvertTraits traits;
  Metric metric{};
  Address forwarding_address;
};

/// Lists one area's nodes and links. It remembers the TE LSAs of hubs, or each spoke's link would read them all.
class NodeLister {
 public:
  /// Nothing for a vertex that has no LSA. Call it whenever the vertex's TE LSAs may have changed.
  std::optional<ListedNode> node(const Area& area, VertexId vertex);
  /// Those from `one`, then those from `other`: some in each direction or none at all. Virtual links are left out, and
  /// no two have the same ends.
  std::array<std::vector<HalfLink>, 2> links_between(const Area& area, VertexId one, VertexId other);

 private:
  std::shared_ptr<const TeIndex> te_of(const Area& area, VertexId router);

  std::unordered_map<VertexId, std::shared_ptr<const TeIndex>> hubs_;
  Pairing pairing_;
};

/// One for each node and route type: of several, that with the least metric.
std::vector<ListedPrefix> origins_of(const Domain& domain, PrefixId id);

}  // namespace weir::spf
