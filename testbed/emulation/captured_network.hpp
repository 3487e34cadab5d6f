// Turns one area of a real link-state database into a network that can be emulated.
#pragma once

#include "engine/engine.hpp"
#include "testbed/topology/networks.hpp"

namespace weir::testbed {

/// Builds a network from one area of the engine's database. The recipe supplies only the links' delays. Throws
/// InputError if a router has only extended LSAs (RFC 8362).
Network captured_network(const Engine& engine, DomainId domain, AreaId area, const Recipe& recipe);

}  // namespace weir::testbed
