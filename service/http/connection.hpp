// One client's connection, plain or TLS: it reads requests, has them answered, and writes the replies.
#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/context.hpp>
#include <chrono>

#include "service/http/router.hpp"

namespace weir::http {

/// A connection lives for as long as it has work in progress. Any thread may call its methods.
class Connection {
 public:
  using Clock = std::chrono::steady_clock;

  virtual ~Connection() = default;
  /// Cuts the client off. A reply that is being streamed stops at its next write.
  virtual void close() = 0;
  /// Since when the connection has been waiting for the client to send a request, or to take a reply that is not
  /// streamed. If it is doing anything else, this is the end of time.
  virtual Clock::time_point waiting_since() const = 0;
};

/// Runs the work on a new thread, or throws std::system_error.
using StartThread = std::function<void(std::function<void()>)>;

/// Starts to serve a socket, whose executor must be a strand. `tls` is null for plain HTTP.
std::shared_ptr<Connection> serve(boost::asio::ip::tcp::socket socket, boost::asio::ssl::context* tls, Router& router,
                                  StartThread start_thread);
/// Sends the error without reading a request, and without waiting for the client.
void turn_away(boost::asio::ip::tcp::socket& socket, const Error& error);

}  // namespace weir::http
