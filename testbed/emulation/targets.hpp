// Finds the PEs, routers and links that a scenario names.
#pragma once

#include "testbed/emulation/scenario.hpp"

namespace weir::testbed {

/// Each method throws std::invalid_argument, with the cause, for a name that matches nothing or is ambiguous.
class Targets {
 public:
  Targets(const Network& network, const Behaviour& behaviour);

  const Wiring& wiring() const { return wiring_; }

  /// Finds a router by its name, its ID, INSTANCE/ID, or the word `busiest`. A PE's name finds the PE's router in the
  /// given customer.
  NodeId router(std::string_view name, std::optional<std::uint32_t> customer = {}) const;
  /// Finds a PE or a router, with all its links.
  Target equipment(std::string_view name) const;
  /// Finds the links A:B, or one of several parallel links as A:B:LOCAL. B may be a LAN, or another router on A's LAN.
  Target links(std::string_view name) const;
  Target any(std::string_view name) const { return name.find(':') != name.npos ? links(name) : equipment(name); }
  Target random_links(std::size_t count, std::uint64_t seed) const;

 private:
  std::optional<PeId> find_pe(std::string_view name) const;
  NodeId router_with_id(std::string_view name, std::optional<std::uint32_t> customer) const;
  /// Adds the other links of each interface that can only be shut down as a whole. That is a hybrid interface (RFC 8379
  /// §5.5), or a point-to-multipoint one whose flag is in a link-scope LSA.
  void add_whole_interfaces(Target& target) const;

  const Network& network_;
  Wiring wiring_;
  bool link_scope_;
  std::map<std::string, NodeId, std::less<>> named_;
};

}  // namespace weir::testbed
