// The real `weir run` on a veth pair: a database exchange and then a storm, while clients ask for routes. After
// the storm, the brief routes are timed beside slow queries.
#include <fmt/format.h>
#include <httplib.h>

#include <csignal>
#include <future>
#include <iostream>
#include <list>

#include "bench/live_link.hpp"

namespace weir::bench {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using testbed::nth_router_id;

constexpr auto kQueryInterval = 10ms;
/// The last LSA of the storm adds a route to this address, which shows when weir has processed the whole storm.
constexpr std::string_view kMarker = "198.51.100.1";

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
    http_.set_read_timeout(LiveLink::kTimeout);
  }

  /// Returns the reply's body, or nothing unless its status is 200.
  std::optional<std::string> get(const std::string& path) {
    std::optional<std::string> body;
    space_.inside([&] {
      if (auto reply = http_.Get(path); reply && reply->status == 200) body = std::move(reply->body);
    });
    return body;
  }

  int status_of(const std::string& path) {
    int status = 0;
    space_.inside([&] {
      if (const auto reply = http_.Get(path)) status = reply->status;
    });
    return status;
  }

  /// Cuts off the request that another thread is making.
  void hang_up() { http_.stop(); }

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

/// Clients that each ask one question on a fixed schedule, until they are told to stop. Each answer is timed from when
/// its question was due, so a stall counts once for each question that it holds up.
class Pollers {
 public:
  Pollers(const testbed::NetworkNamespace& space, const Workload& workload) : space_(space), workload_(workload) {}
  ~Pollers() { done_ = true; }

  void add(const std::string& name, const std::function<bool(Client&)>& ask) {
    // The clients' schedules are spread out, so that they do not wait for one another.
    const auto start = Clock::now() + latencies_.size() * kQueryInterval / 4;
    latencies_.emplace(name, std::async(std::launch::async, [this, name, ask, start] {
                         Client client(space_, workload_.root().router);
                         std::vector<double> seconds;
                         std::optional<Clock::time_point> end;
                         for (Clock::time_point due = start; !end || due < *end; due += kQueryInterval) {
                           std::this_thread::sleep_until(due);
                           require(ask(client), "weir answers every request of the kind " + name);
                           seconds.push_back(seconds_since(due));
                           if (!end && done_) end = Clock::now();
                         }
                         return seconds;
                       }));
  }
  void add_health_checks(const std::string& name) {
    add(name, [](Client& client) { return client.get("/healthz").has_value(); });
  }
  void add_look_ups(const std::string& name) {
    add(name, [this, random = std::mt19937(1)](Client& client) mutable {
      const auto router = static_cast<std::uint32_t>(random() % workload_.routers());
      return client.cost_to(to_string(nth_router_id(router))).has_value();
    });
  }

  /// Adds each client's percentiles under its name, and returns the number of questions that the last of them asked.
  std::size_t stop(Counters& counters) {
    done_ = true;
    std::size_t questions = 0;
    for (auto& [name, latencies] : latencies_) {
      const std::vector<double> seconds = latencies.get();
      add_percentiles(counters, name + '_', seconds);
      questions = seconds.size();
    }
    return questions;
  }

 private:
  const testbed::NetworkNamespace& space_;
  const Workload& workload_;
  std::atomic<bool> done_ = false;
  std::map<std::string, std::future<std::vector<double>>> latencies_;
};

class LiveRun {
 public:
  explicit LiveRun(const Workload& workload)
      : workload_(workload), link_(workload), client_(link_.space(), workload.root().router) {
    link_.start_weir("--root " + to_string(workload.root().router));
    link_.await("weir listens", [&] { return client_.get("/healthz").has_value(); });
  }

  /// Returns the time from the peer's first Hello until weir is ready, which includes computing the root's routes.
  double synchronise() {
    return seconds_of([&] {
      link_.peer().start();
      link_.await("weir synchronises", [&] { return client_.get("/readyz").has_value(); });
    });
  }

  /// Returns the time from the storm's first LSA until all are acknowledged and show in the root's routes.
  double take(const Storm& storm, Counters& counters) {
    // The first look-up after a link has come or gone looks for a partition, which is not the storm's doing.
    client_.cost_to(kMarker);
    Pollers pollers(link_.space(), workload_);
    pollers.add_health_checks("health");
    pollers.add_look_ups("query");
    const auto start = Clock::now();
    link_.peer().inject(Protocol::ospfv2, storm.lsas);
    link_.await("weir acknowledges the storm", [&] { return link_.peer().neighbors().at(0).retransmissions == 0; });
    counters["acknowledged"] = seconds_since(start);
    link_.peer().inject(Protocol::ospfv2, storm.marker);
    link_.await("the storm shows in the routes", [&] { return client_.cost_to(kMarker).has_value(); });
    const double seconds = seconds_since(start);
    counters["queries"] = static_cast<double>(pollers.stop(counters));
    counters["retransmitted"] = static_cast<double>(link_.peer().counters().lsas_retransmitted);
    return seconds;
  }

  /// Times the brief routes while one client ranks every link and another checks every flagged link, again and again.
  void ask_beside_slow_queries(Counters& counters) {
    const PeerGraph& graph = workload_.peer_graph();
    const std::string gate =
        fmt::format("/api/v1/drains?check&link={}:{}", dotted_quad(graph.vertices[graph.arcs.front().from].id),
                    dotted_quad(graph.vertices[graph.arcs.front().to].id));
    const std::string ranking = fmt::format("/api/v1/whatif/each-link?root={}", to_string(workload_.root().router));
    std::atomic<bool> done = false;
    std::list<Client> slow_clients;
    std::vector<std::future<void>> slow_queries;
    for (const std::string& path : {ranking, std::string("/api/v1/drains?check&summary")}) {
      Client& client = slow_clients.emplace_back(link_.space(), workload_.root().router);
      slow_queries.push_back(std::async(std::launch::async, [&done, &client, path] {
        while (!done) client.status_of(path);
      }));
    }
    Pollers pollers(link_.space(), workload_);
    pollers.add_health_checks("busy_health");
    pollers.add_look_ups("busy_query");
    pollers.add("busy_metrics", [](Client& client) { return client.get("/metrics").has_value(); });
    pollers.add("busy_gate", [&](Client& client) { return std::set{200, 409}.contains(client.status_of(gate)); });
    std::this_thread::sleep_for(workload_.settings().samples * kQueryInterval / 2);
    done = true;
    auto slow_client = slow_clients.begin();
    for (const std::future<void>& query : slow_queries) {
      while (query.wait_for(1ms) != std::future_status::ready) slow_client->hang_up();
      ++slow_client;
    }
    pollers.stop(counters);
  }

  /// Compares every LSA's identity, sequence number and checksum in the two databases, by sums of their hashes.
  void check_database() {
    const std::hash<std::string> hash;
    std::size_t balance = 0;
    link_.peer().for_each_lsa([&](const lsdb::Record& record) {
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

  void check_adjacency() const { link_.check_adjacency(); }

 private:
  const Workload& workload_;
  LiveLink link_;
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
    run.ask_beside_slow_queries(counters);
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
  add_exchange_benchmarks(workload);
  add_reflector_live_benchmarks(workload);
}

}  // namespace weir::bench
