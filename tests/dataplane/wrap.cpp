#include "tests/dataplane/wrap.hpp"

#include <algorithm>

#include "tests/dataplane/encapsulate.hpp"
#include "tests/support/files.hpp"

namespace weir::test {
namespace {

using dataplane::LinkLayer;
using Files = std::vector<Buffer>;
using Rewrite = std::function<Buffer(Bytes frame)>;

Wrapper container(std::string name, const std::function<Buffer(const Capture&)>& file) {
  return {std::move(name), [=](const Capture& capture) { return Files{file(capture)}; }};
}

/// `split` is given each frame and a number for it, and returns the frames that replace it.
Wrapper several(std::string name, const std::function<std::vector<Buffer>(Bytes, std::uint16_t)>& split,
                LinkLayer link_layer = LinkLayer::ethernet) {
  return container(std::move(name), [=](const Capture& capture) {
    Capture out;
    std::uint16_t number = 0x8000;
    for (const CapturedFrame& frame : capture) {
      for (const Buffer& bytes : split(frame.bytes, number++)) out.push_back({bytes, frame.time, link_layer});
    }
    return pcap_file(out);
  });
}

Wrapper each(std::string name, const Rewrite& rewrite, LinkLayer link_layer = LinkLayer::ethernet) {
  return several(
      std::move(name), [=](Bytes frame, std::uint16_t) { return Files{rewrite(frame)}; }, link_layer);
}

/// Puts the frame's datagram behind the header for its IP version.
Rewrite behind(std::string_view ipv4_header, std::string_view ipv6_header) {
  return [=](Bytes frame) { return join({hex(is_ipv6(frame) ? ipv6_header : ipv4_header), datagram_of(frame)}); };
}

/// Puts the frame's EtherType and datagram behind the header.
Buffer typed(std::string_view header, Bytes frame) { return join({hex(header), slice(frame, 12)}); }

Wrapper each_ospf_packet(std::string name, const Rewrite& rewrite) {
  return each(std::move(name), [=](Bytes frame) { return is_plain_ospf(frame) ? rewrite(frame) : join({frame}); });
}

Buffer gre(Bytes header_and_payload) { return in_ipv4(47, header_and_payload); }

void add_containers(std::vector<Wrapper>& all) {
  for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
    const std::string suffix = order == ByteOrder::big ? "_big_endian" : "";
    all.push_back(container("pcap" + suffix, [=](const Capture& in) { return pcap_file(in, order); }));
    all.push_back(
        container("pcap_nanoseconds" + suffix, [=](const Capture& in) { return pcap_file(in, order, true); }));
    all.push_back(container("pcapng" + suffix, [=](const Capture& in) { return pcapng_file(in, {order}); }));
  }
  all.push_back(container("pcap_gzip", [](const Capture& in) { return gzip(pcap_file(in)); }));
  all.push_back(container("pcapng_gzip", [](const Capture& in) { return gzip(pcapng_file(in)); }));
  all.push_back(container("pcapng_mixed_interfaces", [](Capture capture) {
    for (std::size_t index = 0; index < capture.size(); ++index) {
      CapturedFrame& frame = capture[index];
      frame.port = index % 2;
      if (frame.port == 1) frame = {join({datagram_of(frame.bytes)}), frame.time, LinkLayer::raw_ip, 1};
    }
    return pcapng_file(capture, {.resolution = 9});
  }));
  all.push_back(container("pcapng_two_sections", [](const Capture& in) {
    const auto middle = in.begin() + std::ssize(in) / 2;
    return join({pcapng_file({in.begin(), middle}), pcapng_file({middle, in.end()}, {ByteOrder::big, 9})});
  }));
  all.push_back({"three_files", [](const Capture& in) {
                   // Frames with one time share a file, since nothing else would keep their order.
                   std::vector<Capture> parts(3);
                   std::size_t part = 0;
                   for (std::size_t index = 0; index < in.size(); ++index) {
                     if (index > 0 && in[index].time > in[index - 1].time) ++part;
                     parts[part % 3].push_back(in[index]);
                   }
                   return Files{pcapng_file(parts[2], {.resolution = 9}),
                                gzip(pcap_file(parts[1], ByteOrder::big, true)),
                                pcap_file(parts[0], ByteOrder::little, true)};
                 }});
}

void add_link_layers(std::vector<Wrapper>& all) {
  const auto link = [&](std::string name, LinkLayer layer, const Rewrite& rewrite) {
    all.push_back(each(std::move(name), rewrite, layer));
  };
  const auto typed_link = [&](std::string name, LinkLayer layer, std::string_view header) {
    link(std::move(name), layer, [=](Bytes frame) { return typed(header, frame); });
  };
  link("vlan", LinkLayer::ethernet, [](Bytes frame) { return with_vlan(100, frame); });
  link("qinq", LinkLayer::ethernet, [](Bytes frame) { return with_vlan(100, with_vlan(20, frame), 0x88a8); });
  link("frame_check_sequence", LinkLayer::ethernet, [](Bytes frame) { return join({frame, hex("deadbeef")}); });
  typed_link("llc_snap", LinkLayer::ethernet, "020000000002 020000000001 05dc aaaa03 000000");
  link("pppoe", LinkLayer::ethernet, [](Bytes frame) {
    Buffer session = behind("1100 0001 0000 0021", "1100 0001 0000 0057")(frame);
    write16(session, 4, session.size() - 6);
    return in_ethernet(0x8864, session);
  });
  typed_link("linux_cooked", LinkLayer::linux_cooked, "0002 0001 0006 0200000000010000");
  typed_link("linux_cooked_vlan", LinkLayer::linux_cooked, "0002 0001 0006 0200000000010000 8100 0064");
  link("linux_cooked_v2", LinkLayer::linux_cooked_v2,
       behind("0800 0000 00000002 0001 02 06 0200000000010000", "86dd 0000 00000002 0001 02 06 0200000000010000"));
  link("raw_ip", LinkLayer::raw_ip, behind("", ""));
  link("bsd_loopback", LinkLayer::null, behind("02000000", "1e000000"));
  link("openbsd_loopback", LinkLayer::loop, behind("00000002", "00000018"));
  link("ppp", LinkLayer::ppp, behind("ff03 0021", "ff03 0057"));
  link("ppp_compressed", LinkLayer::ppp, behind("21", "57"));
  link("ppp_hdlc", LinkLayer::ppp_hdlc, behind("ff03 0021", "ff03 0057"));
  link("ppp_mpls", LinkLayer::ppp, behind("ff03 0281 000111ff", "ff03 0281 000111ff"));
  typed_link("cisco_hdlc", LinkLayer::cisco_hdlc, "8f00");
  link("frame_relay", LinkLayer::frame_relay, behind("1841 03 cc", "1841 03 8e"));
  typed_link("frame_relay_snap", LinkLayer::frame_relay, "1841 03 00 80 000000");
  typed_link("frame_relay_cisco", LinkLayer::frame_relay, "1841");
  link("frame_relay_bridged", LinkLayer::frame_relay, [](Bytes frame) {
    return join({hex("1841 03 00 80 0080c2 0007"), frame});
  });
}

void add_tunnels(std::vector<Wrapper>& all) {
  const auto tunnel = [&](std::string name, const Rewrite& rewrite) { all.push_back(each(std::move(name), rewrite)); };
  tunnel("mpls", [](Bytes frame) { return in_mpls(datagram_of(frame)); });
  tunnel("pseudowire", [](Bytes frame) { return in_mpls(frame); });
  tunnel("pseudowire_control_word", [](Bytes frame) { return in_mpls(join({hex("00000001"), frame})); });
  tunnel("pseudowire_mac_like_ipv4", [](Bytes frame) { return in_mpls(join({hex("46"), slice(frame, 1)})); });
  tunnel("pseudowire_mac_like_ipv6", [](Bytes frame) { return in_mpls(join({hex("60"), slice(frame, 1)})); });
  tunnel("pseudowire_ppp", [](Bytes frame) { return in_mpls(behind("00000000 0021", "00000000 0057")(frame)); });
  tunnel("gre", [](Bytes frame) { return gre(typed("0000", frame)); });
  tunnel("gre_with_options", [](Bytes frame) {
    return gre(behind("b000 0800 00000000 0000002a 00000001", "b000 86dd 00000000 0000002a 00000001")(frame));
  });
  tunnel("gre_bridged_over_ipv6", [](Bytes frame) { return in_ipv6(47, join({hex("0000 6558"), frame})); });
  tunnel("erspan_1", [](Bytes frame) { return gre(join({hex("0000 88be"), frame})); });
  tunnel("erspan_2", [](Bytes frame) { return gre(join({hex("1000 88be 00000001 10640001 00000000"), frame})); });
  tunnel("erspan_3", [](Bytes frame) {
    return gre(join({hex("1000 22eb 00000001 20640001 00000000 00000001 0c000000 00000000"), frame}));
  });
  tunnel("vxlan", [](Bytes frame) { return in_vxlan(5000, frame); });
  tunnel("geneve", [](Bytes frame) { return in_udp(6081, join({hex("0100 6558 00138800 01020300"), frame})); });
  tunnel("ip_in_ip", [](Bytes frame) { return in_ipv4(is_ipv6(frame) ? 41 : 4, datagram_of(frame)); });
  tunnel("mpls_in_ip", [](Bytes frame) { return in_ipv4(137, behind("000111ff", "000111ff")(frame)); });
  tunnel("mpls_in_udp", [](Bytes frame) { return in_udp(6635, behind("000111ff", "000111ff")(frame)); });
  tunnel("nested", [](Bytes frame) {
    const Buffer pseudowire = in_mpls(join({hex("00000000"), in_vxlan(7, with_vlan(5, frame))}));
    return with_vlan(9, gre(join({hex("1000 88be 00000001 10000001 00000000"), pseudowire})));
  });
}

void add_packet_forms(std::vector<Wrapper>& all) {
  all.push_back(each_ospf_packet("extension_headers", [](Bytes frame) {
    if (!is_ipv6(frame)) return join({frame});
    return with_ip_payload(frame, 0, join({hex("3c00 010400000000 5900 010400000000"), ip_payload_of(frame)}));
  }));
  all.push_back(each_ospf_packet("ipv4_options", [](Bytes frame) {
    if (is_ipv6(frame)) return join({frame});
    Buffer headers = join({frame.first(34), hex("94040000")});
    headers[14] = 0x46;
    return with_ip_payload(headers, 89, ip_payload_of(frame));
  }));
  all.push_back(each_ospf_packet("authentication_header", [](Bytes frame) {
    return with_ip_payload(frame, 51,
                           join({hex("5904 0000 00000100 00000001"), Buffer(12, 0xa5), ip_payload_of(frame)}));
  }));
  all.push_back(each_ospf_packet("esp_null_cipher", [](Bytes frame) {
    if (!is_ipv6(frame)) return join({frame});
    return with_ip_payload(frame, 50,
                           join({hex("00000100 00000001"), ip_payload_of(frame), hex("0102 02 59"), Buffer(12, 0xa5)}));
  }));
  all.push_back(each_ospf_packet("lls_block", [](Bytes frame) {
    return with_ip_payload(frame, 89, join({ip_payload_of(frame), hex("fff6 0003 0001 0004 00000001")}));
  }));
  // MD5 in OSPFv2 (RFC 2328 D.3), and the trailer of RFC 7166 in OSPFv3. Both leave the checksum zero.
  all.push_back(each_ospf_packet("cryptographic_authentication", [](Bytes frame) {
    Buffer packet = join({ip_payload_of(frame)});
    write16(packet, 12, 0);
    if (!is_ipv6(frame)) std::ranges::copy(hex("0002 0000 01 10 00000001"), packet.begin() + 14);
    const Buffer trailer = is_ipv6(frame) ? hex("0001 0020 0000 0001 0000000000000001") : Buffer{};
    return with_ip_payload(frame, 89, join({packet, trailer, Buffer(16, 0xa5)}));
  }));
  all.push_back(each_ospf_packet("checksum_offload", [](Bytes frame) {
    Buffer out = join({frame});
    out[ip_payload_of(frame).data() - frame.data() + 12] ^= 0x5a;
    if (!is_ipv6(frame)) write16(out, 24, 0);
    return out;
  }));
  all.push_back(several("fragments", [](Bytes frame, std::uint16_t id) { return fragments_of(frame, id, 64); }));
  all.push_back(several("fragments_reversed", [](Bytes frame, std::uint16_t id) {
    const Files fragments = fragments_of(frame, id, 64);
    return Files(fragments.rbegin(), fragments.rend());
  }));
  all.push_back(several("fragmented_tunnel",
                        [](Bytes frame, std::uint16_t id) { return fragments_of(in_vxlan(5000, frame), id, 96); }));
  all.push_back(several("mirror_port", [](Bytes frame, std::uint16_t) { return Files(2, join({frame})); }));
}

}  // namespace

std::vector<std::string> Wrapper::write(const Capture& capture, ScratchDirectory& directory) const {
  Capture ip_only = capture;
  std::erase_if(ip_only, [](const CapturedFrame& frame) {
    return ether_type_of(frame.bytes) != 0x0800 && !is_ipv6(frame.bytes);
  });
  std::vector<std::string> paths;
  for (const Buffer& file : files(ip_only)) paths.push_back(directory.write(file));
  return paths;
}

const std::vector<Wrapper>& wrappers() {
  static const std::vector<Wrapper> all = [] {
    std::vector<Wrapper> list;
    add_containers(list);
    add_link_layers(list);
    add_tunnels(list);
    add_packet_forms(list);
    return list;
  }();
  return all;
}

}  // namespace weir::test
