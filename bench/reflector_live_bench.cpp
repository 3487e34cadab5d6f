// The real `weir run` between an OSPF neighbour and a route reflector: the time from a shutdown's LSA to the last
// UPDATE of the costs that it moves.
#include <fmt/format.h>

#include "bench/live_link.hpp"
#include "bgp/costs.hpp"
#include "testbed/lab/cost_sink.hpp"

namespace weir::bench {
namespace {

using namespace std::chrono_literals;
using testbed::nth_router_id;

constexpr std::uint32_t kGroups = 100, kNextHops = 1000;

class ReflectorRun {
 public:
  explicit ReflectorRun(const Workload& workload)
      : workload_(workload), flood_(workload.flood_into(unsent_)), link_(workload) {
    link_.space().inside([&] { sink_.emplace(); });
    link_.start(
        fmt::format("exec '{}' run --interface wire --address 192.0.2.2/30 --router-id 192.0.2.2 --hello {} "
                    "--dead {} --config /dev/stdin <<END\n{}END\n",
                    WEIR_PROGRAM, LiveLink::kHello.count(), LiveLink::kDead.count(), configuration()));
    link_.peer().start();
    link_.await("weir sends its costs", [&] { return sink_->counts().ends_of_rib != 0; });
    await_quiet();
    check_costs();
  }

  // The roots and the next hops are spread over the routers.
  std::uint32_t root(std::uint32_t group) const { return group * (workload_.routers() / kGroups); }
  std::uint32_t next_hop(std::uint32_t number) const { return number * (workload_.routers() / kNextHops) + 1; }

  /// Shuts down the router's cheapest link. Returns the seconds to the last UPDATE, and the number of costs that moved.
  std::pair<double, std::size_t> shut_down_at(std::uint32_t router) {
    const auto ends = flood_->wiring().ends_of(testbed::NodeId{router});
    const auto cheapest =
        std::ranges::min_element(ends, {}, [&](testbed::EndId end) { return flood_->network()[end].cost; });
    unsent_ = {};
    flood_->shut_down({&*cheapest, 1});
    const Buffer lsas = lsas_in(unsent_);
    const testbed::CostSink::Counts before = sink_->counts();
    const auto start = std::chrono::steady_clock::now();
    link_.peer().inject(Protocol::ospfv2, lsas);
    await_quiet();
    const testbed::CostSink::Counts after = sink_->counts();
    return {std::chrono::duration<double>(after.last_update - start).count(), after.announced - before.announced};
  }

  void check_costs() const {
    const PeerGraph graph = workload_.peer_graph_after(flood_->wiring());
    const std::unique_ptr<BoostPeer> boost = make_boost(graph);
    testbed::CostSink::Costs wanted;
    for (std::uint32_t group = 0; group < kGroups; ++group) {
      boost->run_from(root(group), "dijkstra");
      const std::uint32_t community = bgp::community_of_group(0, fmt::format("g{}", group)).back();
      for (std::uint32_t number = 0; number < kNextHops; ++number) {
        wanted[{community, {Address::ipv4(raw(nth_router_id(next_hop(number)))), 32}}] =
            static_cast<std::uint32_t>(boost->distance(next_hop(number)).value());
      }
    }
    require(sink_->costs() == wanted, "the reflector has Boost's costs");
    link_.check_adjacency();
  }

 private:
  /// The back-off is off, since the shutdowns come far closer together than an operator's would.
  std::string configuration() const {
    std::string text = fmt::format(
        "[spf]\nshort_delay_ms = 0\nlong_delay_ms = 0\n[bgp]\nas = {}\n"
        "[[bgp.peer]]\naddress = '127.0.0.1'\nport = {}\nrole = 'reflector'\n[reflection]\nnexthops = [",
        testbed::CostSink::kAs, sink_->port());
    for (std::uint32_t number = 0; number < kNextHops; ++number)
      text += fmt::format("'{}',", to_string(nth_router_id(next_hop(number))));
    text += "]\n";
    for (std::uint32_t group = 0; group < kGroups; ++group)
      text += fmt::format("[[reflection.group]]\nname = 'g{}'\nroot = '{}'\n", group,
                          to_string(nth_router_id(root(group))));
    return text;
  }

  void await_quiet() const {
    for (std::size_t seen = SIZE_MAX; std::exchange(seen, sink_->counts().updates) != sink_->counts().updates;)
      std::this_thread::sleep_for(250ms);
  }

  const Workload& workload_;
  Frames unsent_;
  std::unique_ptr<testbed::Flood> flood_;
  LiveLink link_;
  std::optional<testbed::CostSink> sink_;
};

double time_updates(const Workload& workload, Counters& counters) {
  ReflectorRun run(workload);
  const auto samples =
      static_cast<std::uint32_t>(std::clamp<std::size_t>(workload.settings().samples / 40, 3, kGroups));
  double median = 0;
  for (const std::string place : {"root_", "next_hop_"}) {
    std::vector<double> seconds;
    std::vector<double> costs;
    for (std::uint32_t sample = 0; sample < samples; ++sample) {
      const auto [time, moved] = run.shut_down_at(place == "root_" ? run.root(sample) : run.next_hop(sample));
      if (moved == 0) continue;
      seconds.push_back(time);
      costs.push_back(static_cast<double>(moved));
    }
    require(!seconds.empty(), "shutdowns move costs");
    run.check_costs();
    counters[place + "costs"] = percentile(costs, 50);
    median = add_percentiles(counters, place, seconds);
  }
  counters["groups"] = kGroups;
  counters["next_hops"] = kNextHops;
  return median;
}

}  // namespace

void add_reflector_live_benchmarks(const Workload& workload) {
  if (workload.routers() < 2 * kNextHops) return;
  add(workload, "reflector/updates", 1,
      [&]() -> Measure { return [&](Counters& counters) { return time_updates(workload, counters); }; });
}

}  // namespace weir::bench
