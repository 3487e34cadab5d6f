// Listens, and serves HTTP and HTTPS with Boost.Asio and Boost.Beast.
//
// A few threads serve all the sockets, and answer the brief routes themselves. Any other request gets a thread of its
// own, which may compute and block for as long as it likes.
#pragma once

#include <memory>

#include "service/http/router.hpp"

namespace weir::http {

class Server {
 public:
  using Warn = std::function<void(const std::string&)>;

  /// Throws InputError if it cannot listen, or if it is asked to listen beyond loopback without a token. `warn` is told
  /// when the server cannot accept connections.
  Server(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes, Warn warn);
  /// Cuts off the clients, and waits for their threads.
  ~Server();

  std::string url() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace weir::http
