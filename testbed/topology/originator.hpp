// Writes the OSPFv2 LSAs of a topology's routers, as their metrics change and their links are flagged.
#pragma once

#include "testbed/topology/topology.hpp"
#include "tlv/build_v2.hpp"

namespace weir::testbed {

/// One end of a link: the router, and its interface there, counted from zero.
struct Port {
  std::uint32_t router = 0;
  std::uint32_t interface = 0;
};

/// Each LSA that it returns is a new instance.
class Originator {
 public:
  struct Interface {
    Port peer;
    std::uint16_t cost = 0;
    /// It advertises MaxLinkMetric in place of its cost.
    bool raised = false;
    /// Of its Extended Link LSA.
    std::uint32_t instances = 0;
  };

  /// Throws std::length_error if a router has more links than its Router-LSA can hold.
  explicit Originator(const Topology& topology);

  std::uint32_t routers() const { return static_cast<std::uint32_t>(instances_.size()); }
  std::span<const Interface> interfaces(std::uint32_t router) const {
    return {interfaces_.data() + first_[router], first_[router + 1] - first_[router]};
  }
  Port peer(Port port) const { return interfaces(port.router)[port.interface].peer; }
  /// One port for each link.
  std::vector<Port> links() const;

  void raise(Port port, bool raised = true) { at(port).raised = raised; }
  /// Its links, and its ID as a /32.
  Buffer router_lsa(std::uint32_t router, std::uint8_t flags = 0);
  /// Counts every router's first Router-LSA as sent.
  void skip_first_instances() { std::fill(instances_.begin(), instances_.end(), 1); }
  /// With sub-TLVs 8 and 9, and with 7 if `shutdown`. An unnumbered interface borrows its router's ID as its address.
  Buffer extended_link_lsa(Port port, bool shutdown);

 private:
  Interface& at(Port port) { return interfaces_[first_[port.router] + port.interface]; }

  std::vector<std::size_t> first_;
  std::vector<Interface> interfaces_;
  /// Of each Router-LSA.
  std::vector<std::uint32_t> instances_;
  std::vector<tlv::v2::LinkSpec> specs_;
};

}  // namespace weir::testbed
