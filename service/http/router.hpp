// Decides which route answers a request, or refuses the request. It knows nothing of sockets.
#pragma once

#include "service/config/config.hpp"
#include "service/http/guards.hpp"
#include "service/http/message.hpp"

namespace weir::http {

/// A brief route throws this if its answer would take long after all. It is then called again, on a thread of its own.
class NeedsOwnThread : public std::exception {};

struct Binding {
  std::string method;
  std::string path;
  /// True if the route may run on the threads that serve all sockets. There it must neither wait nor stream.
  bool is_brief = false;
  bool needs_token = true;
  /// If this throws, the reply keeps its headers and gets the error as its body.
  std::function<void(const Request&, Reply&)> handle;
};

/// The parts of a request's head that decide its route. A header that is absent is empty.
struct RequestHead {
  std::string method;
  std::string path;
  std::string host;
  std::string origin;
  std::string authorization;
};

/// Any thread may use a router.
class Router {
 public:
  Router(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes)
      : token_(config.token), hosts_(config.hosts), limits_(limits), routes_(std::move(routes)) {}

  const Limits& limits() const { return limits_; }
  /// Returns the request's route. If the request is refused, fills in the reply and returns null.
  const Binding* admit(const RequestHead& head, Reply& reply);

 private:
  const std::string token_;
  const std::vector<std::string> hosts_;
  const Limits limits_;
  const std::vector<Binding> routes_;
  RateLimit rate_{limits_.requests_per_second};
};

/// Calls the route, and turns its exception into the reply. Returns nothing if the route needs its own thread.
std::optional<Reply> run_route(const Binding& route, const Request& request);
/// Makes the reply an error, and keeps its headers.
void refuse(Reply& reply, const Error& error);

/// Splits a request's target, such as `/api/v1/links?format=tsv`, and undoes its percent-encoding (RFC 3986 §2.1).
std::pair<std::string, Fields> path_and_parameters(std::string_view target);

}  // namespace weir::http
