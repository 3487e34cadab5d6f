// Listens, checks the token, and gives each request to its route, on a thread for each connection.
#pragma once

#include <memory>

#include "service/config/config.hpp"
#include "service/http/message.hpp"

namespace weir::http {

/// How long a reply may hold its thread. Listings and event streams each have a limited share of the threads, so that
/// neither can crowd out the other or the brief requests.
enum class Load : std::uint8_t { brief, listing, events };

struct Binding {
  std::string method;
  std::string path;
  Load load{};
  bool needs_token = true;
  /// If this throws, the reply keeps its headers and gets the error as its body.
  std::function<void(const Request&, Reply&)> handle;
};

class Server {
 public:
  static constexpr unsigned kMostListings = 32, kMostEventStreams = 128;

  /// Throws InputError if it cannot listen, or if it is asked to listen beyond loopback without a token.
  Server(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes);
  /// Cuts off the clients, and waits for their threads.
  ~Server();

  std::string url() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace weir::http
