#include "service/bgp/socket.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstring>
#include <thread>

#include "base/bytes.hpp"
#include "base/log.hpp"

namespace weir::service {
namespace {

constexpr int kSocketType = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
/// The third word of an IPv4-mapped IPv6 address (RFC 4291 §2.5.5.2).
constexpr std::uint32_t kMappedMark = 0xffff;

union SocketAddress {
  sockaddr_in6 ipv6;
  sockaddr_in ipv4;
  sockaddr any;
};

SocketAddress socket_address(const Address& address, std::uint16_t port) {
  Buffer bytes;
  append(bytes, address);
  SocketAddress result{};
  if (address.family == Family::ipv6) {
    result.ipv6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)};
    std::ranges::copy(bytes, result.ipv6.sin6_addr.s6_addr);
  } else {
    result.ipv4 = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(address.words[0])}};
  }
  return result;
}

Address address_in(const SocketAddress& endpoint) {
  if (endpoint.any.sa_family != AF_INET6) return Address::ipv4(ntohl(endpoint.ipv4.sin_addr.s_addr));
  const Address address = Address::read(Family::ipv6, endpoint.ipv6.sin6_addr.s6_addr);
  const bool mapped = address.words[0] == 0 && address.words[1] == 0 && address.words[2] == kMappedMark;
  return mapped ? Address::ipv4(address.words[3]) : address;
}

void require(bool succeeded, const std::string& what) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), what);
}

void set_option(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.number(), level, name, &value, sizeof value);
}

void set_tcp_options(const Descriptor& socket) {
  // Changes to a route merge while they wait in the RIB, but not once they are in the kernel's send buffer. So that
  // buffer is kept small, where the kernel would let it grow to megabytes.
  constexpr int kSendBuffer = 128 * 1024;
  set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(socket, SOL_SOCKET, SO_SNDBUF, kSendBuffer);
}

/// If the peer has a password, makes the kernel sign each segment to the peer and drop each unsigned segment from it.
void sign_segments(const Descriptor& socket, Family socket_family, const bgp::PeerConfig& peer) {
  if (peer.password.empty()) return;
  const Address mapped{Family::ipv6, {0, 0, kMappedMark, peer.address.words[0]}};
  const SocketAddress address = socket_address(socket_family == peer.address.family ? peer.address : mapped, 0);
  tcp_md5sig signature{};
  std::memcpy(&signature.tcpm_addr, &address, sizeof address);
  signature.tcpm_keylen = peer.password.copy(reinterpret_cast<char*>(signature.tcpm_key), sizeof signature.tcpm_key);
  require(setsockopt(socket.number(), IPPROTO_TCP, TCP_MD5SIG, &signature, sizeof signature) == 0,
          "cannot use a password, which takes a kernel with CONFIG_TCP_MD5SIG");
}

}  // namespace

void start_bgp_connection(const bgp::PeerConfig& peer, Descriptor& socket) {
  const SocketAddress remote = socket_address(peer.address, peer.port);
  socket.reset(::socket(remote.any.sa_family, kSocketType, 0));
  require(socket.number() >= 0, "cannot make a socket");
  set_tcp_options(socket);
  sign_segments(socket, peer.address.family, peer);
  if (peer.local_address) {
    const SocketAddress local = socket_address(peer.local_address, 0);
    const std::string what = "cannot use the local address " + to_string(peer.local_address);
    require(bind(socket.number(), &local.any, sizeof local) == 0, what);
  }
  require(connect(socket.number(), &remote.any, sizeof remote) == 0 || errno == EINPROGRESS, "cannot connect");
}

Address local_address_of(const Descriptor& socket) {
  SocketAddress local{};
  socklen_t size = sizeof local;
  getsockname(socket.number(), &local.any, &size);
  return address_in(local);
}

BgpListener::BgpListener(const bgp::Config& config) : config_(config) {
  if (!config.listen_address) return;
  const std::string what =
      fmt::format("cannot listen for BGP on {} port {}", to_string(config.listen_address), config.listen_port);
  const SocketAddress local = socket_address(config.listen_address, config.listen_port);
  socket_.reset(socket(local.any.sa_family, kSocketType, 0));
  require(socket_.number() >= 0, what);
  set_option(socket_, SOL_SOCKET, SO_REUSEADDR, 1);
  if (local.any.sa_family == AF_INET6) set_option(socket_, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  // The passwords are set before listen(), or else an unsigned connection could slip in.
  for (const bgp::PeerConfig& peer : config.peers) {
    if (config.listens_for(peer)) sign_segments(socket_, config.listen_address.family, peer);
  }
  require(bind(socket_.number(), &local.any, sizeof local) == 0 && listen(socket_.number(), SOMAXCONN) == 0, what);
}

std::optional<std::size_t> BgpListener::accept(Descriptor& socket, Timestamp now) {
  SocketAddress remote{};
  socklen_t size = sizeof remote;
  socket.reset(accept4(socket_.number(), &remote.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (socket.number() < 0) {
    if (errno != EMFILE && errno != ENFILE) return std::nullopt;
    warn("cannot take a BGP connection: too many open files", now);
    // The connection stays in the listen queue, so without a pause poll() would keep the thread spinning.
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    return std::nullopt;
  }
  const Address address = address_in(remote);
  const auto peer = std::ranges::find(config_.peers, address, &bgp::PeerConfig::address);
  // Only the peers for which listens_for() is true have their password on this socket. Any other was not authenticated.
  if (peer == config_.peers.end() || !config_.listens_for(*peer)) {
    socket.reset(-1);
    warn(fmt::format("closed a BGP connection from {}, which is no [[bgp.peer]]", to_string(address)), now);
    return std::nullopt;
  }
  set_tcp_options(socket);
  return peer - config_.peers.begin();
}

void BgpListener::warn(const std::string& text, Timestamp now) {
  if (now < next_warning_at_) return;
  next_warning_at_ = now + std::chrono::minutes(1);
  log_warning(text);
}

}  // namespace weir::service
