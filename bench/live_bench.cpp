// The real `weir run` on a veth pair: a database exchange and then a storm, while a client asks for routes.
#include <fmt/format.h>
#include <httplib.h>

#include <csignal>
#include <future>
#include <iostream>

#include "bench/harness.hpp"
#include "testbed/lab/peer.hpp"

namespace weir::bench {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using testbed::nth_router_id;

constexpr auto kQueryInterval = 10ms;
constexpr std::chrono::seconds kHello = 1s, kDead = 4s, kTimeout = 600s;
/// The last LSA of the storm adds a route to this address, which shows when weir has processed the whole storm.
constexpr std::string_view kMarker = "198.51.100.1";

/// Returns the LSAs in the frames, one after another.
Buffer lsas_in(const Frames& frames) {
  Buffer lsas;
  Buffer datagram;
  dataplane::Reassembler reassembler;
  for (std::size_t at = 0; at < frames.size(); ++at) {
    using dataplane::Payload;
    Payload payload = dataplane::Unwrapper::unwrap_frame(frames[at].bytes, dataplane::LinkLayer::ethernet, 0, false);
    if (payload.kind == Payload::Kind::fragment) payload = reassembler.add(payload, {}, {at + 1}, datagram);
    if (payload.kind == Payload::Kind::ospf) append(lsas, slice(tlv::Packet{payload.bytes}.body(), 4));
  }
  return lsas;
}

/// Shuts down as many links as there are routers, like the Storm of storm.hpp, but as bare LSAs for a peer to flood.
struct Storm {
  explicit Storm(const Workload& workload) {
    Frames frames;
    const auto flood = workload.flood_into(frames);
    links = std::min<std::size_t>(workload.routers(), workload.links());
    flood->shut_down(flood->random_links(links));
    lsas = lsas_in(frames);
    graph_after = workload.peer_graph_after(flood->wiring());

    const Buffer plain = flood->next_router_lsa(testbed::NodeId{graph_after.root});
    Buffer body(plain.begin() + tlv::Lsa::kHeaderSize, plain.end());
    write16(body, 2, read16(body, 2) + 1);
    append(body, tlv::words({parse_dotted_quad(kMarker).value(), UINT32_MAX, raw(tlv::LinkType::stub) * (1U << 24)}));
    const RouterId root = workload.root().router;
    marker = tlv::build_lsa(Version::v2, tlv::v2_type::kRouter, {root, raw(root), tlv::Lsa{plain}.sequence()}, body);
  }

  std::size_t links = 0;
  Buffer lsas;
  Buffer marker;
  PeerGraph graph_after;
};

/// One connection to the API, for one thread.
class Client {
 public:
  Client(const testbed::NetworkNamespace& space, RouterId root) : space_(space), root_(to_string(root)) {
    http_.set_keep_alive(true);
    http_.set_tcp_nodelay(true);
    http_.set_read_timeout(kTimeout);
  }

  /// Returns the reply's body, or nothing unless its status is 200.
  std::optional<std::string> get(const std::string& path) {
    std::optional<std::string> body;
    space_.inside([&] {
      if (auto reply = http_.Get(path); reply && reply->status == 200) body = std::move(reply->body);
    });
    return body;
  }

  /// Returns the cost of the root's route to the address, if it has one.
  std::optional<Cost> cost_to(std::string_view address) {
    std::istringstream rows(
        get(fmt::format("/api/v1/lookup?format=tsv&root={}&address={}", root_, address)).value_or(""));
    std::string ignored;
    Cost cost = 0;
    // Skip the header line, and then the columns of the root, the prefix and the type.
    if (std::getline(rows, ignored) >> ignored >> ignored >> ignored >> cost) return cost;
    return std::nullopt;
  }

 private:
  const testbed::NetworkNamespace& space_;
  std::string root_;
  httplib::Client http_{"127.0.0.1", 8379};
};

/// Asks on a fixed schedule, and times each answer from when its question was due. So a stall counts once for each
/// question that it holds up.
std::vector<double> query_until(const std::atomic<bool>& done, Client& client, std::uint32_t routers) {
  std::mt19937 random(1);
  std::vector<double> seconds;
  std::optional<Clock::time_point> end;
  for (auto due = Clock::now(); !end || due < *end; due += kQueryInterval) {
    std::this_thread::sleep_until(due);
    const std::string address = to_string(nth_router_id(static_cast<std::uint32_t>(random() % routers)));
    require(client.cost_to(address).has_value(), "every look-up during the storm finds a route");
    seconds.push_back(seconds_since(due));
    if (!end && done) end = Clock::now();
  }
  return seconds;
}

class LiveRun {
 public:
  explicit LiveRun(const Workload& workload) : workload_(workload), client_(weirs_space_, workload.root().router) {
    peers_space_.run("ip link add peer up type veth peer name weir netns " + weirs_space_.path());
    weirs_space_.run("ip link set weir up");
    peer_.emplace(peers_space_, std::vector<std::string>{"peer"}, workload.root().router,
                  std::vector<speaker::InterfaceConfig>{{.name = "peer",
                                                         .mac = kPeersMac,
                                                         .network_type = speaker::NetworkType::point_to_point,
                                                         .address = Address::parse("192.0.2.1").value(),
                                                         .prefix_length = 30,
                                                         .hello = kHello,
                                                         .dead = kDead}});
    peer_->inject(Protocol::ospfv2, lsas_in(workload.frames()));
    weir_.emplace(weirs_space_,
                  fmt::format("exec '{}' run --interface weir --address 192.0.2.2/30 --router-id 192.0.2.2 --hello {} "
                              "--dead {} --root {}",
                              WEIR_PROGRAM, kHello.count(), kDead.count(), to_string(workload.root().router)),
                  log_, log_);
    await("weir listens", [&] { return client_.get("/healthz").has_value(); });
  }

  /// Returns the time from the peer's first Hello until weir is ready, which includes computing the root's routes.
  double synchronise() {
    return seconds_of([&] {
      peer_->start();
      await("weir synchronises", [&] { return client_.get("/readyz").has_value(); });
    });
  }

  /// Returns the time from the storm's first LSA until all are acknowledged and show in the root's routes.
  double take(const Storm& storm, Counters& counters) {
    std::atomic<bool> done{false};
    auto latencies = std::async(std::launch::async, [&] {
      Client client(weirs_space_, workload_.root().router);
      return query_until(done, client, workload_.routers());
    });
    const auto start = Clock::now();
    try {
      peer_->inject(Protocol::ospfv2, storm.lsas);
      await("weir acknowledges the storm", [&] { return peer_->neighbors().at(0).retransmissions == 0; });
      counters["acknowledged"] = seconds_since(start);
      peer_->inject(Protocol::ospfv2, storm.marker);
      await("the storm shows in the routes", [&] { return client_.cost_to(kMarker).has_value(); });
    } catch (...) {
      done = true;
      throw;
    }
    const double seconds = seconds_since(start);
    done = true;
    const std::vector<double> queries = latencies.get();
    add_percentiles(counters, "query_", queries);
    counters["queries"] = static_cast<double>(queries.size());
    counters["retransmitted"] = static_cast<double>(peer_->counters().lsas_retransmitted);
    return seconds;
  }

  /// Compares every LSA's identity, sequence number and checksum in the two databases, by sums of their hashes.
  void check_database() {
    const std::hash<std::string> hash;
    std::size_t balance = 0;
    peer_->for_each_lsa([&](const lsdb::Record& record) {
      const tlv::Lsa lsa = record.lsa();
      balance += hash(fmt::format("{} {} {} {:08x} {:04x}", lsa.type(Version::v2), dotted_quad(lsa.id()),
                                  to_string(lsa.advertising_router()), lsa.sequence(), lsa.checksum()));
    });
    std::istringstream rows(client_.get("/api/v1/lsdb?format=tsv").value_or(""));
    std::string area, type, id, router, sequence, age, checksum, rest;
    std::getline(rows, rest);
    while (std::getline(rows >> area >> type >> id >> router >> sequence >> age >> checksum, rest)) {
      balance -= hash(fmt::format("{} {} {} {} {}", type, id, router, sequence, checksum));
    }
    require(balance == 0, "weir has the peer's database");
  }

  void check_routes(const PeerGraph& graph) {
    const auto boost = solved_by_boost(graph);
    const std::uint32_t routers = workload_.routers();
    for (std::uint32_t router = 0; router < routers; router += routers / 100 + 1) {
      require(client_.cost_to(to_string(nth_router_id(router))) == boost->distance(router),
              "weir's costs after the storm are Boost's");
    }
  }

  /// Throws, with weir's log, if weir has exited or either side has dropped the adjacency.
  void check_adjacency() const {
    const std::string log = log_.contents();
    require(!weir_->status(), "weir keeps running:\n" + log);
    require(peer_->adjacencies_lost() == 0 && log.find("from full") == std::string::npos,
            "the adjacency holds:\n" + log);
  }

 private:
  static constexpr speaker::MacAddress kPeersMac{2, 0, 0, 0, 0, 1};

  void await(const std::string& what, const std::function<bool()>& holds) const {
    for (const auto deadline = Clock::now() + kTimeout; !holds(); std::this_thread::sleep_for(10ms)) {
      check_adjacency();
      require(Clock::now() < deadline, what);
    }
  }

  const Workload& workload_;
  testbed::NetworkNamespace peers_space_;
  testbed::NetworkNamespace weirs_space_;
  testbed::MemoryFile log_;
  std::optional<testbed::Peer> peer_;
  std::optional<testbed::Process> weir_;
  Client client_;
};

Measure live(const Workload& workload) {
  return [&workload, storm = std::make_shared<Storm>(workload)](Counters& counters) {
    LiveRun run(workload);
    prepare_free_pages(workload);
    counters["synchronise"] = run.synchronise();
    prepare_free_pages(workload);
    const double seconds = run.take(*storm, counters);
    run.check_database();
    run.check_routes(storm->graph_after);
    run.check_adjacency();
    counters["lsas"] = workload.routers();
    counters["links"] = static_cast<double>(storm->links);
    return seconds;
  };
}

}  // namespace

void add_live_benchmarks(const Workload& workload) {
  if (!workload.can_flood()) return;
  if (const auto reason = testbed::NetworkNamespace::why_unavailable()) {
    std::cerr << "weir_bench: the live benchmark is left out: " << *reason << '\n';
    return;
  }
  add(workload, "live", [&] { return live(workload); });
}

}  // namespace weir::bench
