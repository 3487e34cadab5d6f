// The table [bgp].
#include "tlv/framing.hpp"
#include "tools/service/config_parts.hpp"

namespace weir::service {
namespace {

speaker::BgpPeerConfig read_peer(const Setting& table, std::uint32_t own_as) {
  table.allow({"address", "port", "as", "local_address", "hold_time", "connect_retry", "default_routes"});
  speaker::BgpPeerConfig peer{.address = table["address"].address(), .as = own_as};
  if (tlv::is_multicast(peer.address) || peer.address.words == AddressWords{}) {
    table["address"].fail("must be a unicast address");
  }
  table["port"].read(peer.port, 1, UINT16_MAX);
  if (const Setting defaults = table["default_routes"]) peer.default_routes = defaults.is_true();
  table["as"].read(peer.as, 1, UINT32_MAX);
  if (const Setting local = table["local_address"]) {
    peer.local_address = local.address();
    if (peer.local_address.family != peer.address.family) local.fail("must be of the same family as address");
  }
  table["hold_time"].read(peer.hold_time, 0, UINT16_MAX);
  if (peer.hold_time.count() == 1 || peer.hold_time.count() == 2) {
    table["hold_time"].fail("must be 0, for no keepalives, or at least 3 (RFC 4271)");
  }
  table["connect_retry"].read(peer.connect_retry, 1, kDay);
  return peer;
}

}  // namespace

void read_bgp(const Setting& table, Config& config) {
  table.allow({"as", "router_id", "peer"});
  if (!table) return;
  speaker::BgpConfig& bgp = config.bgp;
  bgp.as = table["as"].number(1, UINT32_MAX);
  bgp.router = table["router_id"] || config.router == RouterId{} ? table["router_id"].router_id() : config.router;
  for (const Setting& own : table["peer"].items()) {
    const speaker::BgpPeerConfig peer = read_peer(own, bgp.as);
    for (const speaker::BgpPeerConfig& other : bgp.peers) {
      if (other.address == peer.address && other.port == peer.port) own["address"].fail("repeats an earlier peer");
    }
    bgp.peers.push_back(peer);
  }
  if (bgp.peers.empty()) table["peer"].fail("is missing: give a [[bgp.peer]]");
}

}  // namespace weir::service
