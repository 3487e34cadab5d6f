#include "dataplane/port.hpp"

#include <fmt/format.h>
#include <rte_dev.h>
#include <rte_errno.h>
#include <rte_eth_ring.h>
#include <rte_ethdev.h>
#include <sys/mman.h>

#include <bitset>
#include <mutex>
#include <thread>

#include "dataplane/frame.hpp"

namespace weir::dataplane {
namespace {

constexpr std::uint16_t kDescriptors = 1024;
/// Beside its descriptors, a queue ties up a burst and its worker's cache.
constexpr std::size_t kSpareMbufsPerQueue = 256;
constexpr std::size_t kXdpFillRing = 2048;
/// The Ethernet header, two tags and the frame check sequence.
constexpr std::size_t kMostLinkOverhead = 26;

/// ethdev's control functions are not thread-safe.
std::mutex control_mutex;
std::bitset<RTE_MAX_ETHPORTS> devices_in_use;

void check(int status, std::string_view name, std::string_view step) {
  if (status < 0) throw InputError(fmt::format("{}: cannot {}: {}", name, step, rte_strerror(-status)));
}

bool is_af_packet(std::string_view name) { return name.starts_with("net_af_packet"); }
bool is_af_xdp(std::string_view name) { return name.starts_with("net_af_xdp"); }

bool may_lock_memory(std::size_t size) {
  void* trial = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
  return trial != MAP_FAILED && munmap(trial, size) == 0;
}

/// net_af_packet has the kernel reassemble IPv4 fragments, and then cuts each frame to `framesz`, by default 2 KB. So
/// unless the user has sized its rings, ask for the longest frames that fit an mbuf. Where that much cannot be locked
/// in memory, many short frames are better than a few long ones: a cut is reported, and an overrun is not.
std::string with_defaults(const std::string& device, unsigned queues) {
  // The driver needs frames to fill a block exactly, and a block to be whole pages. Each queue has two rings.
  constexpr std::size_t kFrameSize = 65408, kBlockSize = 32 * kFrameSize, kFramesPerRing = 512;
  const bool sized = device.find(",frame") != std::string::npos || device.find(",blocksz=") != std::string::npos;
  if (!is_af_packet(device) || sized || !may_lock_memory(2 * kFramesPerRing * kFrameSize * queues)) return device;
  return fmt::format("{},blocksz={},framesz={},framecnt={}", device, kBlockSize, kFrameSize, kFramesPerRing);
}

}  // namespace

Port::Port(unsigned queues, std::size_t mbufs, std::size_t frame_size) {
  const std::lock_guard lock(control_mutex);
  const std::string name = unique_dpdk_name();
  ring_.reset(rte_ring_create(name.c_str(), mbufs, SOCKET_ID_ANY, RING_F_SP_ENQ | RING_F_MC_RTS_DEQ | RING_F_EXACT_SZ));
  if (!ring_) throw_out_of_eal_memory(mbufs);
  pool_ = make_host_pool(mbufs, frame_size);
  const std::vector<rte_ring*> rings(queues, ring_.get());
  // The driver insists on a transmit ring. Nothing is sent on it.
  const int id = rte_eth_from_rings(name.c_str(), rings.data(), queues, rings.data(), 1, rte_socket_id_by_idx(0));
  if (id < 0) throw InputError(fmt::format("cannot make a ring port; DPDK allows {} ports at once", RTE_MAX_ETHPORTS));
  handle_.id = static_cast<std::uint16_t>(id);
  start(queues, "the ring port", RTE_ETHER_MTU);
}

Port::Port(const Device& chosen) {
  const std::string& device = chosen.arguments;
  const unsigned queues = chosen.queues;
  const std::lock_guard lock(control_mutex);
  const std::string name = device.substr(0, device.find(','));
  if (is_af_packet(name)) kernel_drops_.emplace();
  std::uint16_t id = 0;
  // EAL's own arguments may have brought it up already.
  if (rte_eth_dev_get_port_by_name(name.c_str(), &id) != 0) {
    if (rte_dev_probe(with_defaults(device, queues).c_str()) != 0 ||
        rte_eth_dev_get_port_by_name(name.c_str(), &id) != 0) {
      throw InputError(
          fmt::format("{}: cannot open the device; check its name and arguments, that you have the right to capture, "
                      "and for a NIC that it is bound to vfio-pci",
                      device));
    }
  }
  if (devices_in_use[id]) throw InputError(fmt::format("{}: the device is already in use", name));
  devices_in_use[id] = true;
  handle_.id = id;
  rte_eth_dev_info info{};
  check(rte_eth_dev_info_get(id, &info), name, "query the device");
  // The kernel spreads frames over all of net_af_packet's queues, whether or not they are polled.
  if (is_af_packet(name) && info.max_rx_queues != queues) {
    throw InputError(fmt::format("{}: every queue must be polled; give qpairs={}", device, queues));
  }
  if (info.max_rx_queues < queues) {
    throw InputError(fmt::format("{}: {} queues are wanted, and it has {}", name, queues, info.max_rx_queues));
  }
  // net_af_packet copies each frame into one mbuf as it is polled, and holds none.
  const std::size_t held = is_af_xdp(name) ? kXdpFillRing : kDescriptors;
  pool_ = is_af_packet(name) ? make_host_pool((2 * queues + 1) * kBurstSize, UINT16_MAX)
                             : make_device_pool((queues + 1) * (held + kSpareMbufsPerQueue),
                                                chosen.mtu + kMostLinkOverhead, rte_eth_dev_socket_id(id));
  // Starting writes DPDK's idea of the flag to the interface, and would clear an operator's.
  if (!chosen.interface.empty() && KernelInterface::named(chosen.interface).promiscuous) rte_eth_promiscuous_enable(id);
  start(queues, name, is_af_packet(name) || is_af_xdp(name) ? RTE_ETHER_MTU : chosen.mtu);
  if (is_af_packet(name)) discard_queued(queues);
  if (kernel_drops_) kernel_drops_->find_sockets();
  // A mirror port's frames are addressed to others, and few drivers can join a group. A driver without the mode has no
  // filter either.
  if (chosen.interface.empty()) {
    handle_.promiscuous = rte_eth_promiscuous_enable(id) == 0;
  } else {
    kernel_link_.emplace(chosen.interface);
  }
}

void Port::start(unsigned queues, const std::string& name, std::uint16_t mtu) {
  const std::uint16_t id = handle_.id;
  rte_eth_dev_info info{};
  check(rte_eth_dev_info_get(id, &info), name, "query the device");
  rte_eth_conf configuration{};
  configuration.rxmode.mtu = mtu;
  if (const std::uint64_t hashes = info.flow_type_rss_offloads & RTE_ETH_RSS_IP; queues > 1 && hashes != 0) {
    configuration.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    configuration.rx_adv_conf.rss_conf.rss_hf = hashes;
  }
  // Only the first is used, but net_af_xdp has its queues in pairs.
  const unsigned transmit_queues = is_af_xdp(name) ? queues : 1;
  check(rte_eth_dev_configure(id, queues, transmit_queues, &configuration), name, "configure the device");
  std::uint16_t receive_descriptors = kDescriptors;
  std::uint16_t transmit_descriptors = kDescriptors;
  check(rte_eth_dev_adjust_nb_rx_tx_desc(id, &receive_descriptors, &transmit_descriptors), name, "size the queues");
  const int socket = rte_eth_dev_socket_id(id);
  for (unsigned queue = 0; queue < queues; ++queue) {
    check(rte_eth_rx_queue_setup(id, queue, receive_descriptors, socket, nullptr, pool_.get()), name, "set up a queue");
  }
  for (unsigned queue = 0; queue < transmit_queues; ++queue) {
    check(rte_eth_tx_queue_setup(id, queue, transmit_descriptors, socket, nullptr), name, "set up a queue");
  }
  check(rte_eth_dev_start(id), name, "start the device");
}

/// net_af_packet sets up its rings before it binds to the interface, so they begin with frames of all the others.
void Port::discard_queued(unsigned queues) const {
  // A flood may never let a queue run dry.
  constexpr unsigned kMostBursts = 4096;
  std::array<rte_mbuf*, kBurstSize> space{};
  for (unsigned queue = 0; queue < queues; ++queue) {
    for (unsigned bursts = 0; bursts < kMostBursts; ++bursts) {
      const std::span<rte_mbuf*> mbufs = receive(queue, space);
      if (mbufs.empty()) break;
      rte_pktmbuf_free_bulk(mbufs.data(), mbufs.size());
    }
  }
}

Port::Handle::~Handle() {
  if (id == RTE_MAX_ETHPORTS) return;
  const std::lock_guard lock(control_mutex);
  rte_eth_dev_info info{};
  const bool known = rte_eth_dev_info_get(id, &info) == 0;
  if (promiscuous) rte_eth_promiscuous_disable(id);
  rte_eth_dev_stop(id);
  rte_eth_dev_close(id);
  if (known) rte_dev_remove(info.device);
  devices_in_use[id] = false;
}

std::span<rte_mbuf*> Port::receive(std::uint16_t queue, std::span<rte_mbuf*> space) const {
  return space.first(rte_eth_rx_burst(handle_.id, queue, space.data(), space.size()));
}

std::size_t Port::transmit(std::span<const Bytes> frames) const {
  constexpr unsigned kTries = 100;
  std::size_t sent = 0;
  std::array<rte_mbuf*, kBurstSize> mbufs{};
  while (!frames.empty()) {
    std::size_t count = 0;
    for (; count < mbufs.size() && !frames.empty(); frames = frames.subspan(1)) {
      rte_mbuf* mbuf = rte_pktmbuf_alloc(pool_.get());
      char* room = mbuf != nullptr && frames.front().size() <= UINT16_MAX
                       ? rte_pktmbuf_append(mbuf, frames.front().size())
                       : nullptr;
      if (room != nullptr) {
        std::copy(frames.front().begin(), frames.front().end(), room);
        mbufs.at(count++) = mbuf;
      } else {
        rte_pktmbuf_free(mbuf);
      }
    }
    std::size_t taken = 0;
    for (unsigned tries = 0; taken < count && tries < kTries; ++tries) {
      if (tries != 0) std::this_thread::yield();
      taken += rte_eth_tx_burst(handle_.id, 0, mbufs.data() + taken, count - taken);
    }
    rte_pktmbuf_free_bulk(mbufs.data() + taken, count - taken);
    sent += taken;
    // The port is down or full, and OSPF sends again what is lost.
    if (taken < count) break;
  }
  return sent;
}

speaker::MacAddress Port::mac() const {
  rte_ether_addr address{};
  rte_eth_macaddr_get(handle_.id, &address);
  return std::to_array(address.addr_bytes);
}

bool Port::has_link() const {
  if (kernel_link_) return kernel_link_->running();
  const std::lock_guard lock(control_mutex);
  rte_eth_link link{};
  return rte_eth_link_get_nowait(handle_.id, &link) != 0 || link.link_status == RTE_ETH_LINK_UP;
}

std::uint64_t Port::missed() const {
  if (ring_) return 0;
  const std::lock_guard lock(control_mutex);
  if (kernel_drops_) return kernel_drops_->count();
  rte_eth_stats statistics{};
  return rte_eth_stats_get(handle_.id, &statistics) == 0 ? statistics.imissed + statistics.rx_nombuf : 0;
}

}  // namespace weir::dataplane
