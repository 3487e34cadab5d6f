// A router that originates a graceful shutdown, which neither FRRouting nor BIRD can.
#pragma once

#include "testbed/lab/peer.hpp"
#include "tests/interop/node.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::test {

/// A router with RFC 8379, which can shut down its first link in both versions.
class Initiator {
 public:
  explicit Initiator(const Node& node)
      : node_(node), peer_(node.space(), devices(), id_of(node.number()), interfaces()) {
    const Prefix loopback = Prefix::parse(node.loopback(Version::v3)).value();
    peer_.inject(Protocol::ospfv3,
                 tlv::v3::intra_area_prefix_lsa(tlv::v3::Form::legacy, {id_of(node.number())}, std::nullopt,
                                                std::array{tlv::v3::PrefixSpec{loopback}}));
    originate(false);
    peer_.start();
  }

  /// RFC 8379 §5.1.
  void originate(bool shutdown) {
    std::vector v2_links{tlv::v2::stub_link(Prefix::parse(node_.loopback(Version::v2)).value(), Metric{})};
    tlv::v3::RouterSpec v3_router;
    for (const Port& port : node_.ports) {
      const bool shut = shutdown && &port == &node_.ports.front();
      const Metric metric = shut ? Metric::max_link : Metric{port.settings.cost};
      const Port far{port.others.at(0), port.network};
      v2_links.push_back(
          {.id = raw(id_of(far.node)), .data = port.interface(Version::v2).address.words[0], .metric = metric});
      v3_router.links.push_back({.metric = metric,
                                 .interface_id = static_cast<std::uint32_t>(v3_router.links.size() + 1),
                                 .neighbor_interface_id = far.index(),
                                 .neighbor = id_of(far.node),
                                 .shutdown = shut});
    }
    const tlv::LsaHeader header{.router = id_of(node_.number()), .sequence = sequence_++};
    const tlv::v2::LinkSpec& first = v2_links.at(1);
    peer_.inject(Protocol::ospfv2,
                 tlv::v2::extended_link_lsa(header, {.id = first.id, .data = first.data, .shutdown = shutdown}));
    peer_.inject(Protocol::ospfv2, tlv::v2::router_lsa(header, 0, v2_links));
    // Sparse mode: the daemons route by the legacy LSA, and only flood the extended one.
    for (const auto form : {tlv::v3::Form::extended, tlv::v3::Form::legacy}) {
      peer_.inject(Protocol::ospfv3, tlv::v3::router_lsa(form, header, v3_router));
    }
  }

 private:
  static RouterId id_of(unsigned node) { return RouterId{0x0aff0000 + node}; }

  std::vector<std::string> devices() const {
    std::vector<std::string> names;
    for (const Port& port : node_.ports) names.push_back(port.name());
    return names;
  }

  /// The OSPFv3 interfaces come first, so that their Interface IDs count from 1.
  std::vector<speaker::InterfaceConfig> interfaces() const {
    std::vector<speaker::InterfaceConfig> all;
    for (const Version version : {Version::v3, Version::v2}) {
      for (std::uint32_t at = 0; const Port& port : node_.ports) {
        all.emplace_back(port.interface(version)).segment.port = at++;
      }
    }
    return all;
  }

  const Node& node_;
  testbed::Peer peer_;
  std::uint32_t sequence_ = tlv::kInitialSequence;
};

}  // namespace weir::test
