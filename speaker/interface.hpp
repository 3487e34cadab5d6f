// The data structures of an interface and its neighbours (RFC 2328 §9 and §10), and the facts derived from them.
#pragma once

#include <list>
#include <set>

#include "lsdb/record.hpp"
#include "speaker/authenticator.hpp"
#include "speaker/clock.hpp"
#include "speaker/pending_list.hpp"
#include "speaker/replay_guard.hpp"
#include "speaker/status.hpp"
#include "tlv/packet_bodies.hpp"

namespace weir::speaker {

struct Interface;

/// The state of one database exchange (RFC 2328 §10.6 and §10.8).
struct Exchange {
  /// True if we are the master.
  bool master = true;
  /// The last Database Description accepted, without its LSA headers.
  std::optional<tlv::Description> received;
  /// The body of the last Database Description sent, kept for retransmission.
  Buffer sent;
  bool sent_all = false;
  Timestamp resend_at = kNever;
  unsigned resends = 0;
  /// The Database summary list: the LSAs that are yet to be described.
  std::deque<LsaId> summary;
};

/// A neighbour's graceful restart. Until the restart ends, the Router-LSA and the election treat the neighbour as it
/// was when the restart began (RFC 3623 §3).
struct GracefulRestart {
  Timestamp until{};
  bool was_full = false;
  tlv::Hello hello;
  /// Half the grace period has passed by then, and weir stops waiting for the other helpers (restart_order.hpp).
  Timestamp halfway{};
};

/// The fields are grouped by the class that maintains them. Adjacencies also resets the fields of the exchange, the
/// requests and flooding whenever an adjacency ends or starts again.
struct Neighbor {
  explicit Neighbor(Interface& parent);

  /// True if the neighbour takes part in flooding, which it does from state Exchange on.
  bool floods() const { return state >= NeighborState::exchange; }
  /// False for an opaque LSA if the neighbour is not opaque-capable (RFC 5250 §3.1).
  bool accepts_lsa_type(std::uint16_t type) const;
  /// The value that stands for this neighbour in a Hello's designated router fields: its address in OSPFv2, and its
  /// router ID in OSPFv3.
  std::uint32_t election_id() const;
  /// True if the Router-LSA should treat the neighbour as fully adjacent, as it may during a graceful restart.
  bool counts_as_full() const { return restart ? restart->was_full : state == NeighborState::full; }
  /// The last Hello or, during a graceful restart, the last Hello before the restart.
  const tlv::Hello& effective_hello() const { return restart ? restart->hello : hello; }
  /// When the inactivity timer fires.
  Timestamp dead_at() const;
  /// When the earliest of the neighbour's timers fires.
  Timestamp deadline() const;
  NeighborStatus status() const;

  Interface& interface;

  // HelloProtocol.
  RouterId router{};
  Address address;
  MacAddress mac{};
  /// The last Hello, without its list of neighbours.
  tlv::Hello hello;
  /// True if the neighbour is configured or sends its Hellos by unicast. It may then not listen to multicast.
  bool unicast_hellos = false;

  // PacketChecker.
  Timestamp last_heard{};
  ReplayGuard replay_guard;

  // Adjacencies.
  NeighborState state = NeighborState::down;
  Timestamp since{};
  /// True if our Hellos leave this neighbour out, because another has the interface's only adjacency.
  bool in_reserve = false;
  /// A new number for each attempt at an adjacency, and zero while there is none.
  std::uint64_t adjacency_id = 0;

  // DatabaseExchange.
  std::uint32_t description_sequence = 0;
  Exchange exchange;

  // LinkStateRequests. Flooder takes LSAs off the list as they arrive.
  PendingList requests;
  /// When the neighbour last sent us a Link State Request.
  Timestamp last_request{};

  // Flooder.
  PendingList retransmissions;
  /// The LSA headers to acknowledge directly to this neighbour.
  Buffer acknowledgments;

  // RestartHelper.
  std::optional<GracefulRestart> restart;
};

/// The speaker's interfaces in one instance and protocol.
struct OspfDomain {
  std::vector<Interface*> interfaces;
  /// The router IDs that those interfaces use, sorted.
  std::vector<RouterId> router_ids;

  bool is_ours(RouterId router) const { return std::ranges::binary_search(router_ids, router); }
};

struct Interface {
  Interface(InterfaceConfig settings, std::uint32_t position, RouterId router_id, const OspfDomain& ospf_domain,
            bool is_listener);

  Version version() const { return version_of(config.domain.protocol); }
  /// The OSPFv3 Interface ID.
  std::uint32_t id() const;
  Timestamp hello_period() const;
  /// False if neighbours are configured and this address is not among them.
  bool accepts_source(const Address& source) const;
  /// True if a second adjacency would give an OSPFv2 Router-LSA a second link, which identities.hpp rules out.
  bool allows_one_adjacency() const { return listener && version() == Version::v2 && !broadcast; }
  std::uint32_t mask() const;
  bool on_subnet(const Address& address) const;

  /// The E and N bits of the area's type, which are the same in both versions.
  std::uint32_t area_options() const;
  /// The Options field of Hellos and Database Descriptions.
  std::uint32_t packet_options() const;
  /// The Options field of our OSPFv3 Router-LSA and Link-LSA.
  std::uint32_t v3_lsa_options() const;

  /// The longest packet body that fits in the MTU.
  std::size_t max_body_size() const;
  /// The longest packet body that fits in a fragmented IP datagram.
  std::size_t max_fragmented_body_size() const;
  std::size_t frames_for(std::size_t body_size) const { return (body_size + max_body_size() - 1) / max_body_size(); }

  Address all_spf_routers() const;
  Address all_designated_routers() const;

  /// True if the LSA is flooded on this interface. For an LSA of link scope, the caller must also check the link.
  bool in_scope(const lsdb::Key& key) const;
  /// The LSA's key in the store. Returns nothing for an LSA of link scope that has not been seen on this link.
  std::optional<lsdb::Key> key_of(const LsaId& lsa) const;
  /// Finds the neighbour that sent a packet (RFC 2328 §8.2, RFC 5340 §4.2.2). Returns null if it is unknown.
  Neighbor* find_neighbor(const Address& source, RouterId sender);

  InterfaceConfig config;
  std::uint32_t index;
  RouterId router;
  const OspfDomain& domain;
  /// True if the speaker originates its Router-LSAs. An emulator's speaker has its Router-LSAs injected instead.
  bool listener;
  Authenticator authenticator;
  /// True while the network is treated as one with a designated router. At priority 0, the interface's state is then
  /// always DR Other.
  bool broadcast;
  /// The Neighbor::election_id() of the designated router and of its backup, or zero for none.
  std::uint32_t designated = 0;
  std::uint32_t backup = 0;
  Timestamp hello_at{};
  std::list<Neighbor> neighbors;
  /// The configured neighbours whose MAC addresses have been asked for, and have not yet arrived.
  std::set<Address> unresolved;
  /// The LSAs of link scope on this link, each with the `link` field of its key in the store.
  std::map<LsaId, std::uint32_t> link_lsas;
  /// The LSA headers to acknowledge to AllDRouters.
  Buffer acknowledgments;
};

/// True if an area of this type may hold LSAs of this type (RFC 2328 §13 (2) and (3), RFC 3101, RFC 5250 §3.1 and
/// RFC 5340 §4.5.1).
bool area_holds(AreaType area, Version version, std::uint16_t type);

inline LsaId id_of(const lsdb::Key& key) { return {key.type, key.id, key.router}; }

}  // namespace weir::speaker
