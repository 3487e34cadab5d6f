#include "service/http/server.hpp"

#include <httplib.h>

#include <future>

#include "base/input_error.hpp"
#include "query/listing.hpp"
#include "service/http/connection.hpp"
#include "service/http/guards.hpp"
#include "service/http/token.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kLargestHead = 64 << 10;
constexpr auto kHeadTime = 10s, kBodyTime = 60s;
constexpr auto kIdleTime = 5s;

/// Starts a thread for each connection, up to a limit. Only the accepting thread calls this class.
class ThreadPerConnection : public httplib::TaskQueue {
 public:
  /// True on the accepting thread. It is handed a connection only when no thread is free, and must then just reject it.
  static inline thread_local bool rejects_connections = false;

  explicit ThreadPerConnection(std::size_t most) : most_(most) {}
  void enqueue(std::function<void()> serve) override {
    const auto ended = [](const std::future<void>& task) { return task.wait_for(0s) == std::future_status::ready; };
    running_.remove_if(ended);
    rejects_connections = true;
    if (running_.size() >= most_) return serve();
    try {
      running_.push_back(std::async(std::launch::async, serve));
    } catch (const std::system_error&) {
      // The system has no thread to give.
      serve();
    }
  }
  void shutdown() override { running_.clear(); }

 private:
  std::size_t most_;
  std::list<std::future<void>> running_;
};

class ConnectionStream : public httplib::Stream {
 public:
  explicit ConnectionStream(Connection& connection) : connection_(connection) {}
  bool is_readable() const override { return connection_.readable(); }
  bool is_writable() const override { return !connection_.hung_up(); }
  ssize_t read(char* into, size_t size) override { return connection_.read({into, size}); }
  ssize_t write(const char* bytes, size_t size) override { return connection_.write({bytes, size}); }
  // No route depends on addresses.
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return connection_.socket(); }

 private:
  Connection& connection_;
};

class Chunks : public Output {
 public:
  explicit Chunks(httplib::DataSink& sink) : sink_(sink) {}
  /// An empty chunk would end the body.
  void write(std::string_view text) override { require(text.empty() || sink_.write(text.data(), text.size())); }
  void require_client() override { require(sink_.is_writable()); }

 private:
  static void require(bool attached) {
    if (!attached) throw std::runtime_error("the client has gone");
  }
  httplib::DataSink& sink_;
};

void refuse(httplib::Response& response, int code, const std::string& cause) {
  response.status = code;
  const auto fill = [&](query::Listing& object) { object.text(printable(cause)); };
  response.set_content(query::json_object({"error"}, std::nullopt, fill) + '\n', kJson);
}

/// The error message for a request that httplib refuses by itself.
std::string cause_of(int code, const Limits& limits) {
  return code == status::kTooLarge     ? "the body is over the limit request_kb=" + std::to_string(limits.request_kb)
         : code == status::kUriTooLong ? "the URL is over 8192 bytes. The listings take long lists by POST"
                                       : "the request is malformed, cut short or too large";
}

/// Turns off httplib's ranges, compression and parsing of forms. Returns true if the connection may serve another
/// request.
bool simplify(httplib::Request& request) {
  request.ranges.clear();
  // httplib's compression is far slower than a network, and httplib would read any body from `curl -d` as a form.
  for (const char* name : {"Accept-Encoding", "Content-Encoding", "Content-Type"}) request.headers.erase(name);
  if (request.has_header("Transfer-Encoding") || request.get_header_value<std::uint64_t>("Content-Length") != 0) {
    // A refused request's body is left unread, and must not be mistaken for the next request. So the connection closes.
    request.headers.erase("Connection");
    request.set_header("Connection", "close");
    return false;
  }
  // Without a length, httplib would wait for a POST's body until the connection closed.
  if (!request.has_header("Content-Length")) request.set_header("Content-Length", "0");
  return true;
}

}  // namespace

class Server::Listener : private httplib::Server {
 public:
  Listener(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes)
      // httplib decodes percent signs in every header that it reads, so the expected token is decoded in the same way.
      : token_(httplib::detail::decode_url(config.token, false)),
        routes_(std::move(routes)),
        hosts_(config.hosts),
        limits_(limits),
        rate_(limits.requests_per_second) {
    if (!is_loopback(config.host) && token_.empty())
      throw InputError("listening on " + config.host + ", beyond loopback, needs a token");
    if (!config.certificate.empty() || !config.private_key.empty())
      tls_ = load_tls(config.certificate, config.private_key);
    set_handlers();
    bind(config.host, config.port);
    accepting_ = std::thread([this] {
      // If listening fails, httplib has already closed the socket.
      if (!listen_after_bind()) svr_sock_ = INVALID_SOCKET;
    });
  }

  ~Listener() override {
    // The socket is shut down here because httplib's stop() does nothing if the thread has not yet begun to accept.
    const socket_t listening = svr_sock_.exchange(INVALID_SOCKET);
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
      for (const socket_t client : clients_) ::shutdown(client, SHUT_RDWR);
    }
    ::shutdown(listening, SHUT_RDWR);
    accepting_.join();
    ::close(listening);
  }

  const std::string& url() const { return url_; }

 private:
  void bind(const std::string& host, std::uint16_t port) {
    // The default is SO_REUSEPORT, with which a second process would share the port.
    set_socket_options([](socket_t listening) {
      const int on = 1;
      setsockopt(listening, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    });
    set_tcp_nodelay(true);
    const std::string name = host.find(':') != std::string::npos ? '[' + host + "]:" : host + ':';
    const int bound = port == 0 ? bind_to_any_port(host) : bind_to_port(host, port) ? port : -1;
    if (bound < 0) {
      const std::string cause = std::generic_category().message(errno);
      throw InputError("cannot listen on " + name + std::to_string(port) + ": " + cause);
    }
    // httplib is built with a backlog of only five connections.
    ::listen(svr_sock_, SOMAXCONN);
    url_ = (tls_ ? "https://" : "http://") + name + std::to_string(bound);
  }

  void set_handlers() {
    new_task_queue = [this] { return new ThreadPerConnection(limits_.clients); };
    set_payload_max_length(limits_.request_kb << 10);
    set_keep_alive_timeout(kIdleTime.count());
    set_keep_alive_max_count(INT_MAX);
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      const Binding* route = admit(request, response);
      // For a POST, httplib goes on to read the body, and then calls the handler below.
      if (route != nullptr && route->method == "POST") return HandlerResponse::Unhandled;
      if (route != nullptr) answer(*route, request, response);
      return HandlerResponse::Handled;
    });
    for (const Binding& route : routes_) {
      if (route.method != "POST") continue;
      Post(route.path, [this, &route](const httplib::Request& request, httplib::Response& response) {
        answer(route, request, response);
      });
    }
    set_error_handler(HandlerWithResponse([this](const httplib::Request& /*request*/, httplib::Response& response) {
      if (response.has_header("Content-Type")) return HandlerResponse::Unhandled;
      refuse(response, response.status, cause_of(response.status, limits_));
      return HandlerResponse::Handled;
    }));
  }

  /// Replaces httplib's version, which puts no bound on a request's head, and whose waits cannot be interrupted.
  bool process_and_close_socket(socket_t client) override {
    if (ThreadPerConnection::rejects_connections) {
      reject(client);
    } else if (std::unique_lock lock(mutex_); !stopping_) {
      clients_.insert(client);
      lock.unlock();
      try {
        serve_connection(client);
      } catch (const std::exception&) {
        // A reply's stream has thrown, and the client sees the reply cut short.
      }
      lock.lock();
      clients_.erase(client);
    }
    return ::close(client) == 0;
  }

  /// Rejects a connection without waiting for the client. A TLS client gets no reply, since that would need a
  /// handshake.
  void reject(socket_t client) const {
    if (tls_) return;
    const std::string body = "{\"error\": \"the limit clients=" + std::to_string(limits_.clients) + " is reached\"}\n";
    const std::string reply =
        "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: " +
        std::to_string(body.size()) + "\r\n\r\n" + body;
    ::send(client, reply.data(), reply.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    ::shutdown(client, SHUT_WR);
  }

  void serve_connection(socket_t client) {
    Connection connection(client, tls_);
    ConnectionStream stream(connection);
    for (bool again = true; again;) {
      connection.allow(kLargestHead, kIdleTime);
      if (!connection.readable()) return;
      connection.allow(kLargestHead, kHeadTime);
      bool closed = false;
      bool reusable = false;
      const bool answered = process_request(stream, false, closed, [&](httplib::Request& request) {
        reusable = simplify(request);
        connection.allow((limits_.request_kb << 10) + kLargestHead, kBodyTime);
      });
      again = answered && reusable && !closed;
    }
  }

  /// Returns the request's route. If the request is refused, fills in the response and returns null.
  const Binding* admit(const httplib::Request& request, httplib::Response& response) {
    if (const auto why = why_foreign(request.get_header_value("Host"), request.get_header_value("Origin"), hosts_)) {
      refuse(response, status::kForbidden, *why);
      return nullptr;
    }
    const Binding* found = nullptr;
    std::string methods;
    for (const Binding& route : routes_) {
      if (route.path != request.path) continue;
      methods += (methods.empty() ? "" : ", ") + route.method;
      if (route.method == (request.method == "HEAD" ? "GET" : request.method)) found = &route;
    }
    const bool open = token_.empty() || (found != nullptr && !found->needs_token);
    if (!open && !has_token(request.get_header_value("Authorization"), token_)) {
      response.set_header("WWW-Authenticate", "Bearer");
      refuse(response, status::kUnauthorized,
             request.has_header("Authorization") ? "the token is wrong" : "the service needs a bearer token");
      return nullptr;
    }
    // The rate is checked after the token, so that clients without the token cannot use it up.
    if (found != nullptr && found->needs_token && !rate_.admits()) {
      response.set_header("Retry-After", "1");
      refuse(response, status::kTooManyRequests,
             "the limit requests_per_second=" + std::to_string(limits_.requests_per_second) + " is reached");
      return nullptr;
    }
    if (methods.empty()) {
      refuse(response, status::kNotFound, "no such path: /api/v1/openapi.json lists them");
    } else if (found == nullptr) {
      response.set_header("Allow", methods);
      refuse(response, status::kMethodNotAllowed, request.path + " takes " + methods);
    }
    return found;
  }

  /// Takes one of the slots for this kind of load. The slot is freed when the last copy of the pointer is destroyed.
  std::shared_ptr<void> reserve_slot(Load load) {
    if (load == Load::brief) return nullptr;
    const bool events = load == Load::events;
    std::atomic<unsigned>& taken = events ? event_streams_ : listings_;
    const unsigned most = events ? kMostEventStreams : kMostListings;
    const bool full = ++taken > most;
    std::shared_ptr<void> slot(nullptr, [&taken](void* /*nothing*/) { --taken; });
    if (!full) return slot;
    throw Error(status::kUnavailable, "the service is already sending " + std::to_string(most) +
                                          (events ? " event streams" : " listings") + ": try again later");
  }

  void answer(const Binding& route, const httplib::Request& request, httplib::Response& response) {
    Reply reply;
    try {
      const std::shared_ptr<void> slot = reserve_slot(route.load);
      route.handle({request.params, request.body, request.get_header_value("Last-Event-ID")}, reply);
      response.status = reply.status;
      if (reply.stream) {
        const auto provide = [slot, stream = std::move(reply.stream)](std::size_t /*offset*/, httplib::DataSink& sink) {
          Chunks chunks(sink);
          stream(chunks);
          sink.done();
          return true;
        };
        response.set_chunked_content_provider(reply.content_type, provide);
      } else {
        response.set_content(reply.body, reply.content_type);
      }
    } catch (const Error& error) {
      refuse(response, error.status(), error.what());
    } catch (const std::exception& error) {
      refuse(response, status::kInternalError, error.what());
    }
    response.set_header("Cache-Control", "no-store");
    for (const auto& [name, value] : reply.headers) response.set_header(name, printable(value));
  }

  const std::string token_;
  const std::vector<Binding> routes_;
  const std::vector<std::string> hosts_;
  const Limits limits_;
  RateLimit rate_;
  TlsContext tls_;
  std::string url_;
  std::atomic<unsigned> listings_ = 0;
  std::atomic<unsigned> event_streams_ = 0;

  std::mutex mutex_;
  bool stopping_ = false;
  std::set<socket_t> clients_;
  std::thread accepting_;
};

Server::Server(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes)
    : listener_(std::make_unique<Listener>(config, limits, std::move(routes))) {}
Server::~Server() = default;

std::string Server::url() const { return listener_->url(); }

}  // namespace weir::http
