// All of a speaker's interfaces, in the order of its configuration and grouped by OSPF domain.
#pragma once

#include <deque>
#include <map>

#include "speaker/interface.hpp"

namespace weir::speaker {

/// The set of interfaces is fixed at construction, so references to them stay valid.
class InterfaceTable {
 public:
  /// Throws std::invalid_argument if find_shared_router_id() finds two interfaces with one router ID.
  explicit InterfaceTable(Config config);
  InterfaceTable(const InterfaceTable&) = delete;
  InterfaceTable& operator=(const InterfaceTable&) = delete;

  auto begin() { return interfaces_.begin(); }
  auto end() { return interfaces_.end(); }
  auto begin() const { return interfaces_.begin(); }
  auto end() const { return interfaces_.end(); }
  bool empty() const { return interfaces_.empty(); }
  Interface& at(std::size_t index) { return interfaces_.at(index); }

  /// Returns null if no interface is in the domain.
  const OspfDomain* find_domain(DomainId id) const;

 private:
  std::map<DomainId, OspfDomain> domains_;
  /// A deque never moves its elements, and neighbours and domains point at these.
  std::deque<Interface> interfaces_;
};

}  // namespace weir::speaker
