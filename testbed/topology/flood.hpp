// The frames that a listener would see as a network comes up and then has links shut down.
#pragma once

#include <functional>
#include <memory>
#include <random>

#include "base/flat_table.hpp"
#include "base/hash.hpp"
#include "dataplane/packet/frame.hpp"
#include "dataplane/packet/framer.hpp"
#include "testbed/topology/networks.hpp"
#include "testbed/topology/originator.hpp"

namespace weir::testbed {

/// Drives an Originator in steps that the caller chooses, for benchmarks and tests. Unlike the Emulator it has no
/// timers and no link delays, so it needs no event queue and only a counter for each LSA. All the frames of one step
/// have the same time, ten seconds after the step before.
///
/// The network must have one customer, point-to-point links only, and no legacy routers. In OSPFv3, what is said here
/// of Extended Link LSAs holds for E-Router-LSAs.
class Flood {
 public:
  using Sink = std::function<void(const dataplane::Frame&)>;

  /// Throws std::length_error if a router's links do not fit in its Router-LSA.
  Flood(Network network, std::uint64_t seed, Sink sink);

  const Network& network() const { return state_->network; }
  const Wiring& wiring() const { return state_->wiring; }
  std::uint64_t lsas_sent() const { return lsas_sent_; }

  /// Sends every Router-LSA, in random order, and then OSPFv3's prefixes.
  void come_up();
  /// Continues as if come_up() had been called, for a listener that already has those frames.
  void assume_up();

  /// Chooses distinct random links, and returns the end of each that is to start the shutdown. That is a random end,
  /// except that a spoke is preferred to a hub. Throws std::invalid_argument if the network has too few links.
  std::vector<EndId> random_links(std::size_t count);
  /// Returns the hub's ends of its links to spokes. Its links to other hubs are left out, because shutting those down
  /// too would leave the hub itself reachable only over a shut link (RFC 8379 §7.4).
  std::vector<EndId> spoke_links_of(NodeId hub) const;

  /// The routers at these ends flag the links and raise their metrics (RFC 8379 §5.1). Consecutive ends of one router
  /// share one new Router-LSA, which follows their Extended Link LSAs.
  void shut_down(std::span<const EndId> initiators) { flag(initiators, true); }
  /// Takes back the flags and the raised metrics at these ends. The remote ends stay as they are.
  void restore(std::span<const EndId> initiators) { flag(initiators, false); }
  /// The remote ends raise their metrics too, except for a random share of the routers, which ignore the sub-TLV.
  void follow(std::span<const EndId> initiators, double legacy_share);

  // These three send nothing. They are for a caller that delivers single LSAs itself, to time them.
  /// Returns the next instance of the router's Router-LSA.
  Buffer next_router_lsa(NodeId router);
  /// Sets or clears the shutdown at this end, and returns the next instance of the link's Extended Link LSA.
  Buffer next_extended_link_lsa(EndId end, bool shutdown);
  /// Raises or lowers the metric at this end, as a remote end does, without flagging the link.
  void set_raised(EndId end, bool raised) { state_->wiring[end].remote_flags = raised ? 1 : 0; }

 private:
  /// The members that other members refer to. They are on the heap so that a Flood can be moved.
  struct State {
    explicit State(Network given) : network(std::move(given)) {}

    const Network network;
    Wiring wiring{network};
    Originator originator{wiring, {.always_identifies_remote_end = true}};
    Timestamp time = kStart;
  };
  /// How many instances of one end's Extended Link LSA have been written.
  struct InstanceCount {
    EndId end{};
    std::uint32_t count = 0;

    std::uint64_t hash() const { return hash_word(raw(end)); }
    bool empty() const { return count == 0; }
  };

  bool at_hub(EndId end) const;
  Bytes write_router_lsa(NodeId router);
  Bytes write_extended_link_lsa(EndId end, bool shutdown);
  template <typename Visit>
  void visit_prefetched(std::span<const NodeId> routers, Visit visit) const;
  void send_router_lsas(std::span<const NodeId> routers);
  void flag(std::span<const EndId> initiators, bool shutdown);
  void send(Bytes lsa);
  void end_step();

  std::unique_ptr<State> state_;
  /// How many instances of each router's Router-LSA have been written.
  std::vector<std::uint32_t> router_lsa_counts_;
  /// This is a hash table because most links are never flagged.
  FlatTable<InstanceCount> extended_link_counts_;
  std::mt19937_64 random_;
  dataplane::UpdateFramer framer_;
  std::uint64_t lsas_sent_ = 0;
};

}  // namespace weir::testbed
