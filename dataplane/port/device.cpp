#include "dataplane/port/device.hpp"

#include <fmt/format.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>

#include "base/input_error.hpp"

namespace weir::dataplane {
namespace {

class Socket {
 public:
  Socket(int family, int type) : descriptor_(socket(family, type | SOCK_CLOEXEC, 0)) {}

  bool opened() const { return descriptor_.number() >= 0; }
  bool query(unsigned long command, ifreq& request) const {
    return ioctl(descriptor_.number(), command, &request) == 0;
  }

 private:
  Descriptor descriptor_;
};

/// Builds a driver's arguments. The interface and the privileges are checked first, because DPDK would say only that
/// the probe failed.
std::string checked_arguments(std::string_view driver, const std::string& interface) {
  static std::atomic<unsigned> count{0};
  KernelInterface::named(interface);
  if (!Socket(AF_PACKET, SOCK_RAW).opened()) {
    throw InputError(fmt::format(
        "{}: no right to use it. Run as root, or with CAP_NET_RAW, CAP_NET_ADMIN and CAP_IPC_LOCK", interface));
  }
  return fmt::format("{}_{},iface={}", driver, count++, interface);
}

}  // namespace

KernelInterface KernelInterface::named(const std::string& name) {
  const Socket socket(AF_INET, SOCK_DGRAM);
  ifreq request{};
  name.copy(request.ifr_name, IFNAMSIZ - 1);
  if (name.size() >= IFNAMSIZ || !socket.query(SIOCGIFMTU, request)) {
    throw InputError(fmt::format("{}: no such network interface. `ip link` lists them", name));
  }
  KernelInterface found{.mtu = static_cast<std::uint16_t>(std::min(request.ifr_mtu, int{UINT16_MAX}))};
  if (socket.query(SIOCGIFHWADDR, request) && request.ifr_hwaddr.sa_family != ARPHRD_ETHER &&
      request.ifr_hwaddr.sa_family != ARPHRD_LOOPBACK) {
    throw InputError(fmt::format("{}: it is no Ethernet interface, and weir speaks on no other kind", name));
  }
  std::copy_n(request.ifr_hwaddr.sa_data, found.mac.size(), found.mac.begin());
  found.up = socket.query(SIOCGIFFLAGS, request) && (request.ifr_flags & IFF_UP) != 0;
  found.promiscuous = socket.query(SIOCGIFFLAGS, request) && (request.ifr_flags & IFF_PROMISC) != 0;
  ethtool_channels channels{.cmd = ETHTOOL_GCHANNELS};
  request.ifr_data = reinterpret_cast<char*>(&channels);
  if (socket.query(SIOCETHTOOL, request)) found.queues = std::max(1U, channels.combined_count + channels.rx_count);
  return found;
}

Device af_packet_device(const std::string& interface, unsigned queues) {
  return {.arguments = fmt::format("{},qpairs={}", checked_arguments("net_af_packet", interface), queues),
          .queues = queues,
          .interface = interface};
}

Device af_xdp_device(const std::string& interface, unsigned queues) {
  if (queues == 0) queues = KernelInterface::named(interface).queues;
  return {.arguments = fmt::format("{},queue_count={}", checked_arguments("net_af_xdp", interface), queues),
          .queues = queues,
          .interface = interface};
}

}  // namespace weir::dataplane
