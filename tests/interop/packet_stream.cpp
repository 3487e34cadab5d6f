#include "tests/interop/packet_stream.hpp"

#include <netdb.h>
#include <sys/socket.h>

namespace weir::test {
namespace {

constexpr std::chrono::milliseconds kPacketInterval{2};
/// This ends the stream after ten minutes, in case a test hangs.
constexpr int kMaxRounds = 300'000;
constexpr int kClosingRounds = 100;
constexpr int kRoundsForStragglers = 1000;

Buffer loopback_socket_address(const Node& node, Version version) {
  const std::string prefix = node.loopback(version);
  const addrinfo hints{.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(prefix.substr(0, prefix.find('/')).c_str(), "5000", &hints, &found) != 0) {
    throw std::invalid_argument(prefix + " is not an address");
  }
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(found->ai_addr);
  Buffer address(bytes, bytes + found->ai_addrlen);
  freeaddrinfo(found);
  return address;
}

const sockaddr* as_sockaddr(const Buffer& address) { return reinterpret_cast<const sockaddr*>(address.data()); }

}  // namespace

PacketStream::Flow::Flow(const Node& from, const Node& to, Version version)
    : partner(loopback_socket_address(to, version)) {
  const Buffer local = loopback_socket_address(from, version);
  from.space().inside(
      [&] { socket.reset(::socket(as_sockaddr(local)->sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)); });
  if (bind(socket.number(), as_sockaddr(local), static_cast<socklen_t>(local.size())) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot bind to " + from.loopback(version));
  }
}

PacketStream::PacketStream(const Node& one, const Node& other) {
  for (const Version version : kVersions) {
    flows_.emplace_back(one, other, version);
    flows_.emplace_back(other, one, version);
  }
  sender_ = std::jthread([this](const std::stop_token& stop) {
    for (int round = 0; round < kMaxRounds && !stop.stop_requested(); ++round) send_round();
  });
}

void PacketStream::send_round() {
  for (const Flow& flow : flows_) {
    sendto(flow.socket.number(), "x", 1, 0, as_sockaddr(flow.partner), static_cast<socklen_t>(flow.partner.size()));
    ++tally_.sent;
  }
  receive_round();
}

void PacketStream::receive_round() {
  std::this_thread::sleep_for(kPacketInterval);
  for (const Flow& flow : flows_) {
    for (char payload = 0; recv(flow.socket.number(), &payload, 1, 0) == 1;) ++tally_.received;
  }
}

PacketStream::Tally PacketStream::stop() {
  sender_.request_stop();
  sender_.join();
  for (int round = 0; round < kClosingRounds; ++round) send_round();
  for (int round = 0; round < kRoundsForStragglers && tally_.received < tally_.sent; ++round) receive_round();
  return tally_;
}

}  // namespace weir::test
