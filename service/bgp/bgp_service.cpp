#include "service/bgp/bgp_service.hpp"

#include <fmt/core.h>

#include <thread>

#include "base/log.hpp"
#include "service/bgp/cost_export.hpp"
#include "service/bgp/link_state_feed.hpp"
#include "service/bgp/topology_export.hpp"

namespace weir::service {

struct BgpService::State {
  State(bgp::Config bgp_config, Engine& engine, BgpSources bgp_sources)
      : config(std::move(bgp_config)), sources(std::move(bgp_sources)) {
    for (const auto& peer : config.peers) statuses.push_back({peer.address, peer.port, "idle", 0, 0, peer.role});
    if (config.has_peer(bgp::Role::consumer)) topology.emplace(config, engine, sources, peers_wakeup);
    if (config.has_peer(bgp::Role::reflector)) costs.emplace(config, engine, sources, peers_wakeup);
  }

  ~State() {
    stop();
    for (std::thread& thread : threads) thread.join();
  }

  /// If any thread fails they all stop, which closes the sessions. Peers are better off with nothing than with a frozen
  /// topology or frozen costs.
  void start(std::function<void()> body) {
    threads.emplace_back([this, body = std::move(body)] {
      try {
        body();
      } catch (const std::exception& error) {
        log_warning(fmt::format("the BGP sessions have stopped: {}", error.what()));
        stop();
        if (sources.feed != nullptr) sources.feed->fail(error.what());
        const std::lock_guard lock(status_mutex);
        failed = true;
      }
    });
  }

  void stop() {
    stopping = true;
    if (topology) topology->rib().wake_writer();
    if (costs) costs->rib().wake_writer();
    peers_wakeup.set();
  }

  void serve_peers() {
    using namespace std::chrono_literals;
    constexpr std::chrono::milliseconds kLongestSleep = 1h;
    std::deque<BgpConnection> connections;
    for (const auto& peer : config.peers) connections.emplace_back(config, peer);
    // `polled` holds each peer's two sockets, then the listener, and then the wake-up descriptor.
    constexpr std::size_t kSocketsPerPeer = std::tuple_size_v<BgpConnection::Interest>;
    std::vector<pollfd> polled(kSocketsPerPeer * connections.size(), {-1});
    polled.insert(polled.end(), {listener.interest(), peers_wakeup.interest()});
    while (!stopping) {
      const Timestamp now = steady_now();
      Timestamp deadline = now + kLongestSleep;
      Descriptor incoming;
      const auto accepted_peer = polled[polled.size() - 2].revents != 0 ? listener.accept(incoming, now) : std::nullopt;
      for (std::size_t peer = 0; peer < connections.size(); ++peer) {
        BgpConnection& connection = connections[peer];
        const auto sockets = std::span(polled).subspan(kSocketsPerPeer * peer).first<kSocketsPerPeer>();
        connection.advance(sockets, now);
        if (accepted_peer == peer) connection.take_incoming(incoming, now);
        deadline = serve(peer, connection, now) ? now : std::min(deadline, connection.deadline());
        std::ranges::copy(connection.interest(), sockets.begin());
      }
      const auto sleep = std::chrono::ceil<std::chrono::milliseconds>(deadline - steady_now());
      polled[polled.size() - 2].revents = polled.back().revents = 0;
      poll(polled.data(), polled.size(), static_cast<int>(std::max(sleep, 0ms).count()));
      if (polled.back().revents != 0) peers_wakeup.clear();
    }
  }

  /// Moves the peer's routes in or out, and updates its status. Returns true if more routes are waiting and the caller
  /// should come back without sleeping.
  bool serve(std::size_t peer, BgpConnection& connection, Timestamp now) {
    const bgp::Role role = config.peers[peer].role;
    SharedRib::Sent sent;
    if (role == bgp::Role::feed) {
      sources.feed->take_from(peer, connection.established());
    } else {
      sent = (role == bgp::Role::consumer ? topology->rib() : costs->rib()).send_to(peer, connection, now);
    }
    const std::lock_guard status_lock(status_mutex);
    statuses[peer].state = connection.state();
    statuses[peer].advertised = sent.held_by_peer;
    statuses[peer].updates_sent = connection.updates_sent();
    return sent.can_send_more;
  }

  const bgp::Config config;
  const BgpSources sources;
  BgpListener listener{config};
  Wakeup peers_wakeup;
  std::optional<TopologyExport> topology;
  std::optional<CostExport> costs;

  std::mutex status_mutex;
  std::vector<BgpPeerStatus> statuses;
  bool failed = false;

  std::atomic<bool> stopping = false;
  std::vector<std::thread> threads;
};

BgpService::BgpService(bgp::Config config, Engine& engine, BgpSources sources)
    : state_(std::make_unique<State>(std::move(config), engine, std::move(sources))) {
  State& state = *state_;
  if (state.topology) state.start([&state] { state.topology->run(state.stopping); });
  if (state.costs) state.start([&state] { state.costs->run(state.stopping); });
  if (!state.config.peers.empty()) state.start([&state] { state.serve_peers(); });
}

BgpService::~BgpService() = default;

std::vector<BgpPeerStatus> BgpService::status() const {
  const std::lock_guard lock(state_->status_mutex);
  std::vector<BgpPeerStatus> statuses = state_->statuses;
  for (std::size_t peer = 0; peer < statuses.size(); ++peer) {
    if (statuses[peer].role == bgp::Role::feed) statuses[peer].received = state_->sources.feed->held_from(peer);
    if (!state_->failed) continue;
    statuses[peer].state = "idle";
    statuses[peer].advertised = 0;
  }
  return statuses;
}

}  // namespace weir::service
