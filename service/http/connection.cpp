#include "service/http/connection.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/ssl/ssl_stream.hpp>
#include <future>
#include <sstream>

namespace weir::http {
namespace {

using namespace std::chrono_literals;
namespace asio = boost::asio;
namespace beast = boost::beast;
using asio::ip::tcp;
using beast::error_code;
using beast::http::field;

constexpr std::size_t kLongestTarget = 8 << 10, kLargestHead = 64 << 10;
/// The time for a head includes the wait for it on an idle connection.
constexpr auto kHandshakeTime = 10s, kHeadTime = 15s, kBodyTime = 60s, kLingerTime = 1s;
/// A write may stall for this long, because a person may be reading the reply in a pager.
constexpr auto kLongestStall = 300s;
constexpr unsigned kHttp10 = 10, kHttp11 = 11;

/// What the request says about the form of its reply.
struct Framing {
  unsigned version = kHttp11;
  bool keep_alive = false;
  bool head_only = false;

  /// HTTP/1.0 has no chunks, so there a body of unknown length ends with the connection (RFC 9112 §6.3).
  bool has_chunks() const { return version != kHttp10; }
};

std::string head_of(const Reply& reply, const Framing& framing) {
  beast::http::response<beast::http::empty_body> head;
  head.version(framing.version);
  head.result(static_cast<unsigned>(reply.status));
  for (const auto& [name, value] : reply.headers) head.insert(name, printable(value));
  head.set(field::content_type, reply.content_type);
  head.keep_alive(framing.keep_alive);
  reply.stream ? head.chunked(framing.has_chunks()) : head.content_length(reply.body.size());
  std::ostringstream text;
  text << head.base();
  return std::move(text).str();
}

/// Every method runs on the socket's strand, except where it says that it runs on the request's thread.
class Session : public Connection, public std::enable_shared_from_this<Session>, private Output {
 public:
  Session(tcp::socket socket, asio::ssl::context* tls, Router& router, StartThread start_thread)
      : descriptor_(socket.native_handle()),
        tcp_(std::move(socket)),
        router_(router),
        start_thread_(std::move(start_thread)) {
    if (tls != nullptr) tls_.emplace(tcp_, *tls);
  }

  void start() {
    on_strand([this] {
      error_code ignored;
      tcp_.socket().set_option(tcp::no_delay(true), ignored);
      if (!tls_) return read_head();
      wait_for_client(kHandshakeTime);
      tls_->async_handshake(asio::ssl::stream_base::server, then([this](const error_code& error) {
                              if (!error) read_head();
                            }));
    });
  }

  void close() override {
    closed_ = true;
    on_strand([this] { tcp_.close(); });
  }
  Clock::time_point waiting_since() const override { return waiting_since_; }

 private:
  using Next = std::function<void(const error_code&)>;

  /// The handler of every operation. It keeps the session alive, and its one type keeps Beast's templates few.
  struct Then {
    void operator()(const error_code& error, std::size_t /*bytes*/ = 0) const { next(error); }
    std::shared_ptr<Session> session;
    Next next;
  };
  Then then(Next next) { return {shared_from_this(), std::move(next)}; }

  /// Any thread may call this.
  void on_strand(std::function<void()> work) {
    asio::post(tcp_.get_executor(), [session = shared_from_this(), run = std::move(work)] { run(); });
  }

  template <typename Operation>
  void with_stream(Operation operation) {
    tls_ ? operation(*tls_) : operation(tcp_);
  }

  void wait_for_client(std::chrono::seconds most) {
    waiting_since_ = Clock::now();
    tcp_.expires_after(most);
  }

  void read_head() {
    framing_ = {};
    parser_.emplace();
    parser_->header_limit(kLargestHead);
    // The body's size is judged after the token, which is in the head.
    parser_->body_limit(UINT64_MAX);
    wait_for_client(kHeadTime);
    with_stream([this](auto& stream) {
      async_read_header(stream, unread_, *parser_,
                        then([this](const error_code& error) { error ? fail_to_read(error) : take_head(); }));
    });
  }

  void take_head() {
    const auto& head = parser_->get();
    // A refused request's body is left unread, and must not be mistaken for the next request.
    framing_ = {head.version(), head.keep_alive() && parser_->is_done(), head.method() == beast::http::verb::head};
    if (head.target().size() > kLongestTarget)
      return send_error({status::kUriTooLong, "the URL is over 8192 bytes. The listings take long lists by POST"});
    auto [path, parameters] = path_and_parameters({head.target().data(), head.target().size()});
    const auto value_of = [&](beast::string_view name) { return std::string(head[name]); };
    Reply refusal;
    route_ = router_.admit({std::string(head.method_string()), std::move(path), value_of("Host"), value_of("Origin"),
                            value_of("Authorization")},
                           refusal);
    if (route_ == nullptr) return send_whole(refusal);
    request_ = {.parameters = std::move(parameters), .last_event_id = value_of("Last-Event-ID")};
    if (parser_->is_done()) return answer();

    const std::uint64_t largest_body = router_.limits().request_kb << 10;
    if (parser_->content_length().value_or(0) > largest_body) return fail_to_read(beast::http::error::body_limit);
    parser_->body_limit(largest_body);
    if (!beast::iequals(head[field::expect], "100-continue") || head.version() == kHttp10) return read_body();
    send("HTTP/1.1 100 Continue\r\n\r\n", [this](const error_code& error) {
      if (!error) read_body();
    });
  }

  void read_body() {
    wait_for_client(kBodyTime);
    with_stream([this](auto& stream) {
      beast::http::async_read(stream, unread_, *parser_, then([this](const error_code& error) {
                                if (error) return fail_to_read(error);
                                framing_.keep_alive = parser_->get().keep_alive();
                                request_.body = std::move(parser_->get().body());
                                answer();
                              }));
    });
  }

  void fail_to_read(const error_code& error) {
    using Fault = beast::http::error;
    // Any other error means that the client has gone, or has been cut off for its silence.
    if (error.category() != make_error_code(Fault::body_limit).category() || error == Fault::end_of_stream) return;
    if (error != Fault::body_limit)
      return send_error({status::kBadRequest, "the request is malformed, cut short or too large"});
    send_error(
        {status::kTooLarge, fmt::format("the body is over the limit request_kb={}", router_.limits().request_kb)});
  }

  void answer() {
    waiting_since_ = Clock::time_point::max();
    if (const auto reply = route_->is_brief ? run_route(*route_, request_) : std::nullopt) return send_whole(*reply);
    request_.may_wait = true;
    try {
      start_thread_([session = shared_from_this()] { session->answer_at_length(); });
    } catch (const std::system_error&) {
      send_error(Error::temporary(status::kUnavailable, "the system has no thread to give"));
    }
  }

  /// Runs on the request's thread. Nothing else uses the session until this method hands it back to the strand.
  void answer_at_length() try {
    Reply reply = run_route(*route_, request_).value();
    if (!reply.stream || framing_.head_only) return on_strand([this, whole = std::move(reply)] { send_whole(whole); });
    framing_.keep_alive &= framing_.has_chunks();
    send_and_wait(head_of(reply, framing_));
    // What the stream holds is let go before the client can ask again.
    std::exchange(reply.stream, nullptr)(*this);
    if (framing_.has_chunks()) send_and_wait(beast::buffers_to_string(beast::http::make_chunk_last()));
    on_strand([this] { end_reply(); });
  } catch (const std::exception&) {
    on_strand([this] { cut_short(); });
  }

  /// These three run on the request's thread.
  void write(std::string_view text) override {
    // An empty chunk would end the body.
    if (text.empty()) return;
    send_and_wait(framing_.has_chunks() ? beast::buffers_to_string(beast::http::make_chunk(asio::buffer(text)))
                                        : std::string(text));
  }
  void require_client() override {
    pollfd state{descriptor_, POLLRDHUP, 0};
    if (closed_ || poll(&state, 1, 0) > 0) throw std::runtime_error("the client has gone");
  }
  void send_and_wait(std::string bytes) {
    const auto sent = std::make_shared<std::promise<bool>>();
    std::future<bool> succeeded = sent->get_future();
    on_strand([this, sent, text = std::move(bytes)]() mutable {
      send(std::move(text), [sent](const error_code& error) { sent->set_value(!error); });
    });
    if (!succeeded.get()) throw std::runtime_error("the client has gone");
  }

  void send(std::string bytes, Next next) {
    unsent_ = std::move(bytes);
    tcp_.expires_after(kLongestStall);
    with_stream([&](auto& stream) { asio::async_write(stream, asio::buffer(unsent_), then(std::move(next))); });
  }

  void send_error(const Error& error) {
    Reply reply;
    refuse(reply, error);
    send_whole(reply);
  }

  void send_whole(const Reply& reply) {
    std::string bytes = head_of(reply, framing_);
    if (!framing_.head_only) bytes += reply.body;
    waiting_since_ = Clock::now();
    send(std::move(bytes), [this](const error_code& error) {
      if (!error) end_reply();
    });
  }

  void end_reply() {
    request_ = {};
    unsent_ = {};
    if (framing_.keep_alive) return read_head();
    wait_for_client(kLingerTime);
    const Next stop_sending = [this](const error_code& /*error*/) {
      error_code ignored;
      tcp_.socket().shutdown(tcp::socket::shutdown_send, ignored);
      discard_input();
    };
    tls_ ? tls_->async_shutdown(then(stop_sending)) : stop_sending({});
  }

  /// Closing with a request's body unread would reset the connection, and lose the reply that refused it.
  void discard_input() {
    unread_.clear();
    tcp_.async_read_some(unread_.prepare(kLargestHead / 4), then([this](const error_code& error) {
                           if (!error) discard_input();
                         }));
  }

  /// A client knows that a reply was cut short by its missing last chunk or, where there are no chunks, by a reset.
  void cut_short() {
    error_code ignored;
    if (!framing_.has_chunks()) tcp_.socket().set_option(tcp::socket::linger(true, 0), ignored);
    tcp_.close();
  }

  const int descriptor_;
  beast::tcp_stream tcp_;
  std::optional<beast::ssl_stream<beast::tcp_stream&>> tls_;
  Router& router_;
  const StartThread start_thread_;
  std::atomic<bool> closed_ = false;
  std::atomic<Clock::time_point> waiting_since_{Clock::now()};
  beast::flat_buffer unread_{kLargestHead};
  std::string unsent_;

  // The request in progress.
  std::optional<beast::http::request_parser<beast::http::string_body>> parser_;
  Framing framing_;
  const Binding* route_ = nullptr;
  Request request_;
};

}  // namespace

std::shared_ptr<Connection> serve(tcp::socket socket, asio::ssl::context* tls, Router& router,
                                  StartThread start_thread) {
  auto session = std::make_shared<Session>(std::move(socket), tls, router, std::move(start_thread));
  session->start();
  return session;
}

void turn_away(tcp::socket& socket, const Error& error) {
  Reply reply;
  refuse(reply, error);
  error_code ignored;
  socket.non_blocking(true, ignored);
  socket.write_some(asio::buffer(head_of(reply, {}) + reply.body), ignored);
  socket.shutdown(tcp::socket::shutdown_send, ignored);
}

}  // namespace weir::http
