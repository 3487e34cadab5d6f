#include "testbed/lab/packet_socket.hpp"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <system_error>

namespace weir::testbed {
namespace {

constexpr int kReceiveBuffer = 16 << 20;
constexpr std::uint16_t kVlanIdMask = 0xfff;

int open_inside(const NetworkNamespace& space) {
  int number = -1;
  space.inside([&] { number = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0); });
  return number;
}

}  // namespace

PacketSocket::PacketSocket(const NetworkNamespace& space, const std::string& interface)
    : socket_(open_inside(space), "cannot open a packet socket"), buffer_(1 << 16) {
  const auto set = [&](int level, int option, int value) {
    return setsockopt(descriptor(), level, option, &value, sizeof value) == 0;
  };
  sockaddr_ll address{.sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL)};
  space.inside([&] { address.sll_ifindex = static_cast<int>(if_nametoindex(interface.c_str())); });
  if (address.sll_ifindex == 0 || !set(SOL_PACKET, PACKET_AUXDATA, 1) || !set(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1) ||
      !set(SOL_SOCKET, SO_RCVBUFFORCE, kReceiveBuffer) ||
      bind(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot attach to " + interface);
  }
}

std::optional<PacketSocket::Frame> PacketSocket::receive() {
  iovec room{buffer_.data(), buffer_.size()};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(tpacket_auxdata))> control{};
  msghdr message{.msg_iov = &room, .msg_iovlen = 1, .msg_control = control.data(), .msg_controllen = control.size()};
  const ssize_t size = recvmsg(descriptor(), &message, MSG_DONTWAIT);
  if (size < 0) return std::nullopt;
  tpacket_auxdata about{};
  if (const cmsghdr* header = CMSG_FIRSTHDR(&message)) std::memcpy(&about, CMSG_DATA(header), sizeof about);
  return Frame{slice(buffer_, 0, static_cast<std::size_t>(size)),
               static_cast<std::uint16_t>(about.tp_vlan_tci & kVlanIdMask)};
}

void PacketSocket::send(Bytes frame) const { ::send(descriptor(), frame.data(), frame.size(), 0); }

}  // namespace weir::testbed
