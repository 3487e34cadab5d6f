// The protocol options and timers that all the routers of a network share.
#pragma once

#include "testbed/topology/network.hpp"

namespace weir::testbed {

struct Behaviour {
  Dialect dialect = Dialect::rfc8379;
  /// If true, draft -05's OSPFv2 flag goes in a link-scope LSA. In OSPFv3 that draft always uses one.
  bool link_scope = false;
  /// If true, a restore flushes the LSA that held the sub-TLV. Otherwise the LSA is sent again without the sub-TLV.
  bool purges = false;
  /// If true, a point-to-point link's Extended Link LSA always has both sub-TLV 8 and sub-TLV 9. Otherwise it has one
  /// of them, and only where parallel links must be told apart.
  bool always_identifies_remote_end = false;
  Millis min_ls_interval{5'000};
  Millis refresh{1'800'000};
  /// How long routers take to notice a silent failure. A circuit gives no loss of carrier, so this is the dead
  /// interval.
  Millis detection{40'000};

  bool flags_at_link_scope(Version version) const {
    return dialect == Dialect::draft05 && (link_scope || version == Version::v3);
  }
};

}  // namespace weir::testbed
