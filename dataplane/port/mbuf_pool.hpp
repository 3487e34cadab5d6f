// Pools of DPDK packet buffers.
#pragma once

#include <rte_mbuf.h>

#include <memory>
#include <string>

namespace weir::dataplane {

using MbufPool = std::unique_ptr<rte_mempool, void (*)(rte_mempool*)>;

/// DPDK finds its objects by name, so each needs a new one.
std::string unique_dpdk_name();

/// The bytes that each mbuf of make_device_pool() takes.
std::size_t device_mbuf_size(std::size_t frame_size);

// Both throw InputError when memory is short.

/// In EAL's memory, which a NIC can reach.
MbufPool make_device_pool(std::size_t mbufs, std::size_t frame_size, int socket);
/// Each mbuf holds `frame_size` bytes, or as near to 64 KB as it can.
/// In transparent huge pages, since without real ones EAL's memory costs a page fault and a TLB entry for every two
/// mbufs. It has no per-thread caches, in which mbufs could lie idle while the feeder waits for them.
MbufPool make_host_pool(std::size_t mbufs, std::size_t frame_size);

[[noreturn]] void throw_out_of_eal_memory(std::size_t mbufs);

}  // namespace weir::dataplane
