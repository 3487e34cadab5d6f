#include "dataplane/port/port.hpp"

#include <fmt/format.h>
#include <rte_dev.h>
#include <rte_errno.h>
#include <rte_eth_ring.h>
#include <rte_ethdev.h>
#include <sys/mman.h>

#include <bitset>
#include <mutex>
#include <thread>

#include "base/input_error.hpp"
#include "dataplane/port/ethdev_filters.hpp"
#include "dataplane/port/port_setup.hpp"

namespace weir::dataplane {
namespace {

/// ethdev's control functions are not thread-safe. This mutex also guards each Port's warnings and drop counters.
std::mutex control_mutex;
std::bitset<RTE_MAX_ETHPORTS> devices_in_use;

bool is_af_packet(std::string_view name) { return name.starts_with("net_af_packet"); }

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

Port::Port(std::size_t mbufs, std::size_t frame_size) {
  const std::lock_guard lock(control_mutex);
  const std::string name = unique_dpdk_name();
  ring_.reset(rte_ring_create(name.c_str(), mbufs, SOCKET_ID_ANY, RING_F_SP_ENQ | RING_F_SC_DEQ | RING_F_EXACT_SZ));
  if (!ring_) throw_out_of_eal_memory(mbufs);
  pool_ = make_host_pool(mbufs, frame_size);
  rte_ring* const ring = ring_.get();
  // The driver insists on a transmit ring. Nothing is sent on it.
  const int id = rte_eth_from_rings(name.c_str(), &ring, 1, &ring, 1, rte_socket_id_by_idx(0));
  if (id < 0) throw InputError(fmt::format("cannot make a ring port; DPDK allows {} ports at once", RTE_MAX_ETHPORTS));
  handle_.id = static_cast<std::uint16_t>(id);
  start_port(handle_.id, "the ring port", {.queues = 1, .wanted = {.all = false}},
             [&](const RingSizes& /*rings*/) -> rte_mempool& { return *pool_; });
}

Port::Port(const Device& chosen)
    : name_(chosen.interface.empty() ? chosen.arguments.substr(0, chosen.arguments.find(',')) : chosen.interface) {
  const std::string& device = chosen.arguments;
  const unsigned queues = chosen.queues;
  const std::lock_guard lock(control_mutex);
  const std::string name = device.substr(0, device.find(','));
  if (is_af_packet(name)) kernel_drops_.emplace();
  std::uint16_t id = 0;
  // EAL may already have probed the device, if its arguments named it.
  if (rte_eth_dev_get_port_by_name(name.c_str(), &id) != 0) {
    if (rte_dev_probe(with_defaults(device, queues).c_str()) != 0 ||
        rte_eth_dev_get_port_by_name(name.c_str(), &id) != 0) {
      throw InputError(
          fmt::format("{}: cannot open the device; check its name and arguments, and that you have the right to "
                      "capture. For a NIC, "
                      "`weir run --check-host` says what this machine lacks",
                      device));
    }
  }
  if (devices_in_use[id]) throw InputError(fmt::format("{}: the device is already in use", name));
  devices_in_use[id] = true;
  handle_.id = id;
  rte_eth_dev_info info{};
  check_status(rte_eth_dev_info_get(id, &info), name, "query the device");
  // The kernel spreads frames over all of net_af_packet's queues, whether or not they are polled.
  if (is_af_packet(name) && info.max_rx_queues != queues) {
    throw InputError(fmt::format("{}: every queue must be polled; give qpairs={}", device, queues));
  }
  if (info.max_rx_queues < queues) {
    throw InputError(fmt::format("{}: {} queues are wanted, and it has {}", name, queues, info.max_rx_queues));
  }
  // Starting the port writes DPDK's promiscuous flag to the interface, which would clear a flag that an operator has
  // set.
  if (!chosen.interface.empty() && KernelInterface::named(chosen.interface).promiscuous) rte_eth_promiscuous_enable(id);
  start_port(id, name, chosen, [&](const RingSizes& rings) -> rte_mempool& {
    // net_af_packet copies each frame into one mbuf as it is polled, and holds none.
    pool_ = is_af_packet(name)
                ? make_host_pool((queues + std::max(queues, chosen.workers) + 1) * kBurstSize, UINT16_MAX)
                : make_device_pool(rings.mbufs(), rings.frame_size(), rte_eth_dev_socket_id(id));
    return *pool_;
  });
  if (is_af_packet(name)) discard_queued(queues);
  if (kernel_drops_) kernel_drops_->find_sockets();
  if (!chosen.interface.empty()) {
    kernel_link_.emplace(chosen.interface);
    return;
  }
  EthdevFilters filters(id);
  warnings_ = open_filters(filters, chosen.wanted);
  handle_.promiscuous = rte_eth_promiscuous_get(id) == 1;
}

/// net_af_packet sets up its rings before it binds to the interface, so at first they hold frames from other
/// interfaces.
void Port::discard_queued(unsigned queues) const {
  // A flood may never let a queue run dry.
  constexpr unsigned kMaxBursts = 4096;
  std::array<rte_mbuf*, kBurstSize> space{};
  for (unsigned queue = 0; queue < queues; ++queue) {
    for (unsigned bursts = 0; bursts < kMaxBursts; ++bursts) {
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
  if (kernel_link_ && kernel_link_->carries_frames())
    return space.first(queue == 0 ? kernel_link_->receive(*pool_, space) : 0);
  return space.first(rte_eth_rx_burst(handle_.id, queue, space.data(), space.size()));
}

std::size_t Port::transmit(std::span<const Bytes> frames) const {
  if (kernel_link_ && kernel_link_->carries_frames()) return kernel_link_->transmit(frames);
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
  if (kernel_link_ && kernel_link_->carries_frames()) return KernelInterface::named(name_).mac;
  return EthdevFilters(handle_.id).primary_mac();
}

Port::Link Port::check_link() {
  const std::lock_guard lock(control_mutex);
  if (!kernel_link_) {
    rte_eth_link link{};
    return rte_eth_link_get_nowait(handle_.id, &link) != 0 || link.link_status == RTE_ETH_LINK_UP ? Link::up
                                                                                                  : Link::down;
  }
  if (!kernel_link_->follow_replacement()) return kernel_link_->running() ? Link::up : Link::down;
  warnings_.emplace_back(
      "it was removed and made again. Until weir restarts, it reads the new one with a single queue");
  return Link::replaced;
}

std::vector<std::string> Port::take_warnings() {
  const std::lock_guard lock(control_mutex);
  // Not every driver counts the buffers that it could not get. vmxnet3 does not.
  const bool empty = !ring_ && rte_mempool_avail_count(pool_.get()) == 0;
  if (empty && !pool_was_empty_) {
    warnings_.push_back(
        fmt::format("all {} of its packet buffers are taken, so it can neither receive nor send", pool_->size));
  }
  pool_was_empty_ = empty;
  for (std::string& warning : warnings_) warning.insert(0, name_ + ": ");
  return std::exchange(warnings_, {});
}

Port::Drops Port::drops() {
  Drops drops;
  if (ring_) return drops;
  const std::lock_guard lock(control_mutex);
  if (kernel_link_) drops = {kernel_link_->overruns(), kernel_link_->receive_errors()};
  if (kernel_drops_) {
    drops.overruns += kernel_drops_->count();
  } else if (rte_eth_stats statistics{}; rte_eth_stats_get(handle_.id, &statistics) == 0) {
    drops.overruns += statistics.imissed + statistics.rx_nombuf;
    drops.errors += statistics.ierrors;
  }
  return drops;
}

}  // namespace weir::dataplane
