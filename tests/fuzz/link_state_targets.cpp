// Fuzzes the BGP-LS reader: UPDATEs from two feeds, through to the LSAs that they give, and the TCP of a capture.
#include "bgp/feed_originator.hpp"
#include "import/link_state_capture.hpp"
#include "tests/bgp/feed_samples.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"

namespace weir::fuzz {
namespace {

using test::encoded, test::node_of;

/// Every kind of NLRI and attribute that weir reads.
std::vector<bgp::Route> sample_routes(Protocol protocol) {
  const Address address = Address::parse(protocol == Protocol::ospfv2 ? "192.0.2.1" : "2001:db8::1").value();
  const spf::NodeName lan{AreaId{}, node_of(1).router, 0xc0000201};
  const tlv::TeLink te{.metric = 5, .max_bandwidth = 1.0F, .admin_group = 1, .shared_risk_groups = {7}};
  std::vector routes{encoded(spf::ListedNode{node_of(1), {.border = true}, {address}, "r1"}, protocol),
                     encoded(spf::HalfLink{{node_of(1), address}, {node_of(2), address}, 9, true, te}, protocol),
                     encoded(test::half_link(1, 2, 3), protocol),
                     encoded(spf::HalfLink{{node_of(1), address}, {lan, address}, 4}, protocol),
                     encoded(spf::HalfLink{{lan, address}, {node_of(1), address}, 6}, protocol),
                     encoded(spf::ListedPrefix{lan, {address, 24}}, protocol)};
  using Kind = spf::AdvertKind;
  for (const Kind kind : {Kind::stub, Kind::summary, Kind::external, Kind::nssa}) {
    for (const unsigned length : {24, 31, 32})
      routes.push_back(encoded(spf::ListedPrefix{node_of(1), {address, length}, {kind}, Metric{1}, address}, protocol));
  }
  return routes;
}

Buffer sample_updates(Protocol protocol) {
  return test::join({test::updates_of({sample_routes(protocol)}), test::end_of_rib(),
                     test::updates_of({.withdrawn = {sample_routes(protocol)[1]}})});
}

std::vector<Buffer> link_state_seeds() {
  std::vector<Buffer> seeds;
  for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
    Buffer& seed = seeds.emplace_back();
    for (const Buffer& body : test::bodies_of(sample_updates(protocol))) add_chunk(seed, 0, body);
  }
  return seeds;
}

/// Each chunk is an UPDATE's body. Its choice picks the feed, and may lose that feed first, or give it path
/// identifiers. The LSAs must be well formed, and as many as a fresh start would make of the same NLRI.
void run_link_state(Bytes input) {
  std::array<bgp::FeedRib, 2> ribs;
  for (bgp::FeedRib& rib : ribs) {
    rib.add_feed("first");
    rib.add_feed("second");
  }
  std::array<bgp::FeedOriginator, 2> originators;
  std::array<std::set<lsdb::Key>, 2> held;
  const auto follow = [&](std::size_t which) {
    originators[which].follow(ribs[which], [&](DomainId domain, AreaId area, Bytes bytes) {
      const lsdb::Key key = lsdb::Key::of({domain, area}, {bytes});
      if (read16(bytes, 18) != bytes.size()) throw std::logic_error("an LSA has a wrong length");
      if (read16(bytes, 0) != tlv::kMaxAge) {
        held[which].insert(key);
      } else if (held[which].erase(key) == 0) {
        throw std::logic_error("an LSA that is not held is flushed");
      }
    });
  };
  for (const auto& [choice, bytes] : chunks_of(input)) {
    const auto read = bgp::read_link_state_update(bytes, (choice & 4) != 0);
    for (bgp::FeedRib& rib : ribs) {
      if ((choice & 2) != 0) rib.lose(choice & 1);
      if (const auto* update = std::get_if<bgp::LinkStateUpdate>(&read)) rib.apply(choice & 1, *update);
    }
    follow(0);
  }
  follow(1);
  ribs[0].why_not_synchronised();
  ribs[0].remarks();
  if (held[0].size() != held[1].size() && !originators[0].why_incomplete() && !originators[1].why_incomplete())
    throw std::logic_error("the LSAs depend on the order of the UPDATEs");
}

std::vector<Buffer> link_state_capture_seeds() {
  test::TcpSender sender;
  sender.send(test::join({test::opening(), sample_updates(Protocol::ospfv2)}), {}, 300);
  Buffer seed;
  for (const test::CapturedFrame& frame : sender.capture) add_chunk(seed, 20, test::ip_payload_of(frame.bytes));
  return {seed};
}

/// Each chunk is a TCP segment, and its choice is the milliseconds since the last.
void run_link_state_capture(Bytes input) {
  import::LinkStateCapture reader({}, true, [](const dataplane::Frame& /*frame*/){});
  Timestamp now{};
  for (const auto& [choice, bytes] : chunks_of(slice(input, 0, 60'000)))
    reader.read(test::CapturedFrame{test::in_ipv4(6, bytes), now += std::chrono::milliseconds(choice)}.view());
  reader.finish();
}

}  // namespace

std::vector<Target> link_state_targets() {
  return {{"link_state", run_link_state, link_state_seeds},
          {"link_state_capture", run_link_state_capture, link_state_capture_seeds}};
}

}  // namespace weir::fuzz
