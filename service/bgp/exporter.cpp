#include "service/bgp/exporter.hpp"

#include <fmt/core.h>

#include <thread>

#include "base/log.hpp"
#include "base/wakeup.hpp"
#include "service/bgp/connection.hpp"
#include "service/bgp/reader.hpp"

namespace weir::service {
namespace {

using namespace std::chrono_literals;
using Stage = SharedRib::Stage;

/// A peer is given up to this many routes each time its socket has accepted the previous ones. There is no other
/// pacing: a slow peer's changes wait in the RIB, where repeated changes to a route merge.
constexpr std::size_t kRoutesPerSend = 512;
constexpr std::chrono::milliseconds kSynchronisedPoll = 100ms;
constexpr std::chrono::milliseconds kWithdrawalPoll = 500ms;
constexpr std::chrono::milliseconds kLongestSleep = 1h;

Timestamp steady_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

}  // namespace

/// The reader thread runs read_engine(), and the peers' thread runs serve_peers().
struct BgpExporter::State {
  State(bgp::Config bgp_config, Engine& source, std::function<bool()> is_synchronised, ScopeLister list_scopes)
      : config(std::move(bgp_config)),
        engine(source),
        synchronised(std::move(is_synchronised)),
        disconnected_scopes(std::move(list_scopes)) {
    for (const auto& peer : config.peers) statuses.push_back({peer.address, peer.port, "idle"});
  }

  ~State() {
    stop();
    for (std::thread& thread : threads) thread.join();
    if (subscription) engine.unsubscribe(*subscription);
  }

  void start(void (State::*body)()) {
    threads.emplace_back([this, body] { stop_if_it_throws([&] { (this->*body)(); }); });
  }

  /// Both threads then stop, which closes the sessions. Peers are better off with no topology than with a frozen one.
  void stop_if_it_throws(const std::function<void()>& work) try { work(); } catch (const std::exception& error) {
    log_warning(fmt::format("the BGP-LS export has stopped: {}", error.what()));
    stop();
    const std::lock_guard lock(status_mutex);
    failed = true;
  }

  void stop() {
    stopping = true;
    reader_wakeup.notify();
    peers_wakeup.set();
  }

  void read_engine() {
    BgpReader reader(config, engine, withdrawals, backlog, shared);
    while (!stopping) {
      const bool waiting = !admit_peers();
      update_withdrawals();
      const bool busy = reader.read_chunk();
      if (!busy) {
        const std::lock_guard lock(shared.mutex);
        std::ranges::replace(shared.stages, Stage::initial_export, Stage::end_of_rib_due);
      }
      peers_wakeup.set();
      if (!busy) reader_wakeup.wait(waiting ? kSynchronisedPoll : kWithdrawalPoll);
    }
  }

  /// Marks a whole domain dirty when one of its flooding scopes is withdrawn or comes back. The reader then drops or
  /// restores that scope's routes as it encodes the domain again.
  void update_withdrawals() {
    const Timestamp now = steady_now();
    if (!subscription || !disconnected_scopes || now < next_withdrawal_check) return;
    next_withdrawal_check = now + kWithdrawalPoll;
    for (const DomainId id : withdrawals.update(disconnected_scopes(), now)) {
      // The LSAs from a restored adjacency may still be waiting for their batch.
      engine.catch_up(id.instance);
      engine.read_domain(id, [&](const spf::Domain& domain) { backlog.add_all(id, domain); });
    }
  }

  /// Attaches the waiting peers to the RIB if the database is synchronised. Returns false if they must go on waiting.
  bool admit_peers() {
    {
      const std::lock_guard lock(shared.mutex);
      if (std::ranges::count(shared.stages, Stage::waiting) == 0) return true;
    }
    if (!synchronised()) return false;
    if (!subscription) subscribe_to_engine();
    const std::lock_guard lock(shared.mutex);
    for (std::size_t peer = 0; peer < shared.stages.size(); ++peer) {
      if (shared.stages[peer] != Stage::waiting) continue;
      shared.rib.attach(peer, config.peers[peer].default_routes);
      shared.stages[peer] = Stage::initial_export;
    }
    return true;
  }

  /// Subscribes to changes, and marks the whole topology dirty. This is deferred until a peer needs the topology, so
  /// that the export does not slow the first database exchange.
  void subscribe_to_engine() {
    subscription = engine.subscribe([this](const Update& update) {
      if (!stopping) stop_if_it_throws([&] { backlog.add(engine, update); });
      reader_wakeup.notify();
    });
    for (const DomainId id : engine.domains()) {
      engine.read_domain(id, [&](const spf::Domain& domain) { backlog.add_all(id, domain); });
    }
  }

  void serve_peers() {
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
        deadline = send_routes(peer, connection, now) ? now : std::min(deadline, connection.deadline());
        std::ranges::copy(connection.interest(), sockets.begin());
      }
      const auto sleep = std::chrono::ceil<std::chrono::milliseconds>(deadline - steady_now());
      polled[polled.size() - 2].revents = polled.back().revents = 0;
      poll(polled.data(), polled.size(), static_cast<int>(std::max(sleep, 0ms).count()));
      if (polled.back().revents != 0) peers_wakeup.clear();
    }
  }

  /// Updates the peer's stage and status, and sends it the next routes if its output buffer is empty. Returns true if
  /// more routes are waiting and the caller should come back without sleeping.
  bool send_routes(std::size_t peer, BgpConnection& connection, Timestamp now) {
    bgp::Session* session = connection.established();
    const bool has_room = session != nullptr && session->output().empty();
    std::unique_lock lock(shared.mutex);
    Stage& stage = shared.stages[peer];
    if ((session == nullptr) != (stage == Stage::down)) {
      shared.rib.detach(peer);
      stage = session != nullptr ? Stage::waiting : Stage::down;
      reader_wakeup.notify();
    }
    bgp::Changes changes = shared.rib.take(peer, has_room ? kRoutesPerSend : 0);
    const bool more = shared.rib.has_work(peer);
    const bool at_end = stage == Stage::end_of_rib_due && !more;
    if (at_end) stage = Stage::incremental;
    const std::size_t held = shared.rib.held_by(peer);
    lock.unlock();

    if (session != nullptr) session->send(std::move(changes), now);
    if (at_end) {
      session->send_end_of_rib(now);
      log_info(fmt::format("{}: sent the whole topology, {} NLRI", connection.name(), held));
    }
    const std::lock_guard status_lock(status_mutex);
    statuses[peer].state = connection.state();
    statuses[peer].advertised = held;
    statuses[peer].updates_sent = connection.updates_sent();
    return has_room && more;
  }

  const bgp::Config config;
  Engine& engine;
  const std::function<bool()> synchronised;
  const ScopeLister disconnected_scopes;

  BgpListener listener{config};
  BgpWithdrawals withdrawals{config.withdraw_after};
  Timestamp next_withdrawal_check{};
  BgpBacklog backlog;
  SharedRib shared{config.peers.size()};
  ReaderWakeup reader_wakeup;
  Wakeup peers_wakeup;
  std::optional<SubscriptionId> subscription;

  std::mutex status_mutex;
  std::vector<BgpPeerStatus> statuses;
  bool failed = false;

  std::atomic<bool> stopping = false;
  std::vector<std::thread> threads;
};

BgpExporter::BgpExporter(bgp::Config config, Engine& engine, std::function<bool()> synchronised,
                         ScopeLister disconnected_scopes)
    : state_(
          std::make_unique<State>(std::move(config), engine, std::move(synchronised), std::move(disconnected_scopes))) {
  if (state_->config.peers.empty()) return;
  state_->start(&State::read_engine);
  state_->start(&State::serve_peers);
}

BgpExporter::~BgpExporter() = default;

std::vector<BgpPeerStatus> BgpExporter::status() const {
  const std::lock_guard lock(state_->status_mutex);
  std::vector<BgpPeerStatus> statuses = state_->statuses;
  if (state_->failed) {
    for (BgpPeerStatus& peer : statuses) peer = {peer.address, peer.port, "idle", 0, peer.updates_sent};
  }
  return statuses;
}

}  // namespace weir::service
