#include "dataplane/port/port_setup.hpp"

#include <fmt/format.h>
#include <rte_errno.h>
#include <rte_ethdev.h>

#include "base/input_error.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {
namespace {

/// The largest MTU that switches commonly support.
constexpr std::uint16_t kJumboMtu = 9216;

/// rte_eth_dev_configure() has the same rule.
std::uint16_t largest_mtu(const rte_eth_dev_info& info) {
  if (info.max_mtu != UINT16_MAX && info.max_rx_pktlen > info.max_mtu) return info.max_mtu;
  return std::min<std::uint32_t>(info.max_mtu, info.max_rx_pktlen - RTE_ETHER_HDR_LEN - RTE_ETHER_CRC_LEN);
}

std::uint16_t mtu_for(const Device& device, const rte_eth_dev_info& info, const std::string& name) {
  // A kernel interface keeps its MTU, so the value given to DPDK does not matter.
  if (!device.interface.empty() || device.arguments.starts_with("net_af_")) return RTE_ETHER_MTU;
  if (device.mtu > largest_mtu(info)) {
    throw InputError(
        fmt::format("{}: an MTU of {} is wanted, and it takes at most {}", name, device.mtu, largest_mtu(info)));
  }
  return std::min(wanted_mtu(device), largest_mtu(info));
}

rte_eth_conf configuration_for(const Device& device, const rte_eth_dev_info& info, std::uint16_t mtu) {
  rte_eth_conf configuration{};
  configuration.rxmode.mtu = mtu;
  // A virtual function gets no tagged frame without a filter for its VLAN, and DPDK adds filters only with this
  // offload.
  if (!device.wanted.vlans.empty())
    configuration.rxmode.offloads = info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_VLAN_FILTER;
  if (const std::uint64_t hashes = info.flow_type_rss_offloads & RTE_ETH_RSS_IP; device.queues > 1 && hashes != 0) {
    configuration.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    configuration.rx_adv_conf.rss_conf.rss_hf = hashes;
  }
  return configuration;
}

}  // namespace

std::size_t RingSizes::mbufs() const {
  // vmxnet3 fills two rings for each receive queue, and net_af_xdp fills one ring of twice the size.
  constexpr std::size_t kRingsPerQueue = 2;
  // The spare mbufs cover a burst, the worker's cache, and those that a vector driver holds back.
  constexpr std::size_t kSparePerQueue = 256;
  // One more share is for the frames that wait to be sent.
  return (queues + 1) * (kRingsPerQueue * std::max(receive, transmit) + kSparePerQueue) +
         (std::max(workers, queues) - queues) * kSparePerQueue;
}

std::size_t RingSizes::frame_size() const { return mtu + RTE_ETHER_HDR_LEN + 2 * kVlanTagSize + RTE_ETHER_CRC_LEN; }

std::uint16_t wanted_mtu(const Device& device) {
  // Drivers allow for one tag, and only some for two.
  const std::size_t tags = device.wanted.all || device.wanted.has_two_tags ? 2 * kVlanTagSize : 0;
  return std::min<std::size_t>((device.mtu != 0 ? device.mtu : kJumboMtu) + tags, UINT16_MAX);
}

std::size_t memory_needed(const Device& device) {
  constexpr std::size_t kDescriptorsAndTheRest = 8 << 20;
  const RingSizes rings{.queues = device.queues, .mtu = wanted_mtu(device), .workers = device.workers};
  return rings.mbufs() * device_mbuf_size(rings.frame_size()) + kDescriptorsAndTheRest;
}

void check_status(int status, std::string_view name, std::string_view step) {
  if (status < 0) throw InputError(fmt::format("{}: cannot {}: {}", name, step, rte_strerror(-status)));
}

void start_port(std::uint16_t id, const std::string& name, const Device& device,
                const std::function<rte_mempool&(const RingSizes&)>& pool_for) {
  rte_eth_dev_info info{};
  check_status(rte_eth_dev_info_get(id, &info), name, "query the device");
  RingSizes rings{.queues = device.queues, .mtu = mtu_for(device, info, name), .workers = device.workers};
  const rte_eth_conf configuration = configuration_for(device, info, rings.mtu);
  // Only the first transmit queue is used, but net_af_xdp needs one for each receive queue.
  const unsigned transmit_queues = name.starts_with("net_af_xdp") ? device.queues : 1;
  check_status(rte_eth_dev_configure(id, device.queues, transmit_queues, &configuration), name, "configure the device");
  check_status(rte_eth_dev_adjust_nb_rx_tx_desc(id, &rings.receive, &rings.transmit), name, "size the queues");

  rte_mempool& pool = pool_for(rings);
  const int socket = rte_eth_dev_socket_id(id);
  for (unsigned queue = 0; queue < device.queues; ++queue) {
    check_status(rte_eth_rx_queue_setup(id, queue, rings.receive, socket, nullptr, &pool), name, "set up a queue");
  }
  for (unsigned queue = 0; queue < transmit_queues; ++queue) {
    check_status(rte_eth_tx_queue_setup(id, queue, rings.transmit, socket, nullptr), name, "set up a queue");
  }
  check_status(
      rte_eth_dev_start(id), name,
      rings.mtu > RTE_ETHER_MTU ? fmt::format("start the device with an MTU of {}", rings.mtu) : "start the device");
}

}  // namespace weir::dataplane
