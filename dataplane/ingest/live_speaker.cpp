#include "dataplane/ingest/live_speaker.hpp"

#include <utility>

namespace weir::dataplane {
namespace {

/// A queue this long means that nobody is taking the news, so further items are discarded.
constexpr std::size_t kMaxQueuedNews = 100'000;
constexpr std::chrono::milliseconds kStatusInterval{100};

template <typename Item>
void keep(std::vector<Item>& kept, std::vector<Item>& fresh) {
  if (kept.size() < kMaxQueuedNews) std::move(fresh.begin(), fresh.end(), std::back_inserter(kept));
}

}  // namespace

LiveSpeaker::LiveSpeaker(speaker::Config config, lsdb::Store& store, Callbacks callbacks)
    : callbacks_(std::move(callbacks)), speaker_(std::move(config), store, callbacks_.clock()) {}

void LiveSpeaker::start() {
  const std::lock_guard lock(mutex_);
  started_ = true;
  timers_ = std::thread([this] { run_timers(); });
}

LiveSpeaker::~LiveSpeaker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  earlier_deadline_.notify_one();
  if (timers_.joinable()) timers_.join();
}

void LiveSpeaker::run_timers() try {
  pthread_setname_np(pthread_self(), "weir-speaker");
  // The minimum wait lets other threads have the mutex even when the speaker always has work.
  constexpr Timestamp kMinWait = std::chrono::microseconds(50), kMaxWait = std::chrono::seconds(1);
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    advance(callbacks_.clock());
    const Timestamp now = callbacks_.clock();
    timer_due_ = std::clamp(speaker_.next_deadline(), now + kMinWait, now + kMaxWait);
    earlier_deadline_.wait_for(lock, timer_due_ - now);
  }
} catch (...) {
  callbacks_.on_failure(std::current_exception());
}

void LiveSpeaker::use(const std::function<void(speaker::Speaker&, Timestamp)>& work) {
  const std::lock_guard lock(mutex_);
  const Timestamp now = callbacks_.clock();
  work(speaker_, now);
  advance(now);
  if (speaker_.next_deadline() >= timer_due_) return;
  timer_due_ = Timestamp::min();
  earlier_deadline_.notify_one();
}

void LiveSpeaker::set_keys(std::size_t interface, std::vector<speaker::Key> keys) {
  const std::lock_guard no_screening(keys_mutex_);
  use([&](speaker::Speaker& speaker, Timestamp /*now*/) { speaker.set_keys(interface, std::move(keys)); });
}

void LiveSpeaker::advance(Timestamp now) {
  if (!started_) return;
  speaker_.advance(now);
  speaker::Output output = speaker_.take_output();
  send(output.frames);
  if (output.store_changed) callbacks_.on_store_changed();
  const bool has_news = !output.events.empty() || !output.warnings.empty() || !output.notices.empty();
  events_ += output.events.size() + output.notices.size();
  if (has_news || now >= next_status_) {
    last_status_ = read_status();
    next_status_ = now + kStatusInterval;
  }
  if (!has_news) return;
  keep(news_.events, output.events);
  keep(news_.warnings, output.warnings);
  keep(news_.notices, output.notices);
  callbacks_.on_news();
}

void LiveSpeaker::send(std::span<const speaker::Output::Frame> frames) {
  while (!frames.empty()) {
    const std::uint32_t port = frames.front().port;
    for (run_.clear(); !frames.empty() && frames.front().port == port; frames = frames.subspan(1)) {
      run_.emplace_back(frames.front().bytes);
    }
    frames_unsent_ += run_.size() - callbacks_.transmit(port, run_);
  }
}

LiveSpeaker::News LiveSpeaker::take_news() {
  const std::lock_guard lock(mutex_);
  return std::exchange(news_, {});
}

LiveSpeaker::SyncStatus LiveSpeaker::sync_status() const {
  const std::lock_guard lock(mutex_);
  return {speaker_.why_not_synchronised(), events_};
}

std::set<speaker::FloodingScope> LiveSpeaker::disconnected_scopes() const {
  const std::lock_guard lock(mutex_);
  return speaker_.disconnected_scopes();
}

std::vector<speaker::NeighborStatus> LiveSpeaker::neighbors() const {
  const std::lock_guard lock(mutex_);
  return speaker_.neighbors();
}

speaker::Counters LiveSpeaker::counters() const {
  const std::lock_guard lock(mutex_);
  return read_counters();
}

std::shared_ptr<const LiveSpeaker::Status> LiveSpeaker::status() const {
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) last_status_ = read_status();
  return last_status_;
}

std::shared_ptr<const LiveSpeaker::Status> LiveSpeaker::read_status() const {
  return std::make_shared<const Status>(
      Status{{speaker_.why_not_synchronised(), events_}, speaker_.neighbors(), read_counters()});
}

speaker::Counters LiveSpeaker::read_counters() const {
  speaker::Counters counters = speaker_.counters();
  counters.refused["port_busy"] = frames_unsent_;
  return counters;
}

}  // namespace weir::dataplane
