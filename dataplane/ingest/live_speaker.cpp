#include "dataplane/ingest/live_speaker.hpp"

#include <utility>

namespace weir::dataplane {
namespace {

/// Past this, nobody is reading.
constexpr std::size_t kMostNews = 100'000;

template <typename Item>
void keep(std::vector<Item>& kept, std::vector<Item>& fresh) {
  if (kept.size() < kMostNews) std::move(fresh.begin(), fresh.end(), std::back_inserter(kept));
}

}  // namespace

LiveSpeaker::LiveSpeaker(speaker::Config config, lsdb::Store& store, Surroundings surroundings)
    : surroundings_(std::move(surroundings)), speaker_(std::move(config), store, surroundings_.clock()) {}

void LiveSpeaker::start() {
  const std::lock_guard lock(mutex_);
  started_ = true;
  timers_ = std::thread([this] { keep_time(); });
}

LiveSpeaker::~LiveSpeaker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  earlier_deadline_.notify_one();
  if (timers_.joinable()) timers_.join();
}

void LiveSpeaker::keep_time() try {
  pthread_setname_np(pthread_self(), "weir-speaker");
  // The shortest wait lets the others have the mutex when the speaker always has work.
  constexpr Timestamp kShortest = std::chrono::microseconds(50), kLongest = std::chrono::seconds(1);
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    advance(surroundings_.clock());
    const Timestamp now = surroundings_.clock();
    alarm_ = std::clamp(speaker_.next_deadline(), now + kShortest, now + kLongest);
    earlier_deadline_.wait_for(lock, alarm_ - now);
  }
} catch (...) {
  surroundings_.on_failure(std::current_exception());
}

void LiveSpeaker::use(const std::function<void(speaker::Speaker&, Timestamp)>& work) {
  const std::lock_guard lock(mutex_);
  const Timestamp now = surroundings_.clock();
  work(speaker_, now);
  advance(now);
  if (speaker_.next_deadline() >= alarm_) return;
  alarm_ = Timestamp::min();
  earlier_deadline_.notify_one();
}

void LiveSpeaker::advance(Timestamp now) {
  if (!started_) return;
  speaker_.advance(now);
  speaker::Output output = speaker_.take_output();
  send(output.frames);
  if (output.store_changed) surroundings_.on_store_changed();
  if (output.events.empty() && output.warnings.empty() && output.notices.empty()) return;
  events_ += output.events.size() + output.notices.size();
  keep(news_.events, output.events);
  keep(news_.warnings, output.warnings);
  keep(news_.notices, output.notices);
  surroundings_.on_news();
}

void LiveSpeaker::send(std::span<const speaker::Output::Frame> frames) {
  while (!frames.empty()) {
    const std::uint32_t port = frames.front().port;
    for (run_.clear(); !frames.empty() && frames.front().port == port; frames = frames.subspan(1)) {
      run_.emplace_back(frames.front().bytes);
    }
    frames_unsent_ += run_.size() - surroundings_.transmit(port, run_);
  }
}

LiveSpeaker::News LiveSpeaker::take_news() {
  const std::lock_guard lock(mutex_);
  return std::exchange(news_, {});
}

LiveSpeaker::Standing LiveSpeaker::standing() const {
  const std::lock_guard lock(mutex_);
  return {speaker_.why_not_synchronised(), events_};
}

std::set<speaker::FloodingScope> LiveSpeaker::deaf_scopes() const {
  const std::lock_guard lock(mutex_);
  return speaker_.deaf_scopes();
}

std::vector<speaker::NeighborStatus> LiveSpeaker::neighbors() const {
  const std::lock_guard lock(mutex_);
  return speaker_.neighbors();
}

speaker::Counters LiveSpeaker::counters() const {
  const std::lock_guard lock(mutex_);
  speaker::Counters counters = speaker_.counters();
  counters.refused["port_busy"] = frames_unsent_;
  return counters;
}

}  // namespace weir::dataplane
