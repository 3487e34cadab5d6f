// Which LSAs each router of a made-up network originates, and what they say.
#pragma once

#include "testbed/topology/behaviour.hpp"
#include "testbed/topology/wiring.hpp"

namespace weir::testbed {

/// Identifies an LSA by the router or link that it describes. Unlike an LSA's key, this can index an array.
struct LsaRef {
  enum class Kind : std::uint8_t {
    // For these kinds the index is a NodeId. They are the Router-LSA, OSPFv3's Intra-Area-Prefix-LSA, the Router
    // Information LSA, and the TE LSA with the router's address.
    router,
    prefixes,
    capabilities,
    te_router,
    // For these kinds the index is an EndId at the originating router.
    /// An OSPFv3 Router-LSA other than the router's first. The end is that of the first link in it.
    further_router,
    network,
    /// The LSA that carries the shutdown: an Extended Link LSA, an E-Router-LSA, or draft -05's link-scope LSA.
    flag,
    te_link,
    link,
    /// An LSA copied from a capture. The index is into Network::verbatim.
    verbatim,
  };
  static constexpr std::size_t kKinds = raw(Kind::verbatim) + 1;

  Kind kind{};
  std::uint32_t index = 0;

  NodeId node() const { return NodeId{index}; }
  EndId end() const { return EndId{index}; }
};

/// Writes the LSAs of every router from the current state of a Wiring. It keeps no history: the caller decides when a
/// new instance is due, and gives its sequence number.
class Originator {
 public:
  /// How many links go into one OSPFv3 Router-LSA. They fit in 64 KB with a packet's headers and authentication.
  static constexpr std::uint32_t kLinksPerV3Lsa = 4000;

  /// Throws std::length_error if an OSPFv2 router's links do not fit in its Router-LSA.
  Originator(const Wiring& wiring, const Behaviour& behaviour);

  /// Sets `out` to every LSA that the router should have now.
  void list(NodeId router, std::vector<LsaRef>& out) const;
  /// Returns the Router-LSA that lists this end's link.
  LsaRef router_lsa_of(EndId end) const;
  /// Returns the router's LSA with the same type and ID as `lsa`, if the router could ever originate one.
  std::optional<LsaRef> find(NodeId router, tlv::Lsa lsa) const;
  /// Returns the LSA's advertising router.
  NodeId advertiser(LsaRef lsa) const;
  /// For an LSA of link scope, returns the end on which it is sent.
  std::optional<EndId> link_scope(LsaRef lsa) const;

  /// True if the LSA should exist now. `live` says that an instance has been originated and not flushed, which keeps a
  /// flag's LSA in existence after a restore unless the routers purge it.
  bool exists(LsaRef lsa, bool live) const;
  /// Writes an instance of the LSA, even of one that no longer exists, so that it can be flushed. The bytes are valid
  /// until the next call.
  Bytes write(LsaRef lsa, std::uint32_t sequence);
  /// Returns the source address of the packets that the router sends on this end's link.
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
