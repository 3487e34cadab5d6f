// One output of BIRD's `show ospf state`, which describes the network and not its LSAs.
#pragma once

#include <map>

#include "import/dump.hpp"

namespace weir::import {

struct BirdState {
  /// In OSPFv2 a prefix, or a Link State ID where BIRD lacks the LSA. In OSPFv3 a router and its interface.
  struct NetworkName {
    std::optional<Prefix> prefix;
    std::uint32_t id = 0;
    std::optional<std::uint32_t> interface;
    bool operator==(const NetworkName&) const = default;
    auto operator<=>(const NetworkName&) const = default;
  };
  struct Entry {
    enum class Type : std::uint8_t { router, vlink, network, stubnet, xnetwork, xrouter, external, nssa };
    Type type{};
    /// A router is named by its ID alone.
    NetworkName to;
    Metric metric{};
    bool type2 = false;
    Address via;
    std::optional<std::uint32_t> tag;
  };
  struct Router {
    std::uint32_t line = 0;
    std::vector<Entry> entries;
  };
  struct Network {
    NetworkName name;
    RouterId designated{};
    std::vector<RouterId> routers;
    std::vector<Prefix> prefixes;
  };
  struct Area {
    std::map<RouterId, Router> routers;
    std::vector<Network> networks;
  };

  std::map<AreaId, Area> areas;
  /// In areas that this router is not in.
  std::map<RouterId, Router> other_boundary_routers;
};

void encode_bird_state(const BirdState& state, const NetworkIds& network_id, Dump& dump);

}  // namespace weir::import
