// Lists a node, the links between two nodes, or the origins of a prefix, as the LSAs state them and as BGP-LS needs
// them. No listing takes time that depends on the size of the network.
#pragma once

#include "analysis/inspect/te_index.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

struct NodeName {
  /// Empty for the originator of an LSA of AS scope.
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
  /// NodeLister leaves this empty, since names belong to the domain and not to an area.
  std::string host_name;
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

/// Lists one area's nodes and links. It caches the TE index of each hub, which would otherwise be built again for every
/// spoke.
class NodeLister {
 public:
  /// Returns nothing for a vertex that has no LSA. It also refreshes the cache, so call it whenever the vertex's TE
  /// LSAs may have changed.
  std::optional<ListedNode> node(const Area& area, VertexId vertex);
  /// The half-links from `one`, and those from `other`. Either both lists have some, or both are empty. Virtual links
  /// are left out, and no two half-links have the same ends.
  std::array<std::vector<HalfLink>, 2> links_between(const Area& area, VertexId one, VertexId other);

 private:
  std::shared_ptr<const TeIndex> te_of(const Area& area, VertexId router);

  std::unordered_map<VertexId, std::shared_ptr<const TeIndex>> hubs_;
  Pairing pairing_;
};

/// One entry for each node and route type. Of several adverts, that with the least metric is listed.
std::vector<ListedPrefix> origins_of(const Domain& domain, PrefixId id);

}  // namespace weir::spf
