// The contents of a listener's Router-LSAs (RFC 2328 §12.4.1, RFC 5340 §4.4.3.2). tlv/listener.hpp recognises them.
#pragma once

#include "speaker/interface.hpp"

namespace weir::speaker {

/// Builds the body of the Router-LSA for the interface's router ID and area. No path can cross the speaker: in OSPFv2
/// the LSA has at most one link, and in OSPFv3 its R bit is clear.
Buffer router_lsa_body(const Interface& interface);

}  // namespace weir::speaker
