// Finds the PEs, routers and links that a scenario names.
#pragma once

#include "testbed/emulation/scenario.hpp"

namespace weir::testbed {

/// Each method throws std::invalid_argument, with the cause, for a name that fits nothing or too much.
class Targets {
 public:
  Targets(const Network& network, const Behaviour& behaviour);

  const Wiring& wiring() const { return wiring_; }

  /// A name, an ID, INSTANCE/ID, or `busiest`. Given a customer, also a PE's name, for its part in that customer.
  NodeId router(std::string_view name, std::optional<std::uint32_t> customer = {}) const;
  /// A PE or a router, with all its links.
  Target equipment(std::string_view name) const;
  /// A:B, or A:B:LOCAL for one of parallel links. B may be a LAN, or a router on one.
  Target links(std::string_view name) const;
  Target any(std::string_view name) const { return name.find(':') != name.npos ? links(name) : equipment(name); }
  Target random_links(std::size_t count, std::uint64_t seed) const;

 private:
  std::optional<PeId> find_pe(std::string_view name) const;
  NodeId router_with_id(std::string_view name, std::optional<std::uint32_t> customer) const;
  /// RFC 8379 §5.5: a hybrid interface has a link to every neighbour. A link-scope LSA can only name an interface.
  void add_whole_interfaces(Target& target) const;

  const Network& network_;
  Wiring wiring_;
  bool link_scope_;
  std::map<std::string, NodeId, std::less<>> named_;
};

}  // namespace weir::testbed
