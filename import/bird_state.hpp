// The parsed output of one `show ospf state` command. BIRD prints the topology that it has computed, and not its LSAs.
#pragma once

#include <map>

#include "import/dump.hpp"

namespace weir::import {

struct BirdState {
  /// How BIRD names a network. In OSPFv2 that is its prefix, or its Link State ID if BIRD lacks the Network-LSA. In
  /// OSPFv3 it is the designated router's ID and interface ID.
  struct NetworkName {
    std::optional<Prefix> prefix;
    std::uint32_t id = 0;
    std::optional<std::uint32_t> interface;
    bool operator==(const NetworkName&) const = default;
    auto operator<=>(const NetworkName&) const = default;
  };
  /// One line under a router: a link, a summary or an external route.
  struct Entry {
    /// BIRD's keywords. `xnetwork` and `xrouter` are summaries of a network and of an AS boundary router. The order
    /// matters: links come first, then summaries, then externals.
    enum class Type : std::uint8_t { router, vlink, network, stubnet, xnetwork, xrouter, external, nssa };
    Type type{};
    /// The destination. If that is a router, only `id` is set.
    NetworkName to;
    Metric metric{};
    bool type2 = false;
    /// An external route's forwarding address.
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
  /// BIRD's "other ASBRs": the AS boundary routers in areas that the dumping router is not in.
  std::map<RouterId, Router> other_boundary_routers;
};

/// Adds LSAs to the dump that describe the same network as `state`.
void encode_bird_state(const BirdState& state, const NetworkIds& network_id, Dump& dump);

}  // namespace weir::import
