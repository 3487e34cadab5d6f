#include "dataplane/port/mbuf_pool.hpp"

#include <fmt/format.h>
#include <rte_errno.h>
#include <sys/mman.h>

#include <atomic>

#include "base/huge_pages.hpp"
#include "base/input_error.hpp"
#include "base/memory.hpp"

namespace weir::dataplane {
namespace {

constexpr unsigned kDeviceCacheSize = 128;

std::uint16_t data_room(std::size_t frame_size) {
  return static_cast<std::uint16_t>(std::min<std::size_t>(RTE_PKTMBUF_HEADROOM + frame_size, UINT16_MAX));
}

/// NICs count their buffers' sizes in kilobytes.
std::uint16_t device_data_room(std::size_t frame_size) {
  return data_room(std::max<std::size_t>(RTE_ALIGN_CEIL(frame_size, 1024), RTE_MBUF_DEFAULT_DATAROOM));
}

/// The pool unmaps the memory when it is freed.
bool populate_from_huge_pages(rte_mempool& pool) {
  const std::size_t needed = std::size_t{pool.size} * (pool.header_size + pool.elt_size + pool.trailer_size);
  const std::size_t size = RTE_ALIGN_CEIL(needed, kHugePage);
  auto* const start = static_cast<char*>(map_huge_pages(size));
  const auto unmap = [](rte_mempool_memhdr* chunk, void* mapping) { munmap(mapping, chunk->len); };
  if (rte_mempool_populate_iova(&pool, start, RTE_BAD_IOVA, size, unmap, start) > 0) return true;
  munmap(start, size);
  return false;
}

}  // namespace

std::string unique_dpdk_name() {
  static std::atomic<unsigned> count{0};
  return fmt::format("weir{}", count++);
}

void throw_out_of_eal_memory(std::size_t mbufs) {
  throw InputError(
      fmt::format("DPDK has no memory for a queue of {} frames ({}); give it more, as in `-- -m 1024`. For a NIC, "
                  "`weir run --check-host` says how many hugepages it takes",
                  mbufs, rte_strerror(rte_errno)));
}

std::size_t device_mbuf_size(std::size_t frame_size) {
  // The pool puts a header before each mbuf, and adds padding to spread the mbufs over the memory channels.
  return sizeof(rte_mbuf) + device_data_room(frame_size) + 4 * std::size_t{RTE_CACHE_LINE_SIZE};
}

MbufPool make_device_pool(std::size_t mbufs, std::size_t frame_size, int socket) {
  MbufPool pool(rte_pktmbuf_pool_create(unique_dpdk_name().c_str(), mbufs, kDeviceCacheSize, 0,
                                        device_data_room(frame_size), socket),
                rte_mempool_free);
  if (!pool) throw_out_of_eal_memory(mbufs);
  return pool;
}

MbufPool make_host_pool(std::size_t mbufs, std::size_t frame_size) {
  rte_pktmbuf_pool_private layout{.mbuf_data_room_size = data_room(frame_size)};
  MbufPool pool(
      rte_mempool_create_empty(unique_dpdk_name().c_str(), mbufs, sizeof(rte_mbuf) + layout.mbuf_data_room_size, 0,
                               sizeof layout, SOCKET_ID_ANY, RTE_MEMPOOL_F_NO_IOVA_CONTIG),
      rte_mempool_free);
  // In relaxed tail sync, a thread that is preempted inside the ring does not leave the others spinning.
  if (!pool || rte_mempool_set_ops_byname(pool.get(), "ring_mt_rts", nullptr) != 0) throw_out_of_eal_memory(mbufs);
  rte_pktmbuf_pool_init(pool.get(), &layout);
  if (!populate_from_huge_pages(*pool)) throw_out_of_eal_memory(mbufs);
  rte_mempool_obj_iter(pool.get(), rte_pktmbuf_init, nullptr);
  return pool;
}

}  // namespace weir::dataplane
