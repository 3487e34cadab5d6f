// Tests the sessions that the peer opens, and TCP-MD5, in a network namespace.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "base/descriptor.hpp"
#include "tests/service/bgp/gobgp.hpp"
#include "tests/service/bgp/source.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/own_namespace.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

constexpr std::uint16_t kWeirsPort = 10181;
constexpr unsigned kOpenType = 1, kNotificationType = 3, kKeepaliveType = 4;

bgp::Config listening_config(const std::string& address, bool passive) {
  bgp::Config config = config_for({GoBgp::kPort});
  config.listen_address = Address::parse(address).value();
  config.listen_port = kWeirsPort;
  config.peers[0].passive = passive;
  return config;
}

sockaddr_in loopback_at(std::uint32_t host, std::uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(0x7f000000 + host)}};
}

/// One end of a connection, driven a message at a time.
class RawConnection {
 public:
  explicit RawConnection(int descriptor) : socket_(descriptor, "no socket") {
    const timeval patience{.tv_sec = kPatience.count()};
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  }
  /// Connects from 127.0.0.`host` to weir, and returns the socket.
  static int dial(std::uint32_t host) {
    const int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in from = loopback_at(host, 0);
    const sockaddr_in to = loopback_at(1, kWeirsPort);
    EXPECT_EQ(bind(descriptor, reinterpret_cast<const sockaddr*>(&from), sizeof from), 0);
    EXPECT_EQ(connect(descriptor, reinterpret_cast<const sockaddr*>(&to), sizeof to), 0);
    return descriptor;
  }

  void send_open(const std::string& router) const {
    send_message("0025 01 04 fde8 005a" + router + "08 02 06 01 04 4004 00 47");
  }
  void send_keepalive() const { send_message("0013 04"); }
  /// Returns the next message without its marker and length, or an empty buffer once the connection is closed.
  Buffer receive() const {
    Buffer message(19);
    if (recv(socket_.number(), message.data(), message.size(), MSG_WAITALL) != 19) return {};
    message.resize(read16(message, 16));
    if (message.size() > 19) recv(socket_.number(), &message[19], message.size() - 19, MSG_WAITALL);
    return {message.begin() + 18, message.end()};
  }

 private:
  void send_message(const std::string& from_length) const {
    const Buffer message = hex(std::string(32, 'f') + from_length);
    EXPECT_EQ(send(socket_.number(), message.data(), message.size(), MSG_NOSIGNAL), std::ssize(message));
  }

  Descriptor socket_;
};

class BgpListening : public InOwnNamespace {
 protected:
  static void in_namespace(const std::function<void()>& body) {
    in_own_process([&] {
      enter_namespace();
      ASSERT_TRUE(ip("link set lo up"));
      body();
    });
  }
};

TEST_F(BgpListening, ClosesAStrangersConnectionUnansweredAndKeepsItsSession) {
  in_namespace([] {
    Source source;
    const service::BgpService exporter(listening_config("0.0.0.0", true), source.engine, {always});
    EXPECT_TRUE(eventually([&] { return exporter.status()[0].state == "active"; }));
    EXPECT_EQ(RawConnection(RawConnection::dial(2)).receive(), Buffer());

    const RawConnection peer(RawConnection::dial(1));
    EXPECT_EQ(peer.receive().at(0), kOpenType);
    peer.send_open("c00002fe");
    peer.send_keepalive();
    ASSERT_TRUE(eventually([&] { return exporter.status()[0].state == "established"; }));
    EXPECT_EQ(RawConnection(RawConnection::dial(1)).receive(), Buffer());
    EXPECT_EQ(exporter.status()[0].state, "established");
    EXPECT_THROW(service::BgpService(listening_config("0.0.0.0", true), source.engine, {always}), std::system_error);
  });
}

TEST_F(BgpListening, TakesNoUnsignedConnectionThroughAMappedAddress) {
  in_namespace([] {
    Source source;
    bgp::Config config = listening_config("::ffff:127.0.0.1", false);
    config.peers[0].password = "secret";
    const service::BgpService exporter(config, source.engine, {always});
    EXPECT_EQ(RawConnection(RawConnection::dial(1)).receive(), Buffer());
  });
}

TEST_F(BgpListening, OfTwoConnectionsTheOneFromTheHigherIdentifierStays) {
  in_namespace([] {
    Source source;
    const Descriptor listener(socket(AF_INET, SOCK_STREAM, 0));
    const sockaddr_in address = loopback_at(1, GoBgp::kPort);
    ASSERT_EQ(bind(listener.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    ASSERT_EQ(listen(listener.number(), 1), 0);
    // weir's BGP Identifier is c0000202, so the peer's is first the lower and then the higher.
    for (const std::string router : {"c0000201", "c0000203"}) {
      const service::BgpService exporter(listening_config("127.0.0.1", false), source.engine, {always});
      const RawConnection opened_by_weir(accept(listener.number(), nullptr, nullptr));
      const RawConnection opened_by_peer(RawConnection::dial(1));
      for (const RawConnection* connection : {&opened_by_weir, &opened_by_peer}) {
        EXPECT_EQ(connection->receive().at(0), kOpenType);
        connection->send_open(router);
        EXPECT_EQ(connection->receive().at(0), kKeepaliveType);
      }
      const bool peer_is_higher = router > "c0000202";
      EXPECT_EQ((peer_is_higher ? opened_by_weir : opened_by_peer).receive(), (Buffer{kNotificationType, 6, 7}));
      (peer_is_higher ? opened_by_peer : opened_by_weir).send_keepalive();
      EXPECT_TRUE(eventually([&] { return exporter.status()[0].state == "established"; }));
    }
  });
}

TEST_F(BgpListening, GoBgpConnectsWithAPasswordThroughTheIpv6Wildcard) {
  in_namespace([] {
    Source source;
    source.read_case("v2-p2p");
    bgp::Config config = listening_config("::", true);
    config.peers[0].password = "the-password";
    const service::BgpService exporter(config, source.engine, {always});
    const GoBgp gobgp(kAs, kAs, {.password = "the-password", .connects_to = kWeirsPort});
    EXPECT_TRUE(eventually([&] { return !gobgp.routes().empty(); })) << gobgp.log();
  });
}

TEST_F(BgpListening, ConnectsToGoBgpOnlyWithItsPassword) {
  in_namespace([] {
    Source source;
    source.read_case("v2-p2p");
    const GoBgp gobgp(kAs, kAs, {.password = "the-password"});
    bgp::Config config = config_for({GoBgp::kPort});
    ScratchDirectory directory;
    const std::string log = directory.write("");
    const Descriptor errors(dup(STDERR_FILENO));
    dup2(Descriptor(open(log.c_str(), O_WRONLY | O_APPEND)).number(), STDERR_FILENO);
    for (const std::string password : {"", "another"}) {
      config.peers[0].password = password;
      const service::BgpService exporter(config, source.engine, {always});
      const std::string wanted =
          password.empty() ? "no answer in 1 s;" : "no answer in 1 s, as when the passwords differ";
      EXPECT_TRUE(eventually([&] { return read_file(log).find(wanted) != std::string::npos; })) << read_file(log);
      EXPECT_FALSE(gobgp.established());
    }
    config.peers[0].password = "the-password";
    const service::BgpService exporter(config, source.engine, {always});
    EXPECT_TRUE(eventually([&] { return !gobgp.routes().empty(); })) << gobgp.log();
    dup2(errors.number(), STDERR_FILENO);
    EXPECT_THAT(read_file(log), testing::Not(testing::HasSubstr("the-password")));
  });
}

}  // namespace
}  // namespace weir::test
