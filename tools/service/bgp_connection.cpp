#include "tools/service/bgp_connection.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "tools/service/log.hpp"

namespace weir::service {
namespace {

using State = speaker::BgpSession::State;

/// What the kernel holds can no longer coalesce, so it is not left to grow to megabytes.
constexpr int kSendBuffer = 128 * 1024;
constexpr std::size_t kReadSize = 64 * 1024;

union SocketAddress {
  sockaddr_in6 ipv6;
  sockaddr_in ipv4;
  sockaddr any;
};

SocketAddress socket_address(const Address& address, std::uint16_t port) {
  Buffer bytes;
  append(bytes, address);
  SocketAddress own{};
  if (address.family == Family::ipv6) {
    own.ipv6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)};
    std::ranges::copy(bytes, own.ipv6.sin6_addr.s6_addr);
  } else {
    own.ipv4 = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(address.words[0])}};
  }
  return own;
}

Address local_address_of(int socket) {
  SocketAddress own{};
  socklen_t size = sizeof own;
  getsockname(socket, &own.any, &size);
  if (own.any.sa_family == AF_INET6) return Address::read(Family::ipv6, own.ipv6.sin6_addr.s6_addr);
  return Address::ipv4(ntohl(own.ipv4.sin_addr.s_addr));
}

std::string failure(std::string_view what, int error) {
  return fmt::format("{}: {}", what, std::generic_category().message(error));
}

std::optional<std::string> loss(int error) {
  if (error == EAGAIN || error == EINTR) return std::nullopt;
  return failure("the connection was lost", error);
}

}  // namespace

BgpConnection::~BgpConnection() {
  if (session_) {
    session_->shut_down();
    write({});
    if (was_established_) log_info(fmt::format("{}: session closed: {}", name(), session_->cause()));
  }
  close_socket();
}

void BgpConnection::advance(short events, Timestamp now) {
  if (session_) return run_session(events, now);
  if (socket_ >= 0 && events != 0) return finish_connecting(now);
  if (now < retry_at_) return;
  if (socket_ >= 0) give_up(fmt::format("cannot connect: no answer in {} s", peer_.connect_retry.count()), now);
  start_connecting(now);
}

pollfd BgpConnection::interest() const {
  if (!session_) return {socket_, POLLOUT};
  return {socket_, static_cast<short>(session_->output().empty() ? POLLIN : POLLIN | POLLOUT)};
}

speaker::BgpSession* BgpConnection::established() {
  return session_ && session_->state() == State::established ? &*session_ : nullptr;
}

std::string_view BgpConnection::state() const {
  if (session_) return to_string(session_->state());
  return socket_ >= 0 ? "connect" : "idle";
}

std::string BgpConnection::name() const {
  return fmt::format("BGP peer {} port {}", to_string(peer_.address), peer_.port);
}

void BgpConnection::start_connecting(Timestamp now) {
  const SocketAddress remote = socket_address(peer_.address, peer_.port);
  socket_ = socket(remote.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (socket_ < 0) return give_up(failure("cannot make a socket", errno), now);
  const int on = 1;
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(socket_, SOL_SOCKET, SO_SNDBUF, &kSendBuffer, sizeof kSendBuffer);
  if (peer_.local_address) {
    const SocketAddress local = socket_address(peer_.local_address, 0);
    if (bind(socket_, &local.any, sizeof local) != 0) {
      const int error = errno;
      return give_up(failure("cannot use the local address " + to_string(peer_.local_address), error), now);
    }
  }
  if (connect(socket_, &remote.any, sizeof remote) != 0 && errno != EINPROGRESS) {
    return give_up(failure("cannot connect", errno), now);
  }
  retry_at_ = now + peer_.connect_retry;
}

void BgpConnection::finish_connecting(Timestamp now) {
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(socket_, SOL_SOCKET, SO_ERROR, &error, &size);
  if (error != 0) return give_up(failure("cannot connect", error), now);
  session_.emplace(config_, peer_, local_address_of(socket_), now);
}

void BgpConnection::run_session(short events, Timestamp now) {
  std::optional<std::string> lost = (events & ~POLLOUT) != 0 ? read(now) : std::nullopt;
  if (!lost) {
    session_->advance(now);
    lost = write(now);
  }
  if (session_->state() == State::idle) lost = session_->cause();
  if (lost) return give_up(*lost, now);
  if (session_->state() == State::established && !std::exchange(was_established_, true)) {
    log_info(
        fmt::format("{}: established with AS {}, hold time {} s", name(), peer_.as, session_->hold_time().count()));
  }
}

std::optional<std::string> BgpConnection::read(Timestamp now) {
  std::array<std::uint8_t, kReadSize> bytes;
  const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
  if (count < 0) return loss(errno);
  if (count == 0) return "the peer closed the connection";
  session_->receive(Bytes(bytes).first(count), now);
  return std::nullopt;
}

std::optional<std::string> BgpConnection::write(Timestamp now) {
  const Bytes bytes = session_->output();
  if (bytes.empty()) return std::nullopt;
  const ssize_t count = send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0) return loss(errno);
  session_->wrote(count, now);
  return std::nullopt;
}

void BgpConnection::give_up(const std::string& cause, Timestamp now) {
  if (was_established_ || cause != last_cause_) {
    log_warning(fmt::format("{}: {}{}; trying again every {} s", name(), was_established_ ? "session lost: " : "",
                            cause, peer_.connect_retry.count()));
  }
  last_cause_ = cause;
  was_established_ = false;
  earlier_updates_ = updates_sent();
  session_.reset();
  close_socket();
  retry_at_ = now + peer_.connect_retry;
}

void BgpConnection::close_socket() {
  if (socket_ < 0) return;
  // Closing with input unread sends a reset, which may overtake the NOTIFICATION.
  std::array<std::uint8_t, kReadSize> unread;
  recv(socket_, unread.data(), unread.size(), 0);
  close(std::exchange(socket_, -1));
}

}  // namespace weir::service
