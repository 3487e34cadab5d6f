// The frames that a listener would see as a network comes up and has links shut down.
#pragma once

#include <random>

#include "dataplane/packet/frame.hpp"
#include "dataplane/packet/framer.hpp"
#include "testbed/topology/originator.hpp"

namespace weir::testbed {

/// Each step's frames share one time, ten seconds after the step before.
class Flood {
 public:
  using Sink = std::function<void(const dataplane::Frame&)>;

  Flood(const Topology& topology, std::uint64_t seed, Sink sink);

  Originator& routers() { return routers_; }
  std::uint64_t lsas_sent() const { return lsas_sent_; }

  /// Every Router-LSA, in random order.
  void come_up();
  /// Goes on as if come_up() had been called, for a listener that has its frames already.
  void assume_up();

  /// Distinct random links, each from the end that will initiate: either one, but not a hub. Throws
  /// std::invalid_argument if there are too few.
  std::vector<Port> random_links(std::size_t count);
  std::vector<Port> links_of(std::uint32_t router) const;
  /// Without those to other hubs, which would leave the hub itself no path but a shut link (RFC 8379 §7.4).
  std::vector<Port> spoke_links_of(std::uint32_t hub) const;

  /// RFC 8379 §5.1 for the initiators. A Router-LSA follows each run of one router's Extended Link LSAs.
  void shut_down(std::span<const Port> initiators) { flag(initiators, true); }
  void restore(std::span<const Port> initiators) { flag(initiators, false); }
  /// The remote ends raise their metrics too, but for a random share of routers that are legacy and ignore the sub-TLV.
  void follow(std::span<const Port> initiators, double legacy_share);

 private:
  bool at_hub(Port port) const;
  void flag(std::span<const Port> initiators, bool shutdown);
  void send(Bytes lsa);
  void end_step();

  Originator routers_;
  std::mt19937_64 random_;
  Sink sink_;
  Timestamp time_;
  dataplane::UpdateFramer framer_;
  std::uint64_t lsas_sent_ = 0;
};

}  // namespace weir::testbed
