#include "dataplane/port/kernel_drops.hpp"

#include <linux/if_packet.h>
#include <sys/socket.h>

#include <algorithm>
#include <filesystem>

namespace weir::dataplane {
namespace {

std::vector<int> packet_sockets() {
  std::vector<int> sockets;
  std::error_code no_proc;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", no_proc)) {
    const int number = std::stoi(entry.path().filename());
    int domain = 0;
    socklen_t size = sizeof domain;
    if (getsockopt(number, SOL_SOCKET, SO_DOMAIN, &domain, &size) == 0 && domain == AF_PACKET)
      sockets.push_back(number);
  }
  return sockets;
}

}  // namespace

KernelDrops::KernelDrops() : earlier_sockets_(packet_sockets()) {}

void KernelDrops::find_sockets() {
  sockets_ = packet_sockets();
  std::erase_if(sockets_, [&](int socket) { return std::ranges::count(earlier_sockets_, socket) != 0; });
  count();
  count_ = 0;
}

std::uint64_t KernelDrops::count() {
  for (const int socket : sockets_) {
    // Reading the statistics resets them.
    tpacket_stats statistics{};
    socklen_t size = sizeof statistics;
    if (getsockopt(socket, SOL_PACKET, PACKET_STATISTICS, &statistics, &size) == 0) count_ += statistics.tp_drops;
  }
  return count_;
}

}  // namespace weir::dataplane
