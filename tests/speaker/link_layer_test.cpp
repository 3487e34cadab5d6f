// Frames, fragments, ARP and neighbour discovery, against bytes laid out from the RFCs.
#include "speaker/link_layer.hpp"

#include <gtest/gtest.h>

#include "tests/support/hex.hpp"
#include "tlv/checksum.hpp"

namespace weir::speaker {
namespace {

using test::hex;

constexpr MacAddress kNeighbor{2, 0, 0, 0, 0, 1};
const std::string kSpeakerMac = "020000000002", kNeighborMac = "020000000001";
const std::string kSpeakerIp = "fe800000000000000000000000000002", kNeighborIp = "fe800000000000000000000000000001";
const std::string kGroup = "ff0200000000000000000001ff000002", kNobody(32, '0');

InterfaceConfig interface_at(std::string_view address, Segment segment = {}) {
  return {.segment = segment, .mac = {2, 0, 0, 0, 0, 2}, .address = Address::parse(address).value()};
}

std::vector<Buffer> frames_of(const InterfaceConfig& interface, std::string_view destination, Bytes packet) {
  std::vector<Buffer> frames;
  frame_for(interface, kNeighbor, Address::parse(destination).value(), packet, 7,
            [&](Bytes frame) { frames.emplace_back(frame.begin(), frame.end()); });
  return frames;
}

/// An ICMPv6 frame, with the checksum filled in.
Buffer icmp(const std::string& macs, const std::string& source, const std::string& destination,
            const std::string& message, const std::string& hop_limit = "ff") {
  Buffer frame = hex(macs + "86dd 6c000000 0000 3a" + hop_limit + source + destination + message);
  const std::size_t size = hex(message).size();
  write16(frame, 18, size);
  Buffer summed = hex(source + destination + "00000000 0000003a" + message);
  write16(summed, 34, size);
  write16(frame, 56, tlv::internet_checksum(summed));
  return frame;
}

TEST(LinkLayer, FramesCarryTheSegmentsTags) {
  const Buffer packet = hex("aabbccdd");
  EXPECT_EQ(frames_of(interface_at("192.0.2.2"), "224.0.0.5", packet),
            std::vector<Buffer>{
                hex("01005e000005" + kSpeakerMac + "0800 45c00018 00070000 015916bf c0000202 e0000005 aabbccdd")});
  EXPECT_EQ(frames_of(interface_at("fe80::2", {0, 100}), "fe80::1", packet),
            std::vector<Buffer>{hex(kNeighborMac + kSpeakerMac + "8100c064 86dd 6c000000 00045901" + kSpeakerIp +
                                    kNeighborIp + "aabbccdd")});
  InterfaceConfig stacked = interface_at("fe80::2", {0, 100, 20});
  for (const auto* tags : {"88a8c064 8100c014 86dd", "8100c064 8100c014 86dd"}) {
    Buffer frame = frames_of(stacked, "ff02::5", packet).at(0);
    frame.resize(22);
    EXPECT_EQ(frame, hex(std::string("333300000005 020000000002") + tags));
    stacked.outer_tpid = 0x8100;
  }
}

TEST(LinkLayer, AsksForANeighboursMacAndReadsTheAnswer) {
  const InterfaceConfig v2 = interface_at("192.0.2.2"), v3 = interface_at("fe80::2");
  EXPECT_EQ(address_query(v2, Address::parse("192.0.2.1").value()),
            hex("ffffffffffff" + kSpeakerMac + "0806 0001 0800 06 04 0001" + kSpeakerMac +
                "c0000202 000000000000 c0000201" + std::string(36, '0')));
  EXPECT_EQ(address_query(v3, Address::parse("fe80::1").value()),
            icmp("3333ff000001" + kSpeakerMac, kSpeakerIp, "ff0200000000000000000001ff000001",
                 "87000000 00000000" + kNeighborIp + "0101" + kSpeakerMac));

  const std::string arp =
      kSpeakerMac + kNeighborMac + "0806 0001 0800 06 04 0002" + kNeighborMac + "c0000201" + kSpeakerMac;
  const std::string advertisement = "88000000 60000000" + kNeighborIp + "0201" + kNeighborMac;
  for (const auto& [interface, frame, address] :
       {std::tuple(v2, hex(arp + "c0000202"), "192.0.2.1"),
        std::tuple(v3, icmp(kSpeakerMac + kNeighborMac, kNeighborIp, kSpeakerIp, advertisement), "fe80::1")}) {
    const AddressAnswer answer = read_address_answer(interface, frame).value();
    EXPECT_EQ(to_string(answer.address), address);
    EXPECT_EQ(answer.mac, kNeighbor);
  }
  EXPECT_FALSE(read_address_answer(v2, hex(arp + "c0000203")));
  EXPECT_FALSE(read_address_answer(v3, icmp(kSpeakerMac + kNeighborMac, kNeighborIp, kSpeakerIp, advertisement, "fe")))
      << "it has crossed a router";
}

TEST(LinkLayer, FragmentsFitTheMtuAndJoinUp) {
  Buffer packet(65515);
  for (std::size_t at = 0; at < packet.size(); ++at) packet[at] = at % 251;
  for (const bool ipv6 : {false, true}) {
    InterfaceConfig interface = interface_at(ipv6 ? "fe80::2" : "192.0.2.2", {0, 100});
    interface.mtu = 1283;
    const char* destination = ipv6 ? "fe80::1" : "192.0.2.1";
    Buffer joined;
    for (const Buffer& frame : frames_of(interface, destination, packet)) {
      const Bytes datagram = slice(frame, 18);
      EXPECT_LE(datagram.size(), interface.mtu);
      const std::uint16_t place = read16(datagram, ipv6 ? 42 : 6);
      EXPECT_EQ(ipv6 ? place & 0xfff8U : (place & 0x1fffU) * 8, joined.size());
      append(joined, slice(datagram, ipv6 ? 48 : 20));
      EXPECT_EQ((place & (ipv6 ? 1 : 0x2000)) != 0, joined.size() < packet.size());
    }
    EXPECT_EQ(joined, packet);
    const std::size_t room = interface.mtu - (ipv6 ? 40 : 20);
    EXPECT_EQ(frames_of(interface, destination, Buffer(room)).size(), 1U);
    EXPECT_EQ(frames_of(interface, destination, Buffer(room + 1)).size(), 2U);
  }
}

TEST(LinkLayer, AnswersArpForItsOwnAddressOnly) {
  const InterfaceConfig interface = interface_at("192.0.2.2", {0, 100});
  const std::string arp = "0806 0001 0800 0604 0001" + kNeighborMac + "c0000201 000000000000 c0000202";
  Buffer reply = hex(kNeighborMac + kSpeakerMac + "8100c064 0806 0001 0800 0604 0002" + kSpeakerMac + "c0000202" +
                     kNeighborMac + "c0000201");
  reply.resize(60);
  const Buffer request = hex("ffffffffffff" + kNeighborMac + arp);
  EXPECT_EQ(answer_address_query(interface, request), reply);
  EXPECT_EQ(answer_address_query(interface, hex(kSpeakerMac + kNeighborMac + "81000064" + arp)), reply);

  // Each change spoils the request: another destination, hardware type, protocol or address length; a reply; a group
  // MAC as the sender; our address as the sender; another target.
  for (const auto& [at, value] : {std::pair(0, 2), {15, 6}, {16, 9}, {18, 8}, {21, 2}, {22, 3}, {31, 2}, {41, 3}}) {
    Buffer wrong = request;
    wrong[at] = value;
    EXPECT_FALSE(answer_address_query(interface, wrong)) << at;
  }
  for (std::size_t size = 0; size < request.size(); ++size) {
    EXPECT_FALSE(answer_address_query(interface, slice(request, 0, size)));
  }
  EXPECT_FALSE(answer_address_query(interface_at("fe80::2"), request));
}

TEST(LinkLayer, AnswersValidSolicitationsOnly) {
  const InterfaceConfig interface = interface_at("fe80::2");
  const std::string macs = "3333ff000002" + kNeighborMac;
  const std::string asking = "87000000 00000000" + kSpeakerIp;
  const std::string target_and_mac = kSpeakerIp + "0201" + kSpeakerMac;
  const Buffer request = icmp(macs, kNeighborIp, kGroup, asking + "0101 020000000009");
  EXPECT_EQ(answer_address_query(interface, request),
            icmp("020000000009" + kSpeakerMac, kSpeakerIp, kNeighborIp, "88000000 60000000" + target_and_mac));
  // A reachability probe, and duplicate address detection.
  EXPECT_EQ(answer_address_query(interface, icmp(kSpeakerMac + kNeighborMac, kNeighborIp, kSpeakerIp, asking)),
            icmp(kNeighborMac + kSpeakerMac, kSpeakerIp, kNeighborIp, "88000000 60000000" + target_and_mac));
  EXPECT_EQ(answer_address_query(interface, icmp(macs, kNobody, kGroup, asking + "0e01 010203040506")),
            icmp("333300000001" + kSpeakerMac, kSpeakerIp, "ff020000000000000000000000000001",
                 "88000000 20000000" + target_and_mac));

  Buffer wrong_checksum = request;
  wrong_checksum.at(request.size() - 1) ^= 1;
  for (const Buffer& wrong : {wrong_checksum, icmp(macs, kNeighborIp, kGroup, asking, "fe"),
                              icmp(macs, kNeighborIp, kGroup, "87010000 00000000" + kSpeakerIp),
                              icmp(macs, kNeighborIp, kGroup, "88000000 00000000" + kSpeakerIp),
                              icmp(macs, kNeighborIp, kGroup, "87000000 00000000 fe800000000000010000000000000002"),
                              icmp(macs, kNeighborIp, kGroup, asking + "0100 020000000001"),
                              icmp(macs, kNeighborIp, kGroup, asking + "0102 020000000001"),
                              icmp(macs, kNobody, kGroup, asking + "0101 020000000001"),
                              icmp(macs, kNobody, kSpeakerIp, asking), icmp(macs, kGroup, kGroup, asking)}) {
    EXPECT_FALSE(answer_address_query(interface, wrong)) << testing::PrintToString(wrong);
  }
  for (std::size_t size = 0; size < request.size(); ++size) {
    EXPECT_FALSE(answer_address_query(interface, slice(request, 0, size)));
  }
}

}  // namespace
}  // namespace weir::speaker
