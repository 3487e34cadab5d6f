// Which LSAs an emulated router has, and what each says as the network stands.
#pragma once

#include "testbed/topology/behaviour.hpp"
#include "testbed/topology/wiring.hpp"

namespace weir::testbed {

/// Names an LSA by what it is about.
struct LsaRef {
  enum class Kind : std::uint8_t {
    // The index is a router.
    router,
    prefixes,
    capabilities,
    te_router,
    // The index is a router's end.
    /// An OSPFv3 Router-LSA past the first, by the first link in it.
    further_router,
    network,
    /// It carries the shutdown: an Extended Link LSA, an E-Router-LSA, or draft -05's link-scope LSA.
    flag,
    te_link,
    link,
    /// The index is among the network's carried LSAs.
    carried,
  };
  static constexpr std::size_t kKinds = raw(Kind::carried) + 1;

  Kind kind{};
  std::uint32_t index = 0;

  NodeId node() const { return NodeId{index}; }
  EndId end() const { return EndId{index}; }
};

class Originator {
 public:
  /// What 64 KB hold, with room for a packet's headers and its authentication.
  static constexpr std::uint32_t kLinksPerV3Lsa = 4000;

  /// Throws std::length_error if an OSPFv2 router's links do not fit in its Router-LSA.
  Originator(const Wiring& wiring, const Behaviour& behaviour);

  /// Every LSA that the router has now.
  void list(NodeId router, std::vector<LsaRef>& out) const;
  /// The Router-LSA that has this link.
  LsaRef router_lsa_of(EndId end) const;
  /// The LSA of this router that has the same type and ID, if it could ever have one.
  std::optional<LsaRef> find(NodeId router, tlv::Lsa lsa) const;
  NodeId advertiser(LsaRef lsa) const;
  /// The one link that an LSA of link scope is sent on.
  std::optional<EndId> link_scope(LsaRef lsa) const;

  /// `live` is whether its last instance is in force.
  bool exists(LsaRef lsa, bool live) const;
  /// Also for one that no longer exists, so that it can be flushed. It is valid until the next call.
  Bytes write(LsaRef lsa, std::uint32_t sequence);
  /// The address that the router sends from on this link.
  Address source_on(EndId end) const;

 private:
  bool v2() const { return network_.version() == Version::v2; }
  bool has_te(EndId end) const;
  bool flags_at_link_scope(EndId end) const;
  std::uint32_t v3_options(NodeId router) const;
  Buffer build(LsaRef lsa, tlv::LsaHeader header);
  void list_v2_links(NodeId router);
  void list_subnets(EndId end);
  tlv::v3::LinkSpec v3_link(EndId end) const;
  Buffer v3_router_lsa(NodeId router, std::uint32_t part, tlv::LsaHeader header);
  Buffer network_lsa(EndId designated, tlv::LsaHeader header) const;
  Buffer flag_lsa(EndId end, const tlv::LsaHeader& header);
  Buffer extended_link_lsa(EndId end, const tlv::LsaHeader& header);
  Buffer te_link_lsa(EndId end, const tlv::LsaHeader& header) const;
  Buffer te_lsa(const tlv::LsaHeader& header, Bytes body) const;

  const Wiring& wiring_;
  const Network& network_;
  Behaviour behaviour_;
  Buffer written_;
  std::vector<tlv::v2::LinkSpec> v2_links_;
  tlv::v3::RouterSpec v3_router_;
  std::vector<EndId> parallel_;
};

}  // namespace weir::testbed
