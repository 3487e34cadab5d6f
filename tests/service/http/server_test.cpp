// HTTP itself: how requests are read and replies are framed, and what a server does when sockets run out.
#include "service/http/server.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <future>

#include "base/descriptor.hpp"
#include "tests/support/eventually.hpp"
#include "tests/tools/expect.hpp"

namespace weir::test {
namespace {

using http::Reply;
using http::Request;
using testing::EndsWith;
using testing::StartsWith;

class BareServer : public testing::Test {
 protected:
  void start(const Limits& limits = {.request_kb = 1}) {
    const auto echo = [](const Request& request, Reply& reply) { reply.body = request.body; };
    const auto stream = [](const Request& request, Reply& reply) {
      reply.stream = [fails = request.parameters.contains("fail")](http::Output& output) {
        for (const char* piece : {"one ", "", "two"}) output.write(piece);
        if (fails) throw std::runtime_error("in the middle");
      };
    };
    const auto on_own_thread = [](const Request& request, Reply& reply) {
      reply.headers.emplace("Attempt", request.may_wait ? "second" : "first");
      if (!request.may_wait) throw http::NeedsOwnThread();
    };
    server_.emplace(service::ApiConfig{.port = 0}, limits,
                    std::vector<http::Binding>{{"POST", "/echo", false, false, echo},
                                               {"GET", "/stream", false, false, stream},
                                               {"GET", "/brief", true, false, on_own_thread}},
                    [this](const std::string& warning) { warned.set_value(warning); });
  }

  static Descriptor new_socket() { return Descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)); }
  void connect_and_send(const Descriptor& client, const std::string& bytes) const {
    const timeval timeout{kPatience.count(), 0};
    setsockopt(client.number(), SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
    const std::string url = server_->url();
    const auto port = static_cast<std::uint16_t>(std::stoi(url.substr(url.rfind(':') + 1)));
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    ASSERT_EQ(connect(client.number(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)), 0);
    send(client.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }
  /// All that the server sends, followed by `<reset>` if it does not close the connection in good order.
  static std::string read_to_end(const Descriptor& client) {
    std::string text;
    std::array<char, 4096> bytes{};
    ssize_t size = 0;
    while ((size = recv(client.number(), bytes.data(), bytes.size(), 0)) > 0) text.append(bytes.data(), size);
    return size == 0 ? text : text.append("<reset>");
  }
  std::string exchange(const std::string& bytes) const {
    const Descriptor client = new_socket();
    connect_and_send(client, bytes);
    return read_to_end(client);
  }

  std::promise<std::string> warned;

 private:
  std::optional<http::Server> server_;
};

TEST_F(BareServer, StreamsInChunksButNotToAnHttp10Client) {
  start();
  EXPECT_THAT(exchange("GET /stream HTTP/1.1\r\nConnection: close\r\n\r\n"),
              EndsWith("Transfer-Encoding: chunked\r\n\r\n4\r\none \r\n3\r\ntwo\r\n0\r\n\r\n"));
  const std::string old = exchange("GET /stream HTTP/1.0\r\nConnection: keep-alive\r\n\r\n");
  EXPECT_THAT(old,
              testing::AllOf(StartsWith("HTTP/1.0 200 OK"), EndsWith("\r\n\r\none two"), Not(HasSubstr("chunked"))));
  EXPECT_THAT(exchange("HEAD /stream HTTP/1.1\r\nConnection: close\r\n\r\n"), EndsWith("chunked\r\n\r\n"));
}

TEST_F(BareServer, NeverLetsAReplyThatWasCutShortPassForAWholeOne) {
  start();
  EXPECT_THAT(exchange("GET /stream?fail HTTP/1.1\r\n\r\n"), EndsWith("3\r\ntwo\r\n"));
  EXPECT_THAT(exchange("GET /stream?fail HTTP/1.0\r\n\r\n"), EndsWith("<reset>"));
}

TEST_F(BareServer, LimitsABodyHoweverItIsSent) {
  start();
  const std::string head = "POST /echo HTTP/1.1\r\nConnection: close\r\n";
  const std::string chunk = fmt::format("200\r\n{}\r\n", std::string(512, 'x'));
  const std::string chunked = head + "Transfer-Encoding: chunked\r\n\r\n" + chunk + chunk;
  EXPECT_THAT(exchange(chunked + "0\r\n\r\n"), EndsWith(std::string(1024, 'x')));
  for (const std::string& request : {chunked + "1\r\nx\r\n0\r\n\r\n", head + "Content-Length: 1025\r\n\r\n"})
    EXPECT_THAT(exchange(request), testing::AllOf(StartsWith("HTTP/1.1 413"), HasSubstr("request_kb=1")));
  EXPECT_THAT(exchange(head + "Expect: 100-continue\r\nContent-Length: 2\r\n\r\nhi"),
              testing::AllOf(StartsWith("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200"), EndsWith("hi")));
}

TEST_F(BareServer, NeverTakesARefusedBodyForTheNextRequest) {
  start();
  const std::string inner = "GET /stream HTTP/1.1\r\nConnection: close\r\n\r\n";
  const auto post_to = [&](const char* path) {
    return exchange(
        fmt::format("POST {} HTTP/1.1\r\nContent-Length: {}\r\n\r\n{}{}", path, inner.size(), inner, inner));
  };
  EXPECT_THAT(post_to("/nowhere"), testing::AllOf(StartsWith("HTTP/1.1 404"), Not(HasSubstr("two"))));
  EXPECT_THAT(post_to("/echo"), testing::AllOf(HasSubstr(inner + "HTTP/1.1 200"), HasSubstr("two")));
}

TEST_F(BareServer, RefusesAHeadThatIsMalformedOrTooLarge) {
  start();
  for (const std::string& request :
       {std::string("GET\r\n\r\n"), std::string("GET /stream HTTP/1.1\r\nno colon\r\n\r\n"),
        fmt::format("GET /stream HTTP/1.1\r\nLong: {}\r\n\r\n", std::string(70'000, 'x'))}) {
    EXPECT_THAT(exchange(request), StartsWith("HTTP/1.1 400")) << request.substr(0, 40);
  }
}

TEST_F(BareServer, StartsABriefRouteAfreshIfItNeedsItsOwnThread) {
  start();
  EXPECT_THAT(exchange("GET /brief HTTP/1.0\r\n\r\n"), testing::AllOf(HasSubstr("second"), Not(HasSubstr("first"))));
}

TEST_F(BareServer, SaysThatItCannotAcceptAndThenGoesOn) {
  start();
  const Descriptor client = new_socket();
  rlimit usual{};
  getrlimit(RLIMIT_NOFILE, &usual);
  const rlimit none{0, usual.rlim_max};
  setrlimit(RLIMIT_NOFILE, &none);
  connect_and_send(client, "GET /stream HTTP/1.0\r\n\r\n");
  auto warning = warned.get_future();
  const std::future_status outcome = warning.wait_for(kPatience);
  setrlimit(RLIMIT_NOFILE, &usual);
  ASSERT_EQ(outcome, std::future_status::ready);
  EXPECT_THAT(warning.get(), HasSubstr("Too many open files"));
  EXPECT_THAT(read_to_end(client), EndsWith("one two"));
}

TEST_F(BareServer, ClosesAClientThatKeepsItWaitingToMakeRoom) {
  start({.clients = 1});
  const Descriptor stalled = new_socket();
  // A body may take a minute, so only the need for room closes this connection before the next is served.
  connect_and_send(stalled, "POST /echo HTTP/1.1\r\nContent-Length: 5\r\n\r\n");
  int refusals = 0;
  for (; refusals < 100 && !has(exchange("GET /stream HTTP/1.0\r\n\r\n"), "one two"); ++refusals)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_LT(refusals, 100);
  EXPECT_THAT(read_to_end(stalled), Not(HasSubstr("HTTP")));
}

TEST(Target, IsSplitAndDecoded) {
  const auto [path, parameters] = http::path_and_parameters("/a%2Fb+c?x=1+2%3a&flag&&x=a=b&flag&y=%eth0%4&=z#x=3");
  EXPECT_EQ(path, "/a/b+c");
  EXPECT_EQ(parameters, (http::Fields{{"x", "1 2:"}, {"x", "a=b"}, {"flag", ""}, {"y", "%eth0%4"}}));
}

}  // namespace
}  // namespace weir::test
