// A live port, as the user chooses it.
#pragma once

#include "base/descriptor.hpp"
#include "dataplane/port/receive_filter.hpp"

namespace weir::dataplane {

struct Device {
  /// DPDK's device arguments, such as `net_af_packet0,iface=eth1,qpairs=2`, or a PCI address.
  std::string arguments;
  /// The number of receive queues. Zero means default_queues().
  unsigned queues = 0;
  /// The longest IP packet that a NIC must take. Zero means jumbo frames, as far as the NIC allows. A kernel interface
  /// keeps the MTU that it has.
  std::uint16_t mtu = 1500;
  /// If there are keys, a port without a speaker installs LSAs only from packets that these keys authenticate.
  std::vector<speaker::Key> keys;
  /// The name of the kernel interface behind the device, if there is one.
  std::string interface;
  /// Ingest fills these in: the frames that the speaker's interfaces need, and how many workers may poll the device.
  WantedFrames wanted;
  unsigned workers = 0;
};

/// A queue for each worker, up to the number that most devices have. The other workers help with the queues that fill.
constexpr unsigned default_queues(unsigned workers) { return std::min(workers, 16U); }

/// These throw InputError if there is no such interface, or no right to use it.
Device af_packet_device(const std::string& interface, unsigned queues);
/// If `queues` is zero, the device takes all of the interface's queues, since OSPF may arrive on any of them.
Device af_xdp_device(const std::string& interface, unsigned queues);

struct KernelInterface {
  std::uint16_t mtu = 0;
  bool up = false;
  bool promiscuous = false;
  unsigned queues = 1;
  tlv::MacAddress mac{};

  /// Throws InputError if there is no such interface, or it is not an Ethernet interface.
  static KernelInterface named(const std::string& name);
};

}  // namespace weir::dataplane
