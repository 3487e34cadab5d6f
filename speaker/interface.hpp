// The data structures of an interface and its neighbours (RFC 2328 §9 and §10), and what follows from them alone.
#pragma once

#include <list>
#include <set>

#include "lsdb/record.hpp"
#include "speaker/authenticator.hpp"
#include "speaker/pending_list.hpp"
#include "speaker/replay_guard.hpp"
#include "speaker/status.hpp"
#include "tlv/packet_bodies.hpp"

namespace weir::speaker {

constexpr Timestamp kNever = Timestamp::max();

struct Interface;

/// The state of one database exchange (RFC 2328 §10.6 and §10.8).
struct Exchange {
  /// Whether we are the master.
  bool master = true;
  /// The last accepted packet, without its headers.
  std::optional<tlv::Description> received;
  Buffer sent;
  bool sent_all = false;
  Timestamp resend_at = kNever;
  unsigned resends = 0;
  /// What is yet to be described.
  std::deque<LsaId> summary;
};

/// A neighbour's graceful restart. Until it ends, the neighbour counts as it was when it began (RFC 3623 §3).
struct GracefulRestart {
  Timestamp until{};
  bool was_full = false;
  tlv::Hello hello;
};

struct Neighbor {
  explicit Neighbor(Interface& own_interface);

  /// Whether it takes part in flooding.
  bool floods() const { return state >= NeighborState::exchange; }
  /// Whether an LSA of this type may be sent to it (RFC 5250 §3.1).
  bool takes(std::uint16_t type) const;
  /// What Hellos call it in their designated router fields.
  std::uint32_t election_name() const;
  /// For the Router-LSA.
  bool counts_as_full() const { return restart ? restart->was_full : state == NeighborState::full; }
  /// The Hello that the election goes by.
  const tlv::Hello& claims() const { return restart ? restart->hello : hello; }
  NeighborStatus status() const;

  Interface& interface;
  RouterId router{};
  Address address;
  MacAddress mac{};
  NeighborState state = NeighborState::down;
  Timestamp since{};
  Timestamp heard{};
  Timestamp last_request{};
  /// Its last Hello, without the list of neighbours.
  tlv::Hello hello;
  /// It is configured or sends its Hellos by unicast, and so may not listen to multicast.
  bool unicast_hellos = false;
  /// Our Hellos leave it out, since the interface can have one adjacency and has another.
  bool held_back = false;
  ReplayGuard replay_guard;
  std::optional<GracefulRestart> restart;

  /// Numbers each attempt at an adjacency. Zero while there is none.
  std::uint64_t adjacency = 0;
  std::uint32_t description_sequence = 0;
  Exchange exchange;
  PendingList requests;
  PendingList retransmissions;
  /// LSA headers to acknowledge to it alone.
  Buffer acknowledgments;
};

/// The speaker's part in one instance and protocol.
struct OspfDomain {
  std::vector<Interface*> interfaces;
  /// Those that its interfaces go by, in order.
  std::vector<RouterId> router_ids;

  bool is_ours(RouterId router) const { return std::ranges::binary_search(router_ids, router); }
};

struct Interface {
  /// A listener originates its own Router-LSAs, where an emulator makes them up.
  Interface(InterfaceConfig own_config, std::uint32_t own_index, RouterId own_router, const OspfDomain& own_domain,
            bool is_listener);

  Version version() const { return version_of(config.domain.protocol); }
  std::uint32_t id() const;
  Timestamp hello_period() const;
  /// Whether it takes packets from this address.
  bool hears(const Address& source) const;
  /// A second adjacency would give its OSPFv2 Router-LSA a second link (identities.hpp).
  bool allows_one_adjacency() const { return listener && version() == Version::v2 && !broadcast; }
  std::uint32_t mask() const;
  bool on_subnet(const Address& address) const;
  /// The E and N bits of the area's type, which are the same in both versions.
  std::uint32_t area_options() const;
  /// The most that a packet's body may hold within the MTU, and in fragments.
  std::size_t room() const;
  std::size_t room_in_fragments() const;
  std::size_t frames_for(std::size_t body_size) const { return (body_size + room() - 1) / room(); }

  Address all_spf_routers() const;
  Address all_designated_routers() const;

  /// Whether LSAs of this key are flooded here, given that one of link scope belongs to this link.
  bool in_scope(const lsdb::Key& key) const;
  /// Nothing for an LSA of link scope that has not been seen on this link.
  std::optional<lsdb::Key> key_of(const LsaId& lsa) const;
  /// The sender of a packet (RFC 2328 §8.2, RFC 5340 §4.2.2), if it is known.
  Neighbor* neighbor_at(const Address& source, RouterId sender);

  InterfaceConfig config;
  std::uint32_t index;
  RouterId router;
  const OspfDomain& domain;
  bool listener;
  Authenticator authenticator;
  /// Whether it acts as a network with a designated router now. At priority 0 its state is then always DR Other.
  bool broadcast;
  /// By Neighbor::election_name(). Zero for none.
  std::uint32_t designated = 0;
  std::uint32_t backup = 0;
  Timestamp hello_at{};
  std::list<Neighbor> neighbors;
  /// The configured neighbours whose MAC addresses it has asked for.
  std::set<Address> unresolved;
  /// The link's own LSAs, each with the `link` of its key in the store.
  std::map<LsaId, std::uint32_t> link_lsas;
  /// LSA headers to acknowledge to both designated routers.
  Buffer acknowledgments;
};

/// RFC 2328 §13 (2) and (3), RFC 3101, RFC 5250 §3.1 and RFC 5340 §4.5.1.
bool area_holds(AreaType area, Version version, std::uint16_t type);

inline LsaId id_of(const lsdb::Key& key) { return {key.type, key.id, key.router}; }

}  // namespace weir::speaker
