// How the emulated routers act, all alike.
#pragma once

#include "testbed/topology/network.hpp"

namespace weir::testbed {

struct Behaviour {
  Dialect dialect = Dialect::rfc8379;
  /// Draft -05's flag in OSPFv2 goes in a link-scope LSA. In OSPFv3 it always does.
  bool link_scope = false;
  /// A restore purges the LSA that held the sub-TLV, rather than sending it again without.
  bool purges = false;
  /// If true, a point-to-point link's Extended Link LSA always has both sub-TLV 8 and sub-TLV 9. Otherwise it has one
  /// of them, and only where parallel links must be told apart.
  bool always_identifies_remote_end = false;
  Millis min_ls_interval{5'000};
  Millis refresh{1'800'000};
  /// Until the routers notice that a link has failed. A circuit gives no sign, so it is the dead interval.
  Millis detection{40'000};

  bool flags_at_link_scope(Version version) const {
    return dialect == Dialect::draft05 && (link_scope || version == Version::v3);
  }
};

}  // namespace weir::testbed
