#include "dataplane/packet/ingest_report.hpp"

#include <fmt/format.h>

#include <numeric>

namespace weir::dataplane {
namespace {

struct Reason {
  std::string_view name;
  bool may_lose_lsas = false;
  /// What is counted, in the singular. A reason without one is ordinary, and gets no warning.
  std::string_view thing;
  std::string_view cause;
  std::string_view cure;
};

constexpr std::string_view kWholePackets = "capture whole packets, as with `tcpdump -s 0`";
constexpr std::string_view kRaiseLimit = "raise it with --limit";
constexpr std::string_view kCheckLink = "check the link and the sender";
constexpr std::string_view kLookInWireshark = "look at the frames in Wireshark, and at the router that sent them";

/// In the order of Drop.
constexpr std::array<Reason, kDropReasons> kReasons{{
    {"not_ospf"},
    {"unsupported_link_type", true, "frame", "skipped for an unsupported link type",
     "capture on an Ethernet interface, or with `tcpdump -i any`"},
    {"malformed_frame", false, "frame", "skipped for a malformed link, IP or tunnel header",
     "check that the capture states the right link type"},
    {"nested_too_deep", true, "frame", "skipped for too many nested headers",
     "capture inside the tunnels, or raise the limit `nesting`"},
    {"encrypted", true, "packet", "addressed like OSPF but encrypted with IPsec ESP",
     "capture where the traffic is in the clear, or use AH or an authentication trailer on that link"},
    {"other_encrypted"},
    {"cut_by_snap_length", true, "frame", "cut by the snap length before any LSA could be read", kWholePackets},
    {"cut_update", true, "LS Update", "cut by the snap length, so the LSAs past the cut are missing", kWholePackets},
    {"ip_checksum", true, "packet", "dropped for a wrong IP header checksum", kCheckLink},
    {"ospf_checksum", true, "packet", "dropped for a wrong OSPF checksum", kCheckLink},
    {"malformed_packet", true, "OSPF packet", "malformed, and skipped except for any good LSAs", kLookInWireshark},
    {"device_overrun", true, "frame", "lost because the device's queues were full or its mbufs ran out",
     "use more workers and queues"},
    {"device_error", true, "frame", "dropped by the device as damaged or too long",
     "check the link, and that the port's MTU is as large as the link's"},
    {"unauthenticated", true, "packet", "dropped for failing authentication", "give the port the routers' keys"},
    {"instance_limit", true, "packet", "refused at the limit `instances`", kRaiseLimit},
    {"duplicate_fragment"},
    {"malformed_fragment", true, "IP fragment", "skipped for an impossible length or offset", kLookInWireshark},
    {"conflicting_fragments", true, "datagram", "given up because IP fragments contradict each other",
     "check that the capture lost no packets, and that no two senders share an address"},
    {"incomplete_datagram", true, "datagram", "incomplete because IP fragments are missing",
     "check that the capture lost no packets, that its filter passes later fragments, and the limit `reassembly_mb`"},
    {"lsa_limit", true, "LSA", "refused at the limit `lsas`", kRaiseLimit},
    {"memory_limit", true, "LSA", "refused at the limit `memory_mb`", kRaiseLimit},
    {"malformed_lsa", true, "LSA", "malformed and skipped", kLookInWireshark},
}};

constexpr std::array<std::pair<std::string_view, std::uint64_t Counters::*>, 10> kPlainCounters{{
    {"frames", &Counters::frames},
    {"bytes", &Counters::bytes},
    {"fragments", &Counters::fragments},
    {"datagrams_reassembled", &Counters::datagrams_reassembled},
    {"wrong_ip_checksums", &Counters::wrong_ip_checksums},
    {"wrong_ospf_checksums", &Counters::wrong_ospf_checksums},
    {"lsas_read", &Counters::lsas_read},
    {"lsas_installed", &Counters::lsas_installed},
    {"lsas_duplicate", &Counters::lsas_duplicate},
    {"lsas_older", &Counters::lsas_older},
}};

constexpr std::array kPacketNames{"hellos", "database_descriptions", "ls_requests", "ls_updates", "ls_acks"};

constexpr std::string_view kCaptureAnExchange =
    "capture while an adjacency forms (reset one, as with `clear ip ospf neighbor`), or for the 30 minutes in which "
    "routers refresh every LSA";

std::string explain(const IngestReport& report, Drop drop) {
  const Reason& reason = kReasons[raw(drop)];
  const std::uint64_t count = report.dropped(drop);
  std::vector<std::string> examples;
  for (const DropExample& example : report.examples) {
    if (example.reason == drop) examples.push_back(fmt::format("frame {}, {}", example.frame, example.detail));
  }
  if (!examples.empty() && examples.size() < count) examples.emplace_back("...");
  return fmt::format("{} {} {}{}; {}", counted(count, reason.thing), count == 1 ? "was" : "were", reason.cause,
                     examples.empty() ? "" : fmt::format(" ({})", fmt::join(examples, "; ")), reason.cure);
}

std::string explain(const DomainClash& clash) {
  const auto& [one, other] = clash.circuits;
  const bool vlans_differ = one.vlan != other.vlan || one.inner_vlan != other.inner_vlan;
  return fmt::format(
      "the input seems to mix OSPF domains: router {} has unrelated Router-LSAs on {} and on {}; keep the domains "
      "apart, as with `--instance {}`",
      to_string(clash.router), to_string(one), to_string(other),
      one.vni != other.vni ? "vni"
      : vlans_differ       ? "vlan"
                           : "port");
}

}  // namespace

std::string counted(std::uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string_view to_string(Drop reason) { return kReasons.at(raw(reason)).name; }

std::uint64_t Counters::ospf_packets() const {
  return std::accumulate(packets_by_type.begin(), packets_by_type.end(), std::uint64_t{0});
}

std::vector<std::pair<std::string, std::uint64_t>> Counters::named() const {
  std::vector<std::pair<std::string, std::uint64_t>> all;
  all.reserve(kPlainCounters.size() + kPacketNames.size() + kDropReasons);
  for (const auto& [name, counter] : kPlainCounters) all.emplace_back(name, this->*counter);
  for (std::size_t type = 0; type < kPacketNames.size(); ++type)
    all.emplace_back(kPacketNames[type], packets_by_type[type]);
  for (const Drop reason : kAllDrops) all.emplace_back(fmt::format("dropped_{}", to_string(reason)), dropped(reason));
  return all;
}

Counters& Counters::operator+=(const Counters& other) {
  for (const auto& [name, counter] : kPlainCounters) this->*counter += other.*counter;
  for (std::size_t type = 0; type < packets_by_type.size(); ++type)
    packets_by_type[type] += other.packets_by_type[type];
  for (std::size_t reason = 0; reason < drops.size(); ++reason) drops[reason] += other.drops[reason];
  return *this;
}

std::vector<std::string> IngestReport::warnings() const {
  std::vector<std::string> lines;
  for (const Drop reason : kAllDrops) {
    if (dropped(reason) > 0 && !kReasons[raw(reason)].thing.empty()) lines.push_back(explain(*this, reason));
  }
  for (const auto& [count, layer] :
       {std::pair(wrong_ip_checksums, "IP header"), std::pair(wrong_ospf_checksums, "OSPF")}) {
    if (count == 0) continue;
    lines.push_back(fmt::format(
        "{} had a wrong {} checksum, as checksum offload leaves it; LSAs whose own checksum is right were kept",
        counted(count, "packet"), layer));
  }
  if (clash) lines.push_back(explain(*clash));
  return lines;
}

bool IngestReport::lost_lsas() const {
  return std::any_of(kAllDrops.begin(), kAllDrops.end(),
                     [&](Drop reason) { return dropped(reason) > 0 && kReasons[raw(reason)].may_lose_lsas; });
}

std::optional<std::string> IngestReport::why_empty() const {
  if (lsas_read > 0) return std::nullopt;
  if (frames == 0) return "the capture holds no packets; check the interface and the filter that it was taken with";

  std::optional<Drop> chief;
  for (const Drop reason : kAllDrops) {
    if (kReasons[raw(reason)].may_lose_lsas && dropped(reason) > (chief ? dropped(*chief) : 0)) chief = reason;
  }
  if (chief) return "no LSA could be read: " + explain(*this, *chief);
  if (ospf_packets() == 0) {
    if (dropped(Drop::other_encrypted) > 0) {
      return fmt::format(
          "the capture holds no readable OSPF, but {} encrypted with IPsec ESP or MACsec; capture where the traffic is "
          "in the clear, such as on the tunnel's own interface",
          counted(dropped(Drop::other_encrypted), "packet"));
    }
    return fmt::format(
        "the capture holds no OSPF in its {}; capture on a link between routers, as with `tcpdump -i "
        "INTERFACE -w FILE proto 89`",
        counted(frames, "packet"));
  }
  if (ospf_packets() == packets(tlv::PacketType::hello)) {
    return fmt::format("only Hellos were captured, and they carry no LSAs; {}", kCaptureAnExchange);
  }
  if (packets(tlv::PacketType::ls_update) == 0) {
    return fmt::format("the capture holds {} but no LS Updates; record both directions of the link, and {}",
                       counted(ospf_packets(), "OSPF packet"), kCaptureAnExchange);
  }
  return fmt::format("the capture's LS Updates are all empty; {}", kCaptureAnExchange);
}

}  // namespace weir::dataplane
