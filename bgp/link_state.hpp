// Encodes nodes, links and prefixes as BGP-LS NLRI and attributes (RFC 9552 §5.2 and §5.3, RFC 8379 §4.5).
#pragma once

#include "analysis/inspect/topology_listing.hpp"
#include "bgp/config.hpp"
#include "bgp/route.hpp"

namespace weir::bgp {

class LinkStateEncoder {
 public:
  /// `topology` is the MT-ID that the OSPFv2 metrics are from.
  LinkStateEncoder(const Config& config, DomainId domain, std::uint8_t topology = 0)
      : as_(config.as),
        identifier_(config.identifier_of(domain)),
        domain_(domain),
        topology_(domain.protocol == Protocol::ospfv2 ? topology : 0) {}

  Route encode(const spf::ListedNode& node) const;
  Route encode(const spf::HalfLink& link) const;
  Route encode(const spf::ListedPrefix& prefix) const;

 private:
  Buffer begin_nlri(std::uint16_t type, const spf::NodeName& local) const;
  void append_node(Buffer& out, std::uint16_t type, const spf::NodeName& name) const;
  void append_topology(Buffer& out) const;

  std::uint32_t as_;
  std::uint64_t identifier_;
  DomainId domain_;
  std::uint8_t topology_;
};

}  // namespace weir::bgp
