// The TCP sockets of BGP sessions, with their MD5 signatures (RFC 2385). None of them blocks.
#pragma once

#include <poll.h>

#include "base/descriptor.hpp"
#include "bgp/config.hpp"

namespace weir::service {

/// Starts to connect. Throws std::system_error.
void start_bgp_connection(const bgp::PeerConfig& peer, Descriptor& socket);
/// An IPv4 connection that came to an IPv6 listener has its IPv4 address.
Address local_address_of(const Descriptor& socket);

/// Takes connections from the configured peers, and closes any other at once.
class BgpListener {
 public:
  /// It does nothing if the configuration has no address to listen on. The configuration must outlive it. Throws
  /// std::system_error.
  explicit BgpListener(const bgp::Config& config);

  pollfd interest() const { return {socket_.number(), POLLIN}; }
  /// Returns the position of the peer whose connection is now in `socket`, if one has come.
  std::optional<std::size_t> accept(Descriptor& socket, Timestamp now);

 private:
  void warn(const std::string& text, Timestamp now);

  const bgp::Config& config_;
  Descriptor socket_;
  Timestamp next_warning_at_{};
};

}  // namespace weir::service
