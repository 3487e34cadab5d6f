// Fuzzes the OSPF speaker and the BGP session at any point of their conversations, and the check of a packet's
// authentication.
#include "bgp/session.hpp"
#include "speaker/authenticator.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/speaker/simulation.hpp"
#include "tlv/packet_bodies.hpp"

namespace weir::fuzz {
namespace {

using namespace std::chrono_literals;
using speaker::InterfaceConfig, speaker::NetworkType;
using speaker::test::Datagram, speaker::test::interface_of, speaker::test::Node, speaker::test::sample_lsa,
    speaker::test::Simulation;

/// Two simulated speakers that form an adjacency. The fuzzed packets go to the first, as if the second had sent them.
struct Conversation {
  explicit Conversation(std::uint8_t choice) {
    const Protocol protocol = (choice & 1) != 0 ? Protocol::ospfv3 : Protocol::ospfv2;
    const auto interface = [&](std::uint32_t router) {
      InterfaceConfig config = interface_of(router, 0, protocol);
      config.network_type = NetworkType(choice >> 1 & 3);
      return config;
    };
    listener = &net.add(1, {interface(1)});
    Node& other = net.add(2, {interface(2)});
    for (const std::uint16_t type : {3, 5, 9, 10}) net.inject(other, sample_lsa(protocol, type, 2, 1));
    net.tap = [this](Datagram& datagram) {
      if (datagram.packet().router() == RouterId{2}) recorded.push_back(datagram);
      return true;
    };
  }

  Simulation net;
  Node* listener;
  /// The packets that the second speaker has sent.
  std::vector<Datagram> recorded;
};

std::vector<Buffer> speaker_seeds() {
  std::vector<Buffer> seeds;
  for (const std::uint8_t choice : {2, 3, 4, 6, 7}) {
    Conversation conversation(choice);
    conversation.net.run(3s);
    Buffer& seed = seeds.emplace_back(Buffer{choice});
    for (const Datagram& datagram : conversation.recorded)
      add_chunk(seed, raw(datagram.packet().type()), datagram.packet().body());
  }
  return seeds;
}

/// The first byte picks the protocol, the network type and how far the adjacency gets first. In each chunk's choice,
/// the low three bits are the packet type and the rest is the time to let pass. The unused type 6 makes the chunk the
/// whole packet, and the unused type 7 gives it to receive_other().
void run_speaker(Bytes input) {
  if (input.empty()) return;
  Conversation conversation(input[0]);
  conversation.net.run_until([&] { return conversation.recorded.size() > input[0] / 32U; }, 5s);
  for (auto& [choice, bytes] : chunks_of(slice(input, 1, 8192))) {
    Datagram datagram = conversation.recorded.at(0);
    datagram.bytes[1] = choice & 7;
    if (datagram.packet().type() == tlv::PacketType::ls_update) {
      Buffer lsa(bytes.begin() + std::min<std::ptrdiff_t>(4, std::ssize(bytes)), bytes.end());
      lsa.resize(std::min<std::size_t>(lsa.size(), lsa.size() >= tlv::Lsa::kHeaderSize ? read16(lsa, 18) : 0));
      if (fix_lsa_header(lsa)) std::ranges::copy(lsa, bytes.begin() + 4);
    }
    datagram.rebuild(bytes);
    if ((choice & 7) == 6) datagram.bytes = bytes;
    if ((choice & 7) == 7) conversation.listener->speaker->receive_other(datagram.segment, bytes, conversation.net.now);
    conversation.net.deliver(*conversation.listener, datagram);
    conversation.net.run((choice >> 3) * (choice >> 3) * 1ms);
  }
  conversation.net.run(3s);
  conversation.listener->speaker->neighbors();
}

const tlv::IpEnds kSignedEnds{Address::parse("fe80::1").value(), Address::parse("ff02::5").value()};

speaker::Key key_of(std::uint8_t choice) {
  return {.id = 1,
          .algorithm = speaker::Algorithm(choice % 6),
          .secret = "secret",
          .variant = speaker::KeyVariant(choice / 6 % 3)};
}

std::vector<Buffer> authentication_seeds() {
  std::vector<Buffer> seeds;
  for (std::uint8_t choice = 0; choice < 6; ++choice) {
    for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
      const Version version = version_of(protocol);
      if (!speaker::serves(key_of(choice).algorithm, version)) continue;
      const Buffer hello =
          tlv::Hello{.options = version == Version::v3 ? tlv::v3_option::kAuthTrailer : 0U}.body(version);
      Buffer packet = tlv::build_packet({protocol, RouterId{1}, {}, kSignedEnds}, tlv::PacketType::hello, hello);
      speaker::Authenticator({key_of(choice)}).sign(packet, kSignedEnds, 1, {});
      add_chunk(seeds.emplace_back(), choice, packet);
    }
  }
  return seeds;
}

/// No packet may be accepted under two different secrets.
void run_authentication(Bytes input) {
  for (const auto& [choice, bytes] : chunks_of(input)) {
    const tlv::Packet packet{bytes};
    if (packet.length() > bytes.size() || (packet.version() != Version::v2 && packet.version() != Version::v3))
      continue;
    speaker::Key other = key_of(choice);
    other.secret = "another";
    const auto accepts = [&](const speaker::Key& key) {
      return speaker::Authenticator({key}).verify(packet, kSignedEnds, {}).fault.empty();
    };
    if (accepts(key_of(choice)) && accepts(other)) throw std::logic_error("two secrets accept one packet");
  }
}

std::vector<Buffer> bgp_seeds() {
  std::array<Buffer, 4> messages;
  bgp::append_open(messages[0], {.as = 65000, .hold_time = 9, .router = RouterId{2}});
  bgp::append_keepalive(messages[1]);
  bgp::append_end_of_rib(messages[2]);
  bgp::append_notification(messages[3], {bgp::Error::out_of_resources, "", {3, 'b', 'y', 'e'}});
  Buffer seed;
  for (const Buffer& message : messages) add_chunk(seed, 1, message);
  return {seed};
}

/// Whatever the peer sends, a session that ends must give a cause.
void run_bgp_session(Bytes input) {
  Timestamp now{};
  bgp::Session session({65000, RouterId{1}}, {.address = Address::ipv4(2), .as = 65000}, Address::ipv4(1), now);
  for (const auto& [choice, bytes] : chunks_of(input)) {
    now += std::chrono::seconds(choice & 15);
    session.receive(bytes, now);
    session.advance(now);
    session.send_end_of_rib(now);
    session.wrote(std::min<std::size_t>(session.output().size(), choice), now);
    if (session.state() == bgp::Session::State::idle && session.cause().empty())
      throw std::logic_error("it ended with no cause");
  }
}

}  // namespace

std::vector<Target> session_targets() {
  return {{"speaker", run_speaker, speaker_seeds},
          {"authentication", run_authentication, authentication_seeds},
          {"bgp", run_bgp_session, bgp_seeds}};
}

}  // namespace weir::fuzz
