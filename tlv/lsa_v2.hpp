// Views of the bodies of OSPFv2's fixed-format LSAs (RFC 2328 A.4), with RFC 4915's topologies.
#pragma once

#include "tlv/address.hpp"
#include "tlv/lsa.hpp"

namespace weir::tlv::v2 {

struct TopologyMetric {
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return 4; }
  std::uint8_t topology() const { return read8(bytes, 0); }
  /// Links use the low 16 bits, and summaries the low 24.
  Metric link_metric() const { return Metric{read16(bytes, 2)}; }
  Metric summary_metric() const { return Metric{read_low24(bytes, 0)}; }
};

struct RouterLink {
  Bytes bytes;
  static std::size_t size(Bytes rest) { return 12 + 4 * std::size_t{read8(rest, 9)}; }
  std::uint32_t id() const { return read32(bytes, 0); }
  std::uint32_t data() const { return read32(bytes, 4); }
  LinkType type() const { return LinkType{read8(bytes, 8)}; }
  Metric metric() const { return Metric{read16(bytes, 10)}; }
  Sequence<TopologyMetric> topologies() const { return Sequence<TopologyMetric>(slice(bytes, 12)); }
};

struct RouterLsa {
  Lsa lsa;
  std::uint8_t flags() const { return read8(lsa.bytes, 20); }
  /// The same as links().complete(), but faster when no link has metrics for other topologies.
  bool links_fit() const {
    constexpr std::size_t kPlainSize = 12, kTopologyCount = 9, kFour = 4 * kPlainSize;
    const Bytes list = slice(lsa.bytes, 24);
    if (list.size() != kPlainSize * read16(lsa.bytes, 22) || list.size() < kFour) return links().complete();
    unsigned topologies = 0;
    // Each turn checks sixteen links. Where fewer are left it checks the last four again, since a branch on their
    // number would be mispredicted.
    for (std::size_t first = 0; first < list.size(); first += 4 * kFour) {
      for (std::size_t four = 0; four < 4; ++four) {
        const std::uint8_t* counts = &list[std::min(first + four * kFour, list.size() - kFour) + kTopologyCount];
        topologies |= counts[0] | counts[kPlainSize] | counts[2 * kPlainSize] | counts[3 * kPlainSize];
      }
    }
    return topologies == 0;
  }
  Sequence<RouterLink> links() const { return Sequence<RouterLink>(slice(lsa.bytes, 24), read16(lsa.bytes, 22)); }
};

struct NetworkLsa {
  Lsa lsa;
  Prefix prefix() const { return Prefix::ipv4(lsa.id(), read32(lsa.bytes, 20)); }
  Sequence<AttachedRouter> routers() const { return Sequence<AttachedRouter>(slice(lsa.bytes, 24)); }
};

/// Types 3 and 4.
struct SummaryLsa {
  Lsa lsa;
  Prefix prefix() const { return Prefix::ipv4(lsa.id(), read32(lsa.bytes, 20)); }
  /// The first metric is that of the default topology.
  Sequence<TopologyMetric> metrics() const { return Sequence<TopologyMetric>(slice(lsa.bytes, 24)); }
};

struct ExternalMetric {
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return 12; }
  bool type2() const { return (read8(bytes, 0) & 0x80) != 0; }
  std::uint8_t topology() const { return read8(bytes, 0) & 0x7f; }
  Metric metric() const { return Metric{read_low24(bytes, 0)}; }
  std::uint32_t forwarding_address() const { return read32(bytes, 4); }
  std::uint32_t tag() const { return read32(bytes, 8); }
};

/// Types 5 and 7.
struct ExternalLsa {
  Lsa lsa;
  Prefix prefix() const { return Prefix::ipv4(lsa.id(), read32(lsa.bytes, 20)); }
  /// The first metric is that of the default topology.
  Sequence<ExternalMetric> metrics() const { return Sequence<ExternalMetric>(slice(lsa.bytes, 24)); }
};

}  // namespace weir::tlv::v2
