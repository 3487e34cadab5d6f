#include "dataplane/port/kernel_link.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <ifaddrs.h>
#include <linux/if_ether.h>
#include <linux/if_link.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <memory>
#include <optional>

#include "base/input_error.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {
namespace {

constexpr std::size_t kMaxFramesPerCall = 32;
/// This is about as much as the driver's rings hold. The kernel allocates the memory only while frames are waiting.
constexpr int kReceiveBuffer = 16 << 20;

/// The kernel's count wraps at 32 bits.
std::optional<std::uint32_t> count_receive_errors(const std::string& interface) {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) return std::nullopt;
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(first, freeifaddrs);
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    const bool has_counters = entry->ifa_addr != nullptr && entry->ifa_addr->sa_family == AF_PACKET;
    if (!has_counters || entry->ifa_data == nullptr || entry->ifa_name != interface) continue;
    const auto& counters = *static_cast<const rtnl_link_stats*>(entry->ifa_data);
    return counters.rx_errors + counters.rx_missed_errors;
  }
  return std::nullopt;
}

/// The kernel takes the outer tag off a frame, and gives it beside the frame.
void restore_vlan_tag(msghdr& message, rte_mbuf& mbuf) {
  const cmsghdr* control = CMSG_FIRSTHDR(&message);
  if (control == nullptr || control->cmsg_level != SOL_PACKET || control->cmsg_type != PACKET_AUXDATA) return;
  tpacket_auxdata auxiliary{};
  std::memcpy(&auxiliary, CMSG_DATA(control), sizeof auxiliary);
  if ((auxiliary.tp_status & TP_STATUS_VLAN_VALID) == 0) return;
  char* frame = rte_pktmbuf_prepend(&mbuf, kVlanTagSize);
  if (frame == nullptr) return;
  constexpr std::size_t kAddressesSize = std::size_t{2} * ETH_ALEN;
  const std::array<std::uint16_t, 2> tag{htons(auxiliary.tp_vlan_tpid), htons(auxiliary.tp_vlan_tci)};
  std::memmove(frame, frame + kVlanTagSize, kAddressesSize);
  std::memcpy(frame + kAddressesSize, tag.data(), kVlanTagSize);
}

}  // namespace

KernelLink::KernelLink(std::string interface)
    : name_(std::move(interface)), socket_(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)) {
  // A socket that is bound with protocol 0 receives nothing.
  if (socket_.number() < 0 || !bind_to_interface(0)) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(fmt::format("{}: cannot make it promiscuous: {}", name_, cause));
  }
  const int on = 1;
  setsockopt(socket_.number(), SOL_PACKET, PACKET_AUXDATA, &on, sizeof on);
  if (setsockopt(socket_.number(), SOL_SOCKET, SO_RCVBUFFORCE, &kReceiveBuffer, sizeof kReceiveBuffer) != 0) {
    setsockopt(socket_.number(), SOL_SOCKET, SO_RCVBUF, &kReceiveBuffer, sizeof kReceiveBuffer);
  }
}

bool KernelLink::bind_to_interface(std::uint16_t protocol) {
  const auto index = static_cast<int>(if_nametoindex(name_.c_str()));
  const sockaddr_ll address{.sll_family = AF_PACKET, .sll_protocol = htons(protocol), .sll_ifindex = index};
  const packet_mreq request{.mr_ifindex = index, .mr_type = PACKET_MR_PROMISC};
  // Index 0 would stand for every interface.
  if (index == 0 || setsockopt(socket_.number(), SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request, sizeof request) != 0 ||
      bind(socket_.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    return false;
  }
  last_error_count_ = count_receive_errors(name_).value_or(0);
  return true;
}

int KernelLink::bound_index() const {
  sockaddr_ll address{};
  socklen_t size = sizeof address;
  return getsockname(socket_.number(), reinterpret_cast<sockaddr*>(&address), &size) == 0 ? address.sll_ifindex : -1;
}

bool KernelLink::running() const {
  ifreq request{};
  request.ifr_ifindex = bound_index();
  return ioctl(socket_.number(), SIOCGIFNAME, &request) == 0 && ioctl(socket_.number(), SIOCGIFFLAGS, &request) == 0 &&
         (request.ifr_flags & IFF_RUNNING) != 0;
}

bool KernelLink::follow_replacement() {
  if (bound_index() >= 0 || !bind_to_interface(ETH_P_ALL)) return false;
  carries_frames_.store(true, std::memory_order_release);
  return true;
}

std::uint64_t KernelLink::overruns() {
  // Reading the statistics resets them.
  tpacket_stats statistics{};
  socklen_t size = sizeof statistics;
  if (getsockopt(socket_.number(), SOL_PACKET, PACKET_STATISTICS, &statistics, &size) == 0) {
    overruns_ += statistics.tp_drops;
  }
  return overruns_;
}

std::uint64_t KernelLink::receive_errors() {
  if (const auto count = bound_index() >= 0 ? count_receive_errors(name_) : std::nullopt) {
    // Some drivers start again from zero when they reset the device.
    receive_errors_ += *count >= last_error_count_ ? *count - last_error_count_ : *count;
    last_error_count_ = *count;
  }
  return receive_errors_;
}

std::size_t KernelLink::receive(rte_mempool& pool, std::span<rte_mbuf*> space) const {
  struct alignas(cmsghdr) Control {
    std::array<char, CMSG_SPACE(sizeof(tpacket_auxdata))> bytes;
  };
  const std::size_t batch_size = std::min(space.size(), kMaxFramesPerCall);
  if (rte_pktmbuf_alloc_bulk(&pool, space.data(), batch_size) != 0) return 0;
  std::array<mmsghdr, kMaxFramesPerCall> messages{};
  std::array<iovec, kMaxFramesPerCall> buffers{};
  std::array<Control, kMaxFramesPerCall> controls{};
  for (std::size_t at = 0; at < batch_size; ++at) {
    buffers.at(at) = {rte_pktmbuf_mtod(space[at], void*), rte_pktmbuf_tailroom(space[at])};
    messages.at(at).msg_hdr = {.msg_iov = &buffers.at(at),
                               .msg_iovlen = 1,
                               .msg_control = &controls.at(at),
                               .msg_controllen = sizeof(Control)};
  }
  const std::size_t count = std::max(recvmmsg(socket_.number(), messages.data(), batch_size, 0, nullptr), 0);
  for (std::size_t at = 0; at < count; ++at) {
    rte_pktmbuf_append(space[at], messages.at(at).msg_len);
    restore_vlan_tag(messages.at(at).msg_hdr, *space[at]);
  }
  rte_pktmbuf_free_bulk(space.data() + count, batch_size - count);
  return count;
}

std::size_t KernelLink::transmit(std::span<const Bytes> frames) const {
  const auto unsent = std::ranges::find_if(
      frames, [&](Bytes frame) { return send(socket_.number(), frame.data(), frame.size(), 0) < 0; });
  return unsent - frames.begin();
}

}  // namespace weir::dataplane
