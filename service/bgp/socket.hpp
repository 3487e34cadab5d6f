// The non-blocking TCP sockets of BGP sessions, with their TCP-MD5 signatures (RFC 2385).
#pragma once

#include <poll.h>

#include "base/descriptor.hpp"
#include "bgp/config.hpp"

namespace weir::service {

/// Opens a socket and starts to connect it to the peer, without waiting for the result. Throws std::system_error.
void start_bgp_connection(const bgp::PeerConfig& peer, Descriptor& socket);
/// Returns the socket's local address. For an IPv4 connection that an IPv6 listener accepted, that is the IPv4 address.
Address local_address_of(const Descriptor& socket);

/// Accepts connections from the configured peers, and closes any other connection at once.
class BgpListener {
 public:
  /// Starts to listen, unless the configuration has no listening address. The configuration must outlive the listener.
  /// Throws std::system_error.
  explicit BgpListener(const bgp::Config& config);

  pollfd interest() const { return {socket_.number(), POLLIN}; }
  /// Accepts one connection into `socket`, and returns its peer's index in the configuration. Returns nothing if no
  /// connection was waiting, or if it was refused.
  std::optional<std::size_t> accept(Descriptor& socket, Timestamp now);

 private:
  /// Logs at most one warning a minute, so that a stranger cannot flood the log.
  void warn(const std::string& text, Timestamp now);

  const bgp::Config& config_;
  Descriptor socket_;
  Timestamp next_warning_at_{};
};

}  // namespace weir::service
