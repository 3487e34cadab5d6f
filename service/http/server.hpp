// Listens, checks the token, and gives each request to its route, on a thread for each connection.
#pragma once

#include <memory>

#include "service/config/config.hpp"
#include "service/http/message.hpp"

namespace weir::http {

/// How long a reply may hold its thread. Listings and event streams each have a share of the threads, so neither can
/// crowd out the other, or the brief ones.
enum class Load : std::uint8_t { brief, listing, events };

struct Binding {
  std::string method;
  std::string path;
  Load load{};
  bool needs_token = true;
  /// If it throws, the reply keeps its headers and gets an error for its body.
  std::function<void(const Request&, Reply&)> handle;
};

class Server {
 public:
  static constexpr unsigned kMostListings = 32, kMostEventStreams = 128;

  /// Throws InputError if it cannot listen, or must not.
  Server(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes);
  /// Cuts off the clients, and waits for their threads.
  ~Server();

  std::string url() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace weir::http
