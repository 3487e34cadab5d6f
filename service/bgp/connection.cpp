#include "service/bgp/connection.hpp"

#include <fmt/core.h>
#include <sys/socket.h>

#include <system_error>
#include <utility>

#include "base/log.hpp"

namespace weir::service {
namespace {

using State = bgp::Session::State;

constexpr std::size_t kReadSize = 64 * 1024;

std::string describe_error(std::string_view what, int error) {
  return fmt::format("{}: {}", what, std::generic_category().message(error));
}

/// Describes a socket error, or returns nothing if the call only needs to be tried again.
std::optional<std::string> connection_error(int error) {
  if (error == EAGAIN || error == EINTR) return std::nullopt;
  return describe_error("the connection was lost", error);
}

}  // namespace

pollfd BgpConnection::TcpConnection::interest() const {
  if (!session) return {socket.number(), POLLOUT};
  return {socket.number(), static_cast<short>(session->output().empty() ? POLLIN : POLLIN | POLLOUT)};
}

std::optional<std::string> BgpConnection::TcpConnection::read(Timestamp now) {
  std::array<std::uint8_t, kReadSize> bytes;
  const ssize_t count = recv(socket.number(), bytes.data(), bytes.size(), 0);
  if (count < 0) return connection_error(errno);
  if (count == 0) return "the peer closed the connection";
  session->receive(Bytes(bytes).first(count), now);
  return std::nullopt;
}

std::optional<std::string> BgpConnection::TcpConnection::write(Timestamp now) {
  const Bytes bytes = session->output();
  if (bytes.empty()) return std::nullopt;
  const ssize_t count = send(socket.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0) return connection_error(errno);
  session->wrote(count, now);
  return std::nullopt;
}

BgpConnection::~BgpConnection() {
  for (TcpConnection* tcp : {&outgoing_, &incoming_}) {
    if (!tcp->session) continue;
    tcp->session->shut_down();
    tcp->write({});
    if (was_established_) log_info(fmt::format("{}: session closed: {}", name(), tcp->session->cause()));
    close(*tcp);
  }
}

void BgpConnection::advance(std::span<const pollfd, 2> polled, Timestamp now) {
  if (incoming_.session) run_session(incoming_, polled[1].revents, now);
  resolve_collision(now);
  outgoing_.session ? run_session(outgoing_, polled[0].revents, now) : connect_when_due(polled[0].revents, now);
  resolve_collision(now);
  if (const bgp::Session* session = established(); session != nullptr && !std::exchange(was_established_, true)) {
    log_info(fmt::format("{}: established with AS {}, hold time {} s", name(), peer_.as, session->hold_time().count()));
  }
}

void BgpConnection::take_incoming(Descriptor& socket, Timestamp now) {
  // A new connection never replaces an established session (RFC 4271 §6.8).
  if (established() != nullptr) return socket.reset(-1);
  close(incoming_);
  incoming_.socket.reset(socket.release());
  incoming_.session.emplace(config_, peer_, local_address_of(incoming_.socket), now);
}

BgpConnection::Interest BgpConnection::interest() const { return {outgoing_.interest(), incoming_.interest()}; }

Timestamp BgpConnection::deadline() const {
  const bool may_connect = !peer_.passive && (!incoming_.session || outgoing_.socket.number() >= 0);
  const Timestamp outgoing = outgoing_.session ? outgoing_.session->deadline()
                             : may_connect     ? retry_at_
                                               : Timestamp::max();
  return incoming_.session ? std::min(outgoing, incoming_.session->deadline()) : outgoing;
}

bgp::Session* BgpConnection::established() {
  for (TcpConnection* tcp : {&outgoing_, &incoming_}) {
    if (tcp->state() == State::established) return &*tcp->session;
  }
  return nullptr;
}

std::string_view BgpConnection::state() const {
  if (outgoing_.session || incoming_.session) return to_string(std::max(outgoing_.state(), incoming_.state()));
  if (outgoing_.socket.number() >= 0) return "connect";
  return config_.listens_for(peer_) ? "active" : "idle";
}

std::uint64_t BgpConnection::updates_sent() const {
  std::uint64_t total = closed_sessions_updates_;
  for (const TcpConnection* tcp : {&outgoing_, &incoming_}) total += tcp->session ? tcp->session->updates_sent() : 0;
  return total;
}

void BgpConnection::connect_when_due(short events, Timestamp now) {
  const bool connecting = outgoing_.socket.number() >= 0;
  if (connecting && events != 0) {
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(outgoing_.socket.number(), SOL_SOCKET, SO_ERROR, &error, &size);
    if (error != 0) return close_and_retry(outgoing_, describe_error("cannot connect", error), now);
    outgoing_.session.emplace(config_, peer_, local_address_of(outgoing_.socket), now);
    return;
  }
  if (peer_.passive || now < retry_at_) return;
  if (connecting) {
    close_and_retry(outgoing_,
                    fmt::format("cannot connect: no answer in {} s{}", peer_.connect_retry.count(),
                                peer_.password.empty() ? "" : ", as when the passwords differ"),
                    now);
  }
  if (incoming_.session) return;
  try {
    start_bgp_connection(peer_, outgoing_.socket);
    retry_at_ = now + peer_.connect_retry;
  } catch (const std::system_error& error) {
    close_and_retry(outgoing_, error.what(), now);
  }
}

void BgpConnection::run_session(TcpConnection& tcp, short events, Timestamp now) {
  std::optional<std::string> lost = (events & ~POLLOUT) != 0 ? tcp.read(now) : std::nullopt;
  if (!lost) {
    tcp.session->advance(now);
    lost = tcp.write(now);
  }
  if (tcp.state() == State::idle) lost = tcp.session->cause();
  if (lost) close_and_retry(tcp, *lost, now);
}

/// Closes one of two connections to the same peer (RFC 4271 §6.8). An established session always stays. If both
/// connections have received an OPEN, the one that was opened by the speaker with the higher BGP Identifier stays.
/// RFC 6286 lets two ASes use the same identifier, and then the higher AS number decides.
void BgpConnection::resolve_collision(Timestamp now) {
  TcpConnection* loser = nullptr;
  if (outgoing_.state() == State::established) {
    loser = &incoming_;
  } else if (incoming_.state() == State::established) {
    loser = &outgoing_;
  } else if (outgoing_.state() == State::open_confirm && incoming_.state() == State::open_confirm) {
    const bool ours_is_higher =
        std::pair(config_.router, config_.as) > std::pair(incoming_.session->peer_router(), peer_.as);
    loser = ours_is_higher ? &incoming_ : &outgoing_;
  }
  if (loser == nullptr) return;
  if (loser->session) {
    loser->session->lose_collision();
    loser->write(now);
  }
  close(*loser);
}

void BgpConnection::close_and_retry(TcpConnection& tcp, const std::string& cause, Timestamp now) {
  close(tcp);
  retry_at_ = now + peer_.connect_retry;
  // If the other connection is still up, the peer may only have resolved a collision, so nothing is logged.
  if (outgoing_.session || incoming_.session) return;
  if (was_established_ || cause != last_cause_) {
    log_warning(fmt::format("{}: {}{}; {}", name(), was_established_ ? "session lost: " : "", cause,
                            peer_.passive ? "waiting for it to connect"
                                          : fmt::format("trying again every {} s", peer_.connect_retry.count())));
  }
  last_cause_ = cause;
  was_established_ = false;
}

void BgpConnection::close(TcpConnection& tcp) {
  if (tcp.session) closed_sessions_updates_ += tcp.session->updates_sent();
  tcp.session.reset();
  if (tcp.socket.number() < 0) return;
  // Closing a socket with unread input sends a TCP reset, which could overtake the NOTIFICATION.
  std::array<std::uint8_t, kReadSize> unread;
  recv(tcp.socket.number(), unread.data(), unread.size(), 0);
  tcp.socket.reset(-1);
}

}  // namespace weir::service
