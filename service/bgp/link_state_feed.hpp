// Fills an engine from BGP-LS peers, in place of ports.
//
// The peers' thread only queues each session's UPDATEs. This role's thread merges them (bgp/feed_rib.hpp), turns what
// has changed into LSAs (bgp/feed_originator.hpp), and feeds those to the engine. It makes no LSA while no feed is
// complete, so the last whole database stands meanwhile.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "bgp/feed_originator.hpp"
#include "bgp/session.hpp"
#include "engine/engine.hpp"

namespace weir::service {

class LinkStateFeed {
 public:
  /// Starts the thread, which is then the only one that may feed the engine. The engine must outlive the object.
  LinkStateFeed(const bgp::Config& config, std::uint64_t max_nlri, Engine& engine, std::function<void()> on_news);
  ~LinkStateFeed();

  /// For the peers' thread, after each step of a peer's connection. `session` is null unless it is established. It
  /// blocks while the queue is full.
  void take_from(std::size_t peer, bgp::Session* session);

  // Any thread may call the rest, and none of them waits.
  /// The sessions have stopped for good.
  void fail(const std::string& cause);
  /// A sentence for the user, unless the engine's routes are those of a complete and current feed. Two feeds may differ
  /// for as long as `patience`.
  std::optional<std::string> why_not_synchronised(std::chrono::seconds patience) const;
  /// The complete feeds' peers, where their BGP Identifiers are routers of an area. Changes come from their side of any
  /// partition.
  std::map<DomainId, std::vector<spf::FullNeighbor>> speakers() const;
  std::uint64_t held_from(std::size_t peer) const;
  /// What has been skipped or discarded so far.
  std::vector<std::string> warnings() const;

 private:
  using Clock = std::chrono::steady_clock;
  struct Event {
    enum class Kind : std::uint8_t { established, update, lost };
    Kind kind;
    std::size_t peer;
    Buffer body;
    /// The peer's BGP Identifier, once the session is established.
    RouterId router{};
    Clock::time_point time = Clock::now();
  };
  struct Peer {
    std::string name;
    std::chrono::seconds end_of_rib_wait{};
    RouterId router{};
    /// Set while the session is established and has not sent its End-of-RIB.
    std::optional<Clock::time_point> quiet_since;
  };

  void run();
  bool take_events(std::deque<Event>& events);
  void apply(const Event& event);
  void end_quiet_transfers();
  void publish();

  Engine& engine_;
  std::function<void()> on_news_;
  /// This belongs to the peers' thread.
  std::vector<bool> was_established_;
  // These belong to the role's thread. The RIB's feeds have the peers' numbers.
  std::vector<Peer> peers_;
  bgp::FeedRib rib_;
  bgp::FeedOriginator originator_;

  /// Guards all that follows.
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Event> queue_;
  std::size_t queued_bytes_ = 0;
  /// When the oldest event came that has not reached the engine.
  std::optional<Clock::time_point> behind_since_;
  std::optional<std::string> why_not_synchronised_;
  std::optional<std::string> failure_;
  std::optional<bgp::FeedRib::Dispute> dispute_;
  std::map<DomainId, std::vector<spf::FullNeighbor>> speakers_;
  std::vector<std::uint64_t> held_;
  std::vector<std::string> warnings_;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace weir::service
