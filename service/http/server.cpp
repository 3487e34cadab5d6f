#include "service/http/server.hpp"

#include <fmt/format.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>
#include <thread>

#include "base/input_error.hpp"
#include "service/http/connection.hpp"
#include "service/http/request_threads.hpp"
#include "service/http/token.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

/// A brief route takes microseconds. There are several threads only so that one without a core does not stall all.
constexpr unsigned kSocketThreads = 4;
constexpr auto kAcceptRetry = 100ms;
/// A connection that has kept the server waiting for this long makes way for a new one, if there is no other room.
constexpr auto kPatienceWhenFull = 1s;

asio::ssl::context load_tls(const std::string& certificate, const std::string& private_key) {
  if (certificate.empty() || private_key.empty()) throw InputError("TLS needs both a certificate and a private key");
  asio::ssl::context context(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  // Without this, OpenSSL would ask for a passphrase on the terminal.
  context.set_password_callback([](auto /*length*/, auto /*purpose*/) { return std::string(); });
  error_code error;
  const auto cause = [&] {
    const auto code = static_cast<unsigned>(error.value());
    return ERR_SYSTEM_ERROR(code) ? std::generic_category().message(ERR_GET_REASON(code)) : error.message();
  };
  context.use_certificate_chain_file(certificate, error);
  if (error) throw InputError(certificate + ": cannot read a PEM certificate from it: " + cause());
  context.use_private_key_file(private_key, asio::ssl::context::pem, error);
  if (error || SSL_CTX_check_private_key(context.native_handle()) != 1) {
    throw InputError(private_key + ": cannot read the certificate's unencrypted PEM key from it: " +
                     (error ? cause() : "it is another key"));
  }
  return context;
}

}  // namespace

class Server::Listener {
 public:
  Listener(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes, Warn warn)
      : router_(config, limits, std::move(routes)), warn_(std::move(warn)) {
    if (!is_loopback(config.host) && config.token.empty())
      throw InputError("listening on " + config.host + ", beyond loopback, needs a token");
    if (!config.certificate.empty() || !config.private_key.empty())
      tls_.emplace(load_tls(config.certificate, config.private_key));
    listen(config.host, config.port);
    accept();
    for (unsigned count = 0; count < kSocketThreads; ++count) socket_threads_.emplace_back([this] { serve_sockets(); });
  }

  /// The socket threads end once every connection has, and a connection waits for its request's thread.
  ~Listener() {
    asio::post(acceptor_.get_executor(), [this] {
      error_code ignored;
      acceptor_.close(ignored);
      for (const auto& known : connections_) {
        if (const auto connection = known.lock()) connection->close();
      }
    });
    socket_threads_.clear();
  }

  const std::string& url() const { return url_; }

 private:
  void listen(const std::string& host, std::uint16_t port) {
    const std::string name = host.find(':') != std::string::npos ? fmt::format("[{}]", host) : host;
    try {
      const tcp::endpoint endpoint =
          *tcp::resolver(io_).resolve(host, std::to_string(port), tcp::resolver::passive).begin();
      acceptor_.open(endpoint.protocol());
      fcntl(acceptor_.native_handle(), F_SETFD, FD_CLOEXEC);
      acceptor_.set_option(tcp::acceptor::reuse_address(true));
      if (endpoint.address().is_v6()) acceptor_.set_option(asio::ip::v6_only(false));
      acceptor_.bind(endpoint);
      acceptor_.listen();
    } catch (const boost::system::system_error& error) {
      throw InputError(fmt::format("cannot listen on {}:{}: {}", name, port, error.code().message()));
    }
    url_ = fmt::format("{}://{}:{}", tls_ ? "https" : "http", name, acceptor_.local_endpoint().port());
  }

  void serve_sockets() {
    pthread_setname_np(pthread_self(), "weir-http");
    while (!io_.stopped()) {
      try {
        io_.run();
      } catch (const std::exception& error) {
        // The handler that threw has let go of its connection, which closes it.
        warn_(fmt::format("the API has dropped a connection: {}", error.what()));
      }
    }
  }

  void accept() {
    if (!acceptor_.is_open()) return;
    acceptor_.async_accept(asio::make_strand(io_), [this](const error_code& error, tcp::socket socket) {
      if (!acceptor_.is_open()) return;
      if (error) return retry_accept(error);
      is_failing_ = false;
      // The next accept comes first, so that an exception below cannot end the API.
      accept();
      take(std::move(socket));
    });
  }

  /// The usual cause is that the process is out of descriptors. Clients wait in the backlog meanwhile.
  void retry_accept(const error_code& error) {
    retry_.expires_after(kAcceptRetry);
    retry_.async_wait([this](const error_code& /*cancelled*/) { accept(); });
    if (!std::exchange(is_failing_, true))
      warn_(fmt::format("the API cannot accept a connection, and will keep trying: {}", error.message()));
  }

  void take(tcp::socket socket) {
    fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    std::erase_if(connections_, [](const auto& known) { return known.expired(); });
    const std::uint64_t most = router_.limits().clients;
    if (connections_.size() >= most && !close_longest_waiting()) {
      // A TLS client gets no reply, since that would need a handshake.
      if (!tls_)
        turn_away(socket, Error::temporary(status::kUnavailable, fmt::format("the limit clients={} is reached", most)));
      return;
    }
    const auto start_thread = [this](std::function<void()> work) { run_on_request_thread(std::move(work)); };
    connections_.push_back(serve(std::move(socket), tls_ ? &*tls_ : nullptr, router_, start_thread));
  }

  /// Idle and stalled clients must not keep out a health check or the gate. Returns false if there is no such client.
  bool close_longest_waiting() {
    auto earliest = Connection::Clock::now() - kPatienceWhenFull;
    auto chosen = connections_.end();
    for (auto known = connections_.begin(); known != connections_.end(); ++known) {
      const auto connection = known->lock();
      if (!connection || connection->waiting_since() >= earliest) continue;
      earliest = connection->waiting_since();
      chosen = known;
    }
    if (chosen == connections_.end()) return false;
    if (const auto connection = chosen->lock()) connection->close();
    connections_.erase(chosen);
    return true;
  }

  /// Throws std::system_error if the system has no thread to give.
  void run_on_request_thread(std::function<void()> work) {
    // The guard keeps the socket threads running for this thread's writes.
    request_threads_.run(
        [guard = asio::make_work_guard(io_), run = std::move(work)]() mutable { std::exchange(run, nullptr)(); });
  }

  Router router_;
  const Warn warn_;
  std::optional<asio::ssl::context> tls_;
  std::string url_;
  asio::io_context io_{kSocketThreads};

  // These four are used on the acceptor's strand.
  tcp::acceptor acceptor_{asio::make_strand(io_)};
  asio::steady_timer retry_{acceptor_.get_executor()};
  bool is_failing_ = false;
  std::vector<std::weak_ptr<Connection>> connections_;

  RequestThreads request_threads_;
  std::vector<std::jthread> socket_threads_;
};

Server::Server(const service::ApiConfig& config, const Limits& limits, std::vector<Binding> routes, Warn warn)
    : listener_(std::make_unique<Listener>(config, limits, std::move(routes), std::move(warn))) {}
Server::~Server() = default;

std::string Server::url() const { return listener_->url(); }

}  // namespace weir::http
