#include "service/bgp/link_state_feed.hpp"

#include <fmt/core.h>

#include "base/log.hpp"
#include "dataplane/packet/framer.hpp"

namespace weir::service {
namespace {

constexpr std::size_t kMostQueuedBytes = 16 << 20;
/// Answers are called current only while UPDATEs reach the engine within this time.
constexpr std::chrono::seconds kLongestLag{2};
constexpr std::chrono::seconds kSilenceBeforeHint{30};

}  // namespace

LinkStateFeed::LinkStateFeed(const bgp::Config& config, std::uint64_t max_nlri, Engine& engine,
                             std::function<void()> on_news)
    : engine_(engine),
      on_news_(std::move(on_news)),
      was_established_(config.peers.size()),
      rib_(config.identifiers, max_nlri),
      held_(config.peers.size()) {
  for (const bgp::PeerConfig& peer : config.peers) {
    peers_.push_back({name_of(peer), peer.end_of_rib_wait});
    rib_.add_feed(peers_.back().name);
  }
  why_not_synchronised_ = rib_.why_not_synchronised();
  thread_ = std::thread([this] {
    try {
      run();
    } catch (const std::exception& error) {
      log_warning(fmt::format("the BGP-LS feed has stopped: {}", error.what()));
      fail(error.what());
    }
  });
}

LinkStateFeed::~LinkStateFeed() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void LinkStateFeed::take_from(std::size_t peer, bgp::Session* session) {
  const bool is_established = session != nullptr;
  std::vector<Buffer> updates = is_established ? session->take_updates() : std::vector<Buffer>();
  if (is_established == was_established_[peer] && updates.empty()) return;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return queued_bytes_ < kMostQueuedBytes || failure_; });
  if (failure_) return;
  if (is_established != was_established_[peer])
    queue_.push_back({is_established ? Event::Kind::established : Event::Kind::lost,
                      peer,
                      {},
                      is_established ? session->peer_router() : RouterId{}});
  was_established_[peer] = is_established;
  for (Buffer& body : updates) {
    queued_bytes_ += body.size();
    queue_.push_back({Event::Kind::update, peer, std::move(body)});
  }
  if (!behind_since_) behind_since_ = queue_.front().time;
  changed_.notify_all();
}

void LinkStateFeed::run() {
  for (std::deque<Event> events; take_events(events); events.clear()) {
    for (const Event& event : events) apply(event);
    end_quiet_transfers();
    publish();
  }
}

/// Waits for events, or for the time to look at quiet sessions. Returns false if the thread should stop.
bool LinkStateFeed::take_events(std::deque<Event>& events) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::milliseconds(250), [this] { return stopping_ || !queue_.empty(); });
  events.swap(queue_);
  queued_bytes_ = 0;
  changed_.notify_all();
  return !stopping_;
}

void LinkStateFeed::apply(const Event& event) {
  Peer& peer = peers_[event.peer];
  if (event.kind == Event::Kind::lost) {
    peer.quiet_since.reset();
    return rib_.lose(event.peer);
  }
  if (event.kind == Event::Kind::established) peer.router = event.router;
  const bool was_complete = rib_.has_sent_end_of_rib(event.peer);
  // The session has read the UPDATE once already, and would have ended at a fault.
  if (event.kind == Event::Kind::update)
    rib_.apply(event.peer, std::get<bgp::LinkStateUpdate>(bgp::read_link_state_update(event.body)));
  if (was_complete) return;
  const bool is_complete = rib_.has_sent_end_of_rib(event.peer);
  peer.quiet_since = is_complete ? std::nullopt : std::optional(event.time);
  if (is_complete)
    log_info(fmt::format("{}: received the whole topology, {} NLRI", peer.name, rib_.held_from(event.peer)));
}

void LinkStateFeed::end_quiet_transfers() {
  for (std::size_t number = 0; number < peers_.size(); ++number) {
    Peer& peer = peers_[number];
    const bool may_assume = peer.end_of_rib_wait.count() != 0;
    if (!peer.quiet_since ||
        Clock::now() < *peer.quiet_since + (may_assume ? peer.end_of_rib_wait : kSilenceBeforeHint))
      continue;
    {
      // The peer has not been quiet if its UPDATEs are waiting in the queue.
      const std::lock_guard lock(mutex_);
      if (!queue_.empty()) return;
    }
    if (may_assume && rib_.held_from(number) == 0) continue;
    peer.quiet_since.reset();
    if (may_assume) {
      rib_.apply(number, {.is_end_of_rib = true});
      log_info(fmt::format("{}: has fallen quiet after {} NLRI, which are taken as whole", peer.name,
                           rib_.held_from(number)));
    } else {
      log_warning(
          peer.name +
          ": has fallen quiet with no End-of-RIB. Turn on graceful restart at the peer, or set end_of_rib_wait");
    }
  }
}

void LinkStateFeed::publish() {
  std::optional<std::string> why = rib_.why_not_synchronised();
  std::unique_lock lock(mutex_);
  const bool was_synchronised = !why_not_synchronised_;
  // Bad news goes out before the LSAs that come with it, and good news after them.
  if (why) why_not_synchronised_ = why;
  lock.unlock();

  if (rib_.has_complete_feed()) {
    dataplane::DomainFramer framer(engine_.clock(), [this](const dataplane::Frame& frame) { engine_.feed(frame); });
    originator_.follow(rib_, [&](DomainId domain, AreaId area, Bytes lsa) { framer.add(domain, area, lsa); });
    framer.flush();
    engine_.flush();
  }
  if (!why) why = originator_.why_incomplete();
  if (!why && !was_synchronised) engine_.sync();
  std::vector<std::string> warnings = rib_.remarks();
  std::map<DomainId, std::vector<spf::FullNeighbor>> speakers;
  for (std::size_t peer = 0; peer < peers_.size(); ++peer) {
    if (auto damage = rib_.damage_of(peer)) warnings.push_back(std::move(*damage));
    if (!rib_.has_sent_end_of_rib(peer)) continue;
    for (const auto& [domain, area] : rib_.areas_of(peer, peers_[peer].router))
      speakers[domain].push_back({area, peers_[peer].router});
  }
  std::optional<bgp::FeedRib::Dispute> dispute = rib_.find_dispute(Clock::now().time_since_epoch());

  lock.lock();
  dispute_ = std::move(dispute);
  speakers_ = std::move(speakers);
  why_not_synchronised_ = why;
  behind_since_ = queue_.empty() ? std::nullopt : std::optional(queue_.front().time);
  warnings_ = std::move(warnings);
  for (std::size_t peer = 0; peer < peers_.size(); ++peer) held_[peer] = rib_.held_from(peer);
  lock.unlock();
  if (was_synchronised == why.has_value()) on_news_();
}

void LinkStateFeed::fail(const std::string& cause) {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = "the BGP-LS feed has stopped: " + cause;
  changed_.notify_all();
}

std::optional<std::string> LinkStateFeed::why_not_synchronised(std::chrono::seconds patience) const {
  const std::lock_guard lock(mutex_);
  if (failure_) return failure_;
  if (!why_not_synchronised_ && behind_since_ && Clock::now() > *behind_since_ + kLongestLag)
    return "weir is still working through the BGP-LS feed's UPDATEs";
  if (!why_not_synchronised_ && dispute_ && Clock::now().time_since_epoch() > dispute_->since + patience)
    return dispute_->sentence;
  return why_not_synchronised_;
}

std::map<DomainId, std::vector<spf::FullNeighbor>> LinkStateFeed::speakers() const {
  const std::lock_guard lock(mutex_);
  return speakers_;
}

std::uint64_t LinkStateFeed::held_from(std::size_t peer) const {
  const std::lock_guard lock(mutex_);
  return held_.at(peer);
}

std::vector<std::string> LinkStateFeed::warnings() const {
  const std::lock_guard lock(mutex_);
  return warnings_;
}

}  // namespace weir::service
