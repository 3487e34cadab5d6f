#include "speaker/pending_list.hpp"

namespace weir::speaker {
namespace {

constexpr std::chrono::milliseconds kShortestTimeout{500};
/// With fewer frames than this in flight, a loss holds up nothing and can wait for the retransmit interval.
constexpr std::size_t kBulkFrames = 16;
constexpr std::uint32_t kReorderingAllowed = 3;
/// After these an entry goes to the back, so that those never answered cannot fill the window.
constexpr std::uint8_t kTriesAtTheFront = 3;
constexpr std::size_t kStepsInARound = 16384;

}  // namespace

PendingList::Entry& PendingList::replace(const LsaId& id, Recency instance, Stage stage) {
  Entry* entry = entries_.find(id);
  if (entry != nullptr) leave_flight(*entry);
  if (entry == nullptr) entry = &entries_.insert(id);
  return *entry = Entry{instance, 0, 0, 0, stage, false};
}

PendingList::Entry& PendingList::add(const LsaId& id, Recency instance, Turn turn) {
  if (turn == Turn::first) {
    queue_.push_front(id);
  } else if (const Entry* entry = entries_.find(id); entry == nullptr || entry->stage != Stage::queued) {
    queue_.push_back(id);
  }
  return replace(id, instance, Stage::queued);
}

void PendingList::hold(const LsaId& id, Recency instance, Timestamp now) {
  replace(id, instance, Stage::held).direct = true;
  held_.push_back({id, now + interval_});
}

void PendingList::leave_flight(const Entry& entry) {
  if (entry.stage != Stage::sent) return;
  Flight& flight = flights_[entry.flight - oldest_flight_];
  if (--flight.unanswered > 0) return;
  frames_in_flight_ -= flight.frames;
  flight = {};
  drop_answered_flights();
}

void PendingList::drop_answered_flights() {
  for (; !flights_.empty() && flights_.front().unanswered == 0; ++oldest_flight_) flights_.pop_front();
}

void PendingList::remove(const LsaId& id) {
  leave_flight(*entries_.find(id));
  entries_.erase(id);
  if (!empty()) return;
  queue_.clear();
  held_.clear();
  oldest_flight_ = newest_answered_ = timeouts_in_a_row_ = 0;
  in_bulk_ = false;
}

void PendingList::answer(const LsaId& id, Timestamp now) {
  // After a second try, nobody can tell which flight was answered.
  if (const Entry& entry = *entries_.find(id); entry.stage == Stage::sent && entry.tries == 1) {
    timeouts_in_a_row_ = 0;
    newest_answered_ = std::max(newest_answered_, entry.flight);
    // How soon a lone LSA is acknowledged says nothing of a storm.
    if (hurried()) answer_time_ = now - flights_[entry.flight - oldest_flight_].sent;
  }
  remove(id);
}

bool PendingList::oldest_flight_overtaken() const {
  return hurried() && !flights_.empty() && oldest_flight_ + kReorderingAllowed <= newest_answered_;
}

Timestamp PendingList::timeout() const {
  if (!hurried()) return interval_;
  return backed_off(std::max<Timestamp>(kShortestTimeout, 2 * answer_time_), timeouts_in_a_row_, interval_);
}

void PendingList::requeue_oldest_flight() {
  Flight& flight = flights_.front();
  for (const LsaId& id : flight.ids) {
    Entry* entry = entries_.find(id);
    if (entry == nullptr || entry->stage != Stage::sent || entry->flight != oldest_flight_) continue;
    entry->stage = Stage::queued;
    entry->direct = true;
    queue_.insert(entry->tries < kTriesAtTheFront ? queue_.begin() : queue_.end(), id);
  }
  frames_in_flight_ -= flight.frames;
  flight.unanswered = 0;
  drop_answered_flights();
}

void PendingList::start_round(Timestamp now) {
  while (oldest_flight_overtaken()) requeue_oldest_flight();
  const auto overdue = [this, sent_by = now - timeout()] {
    return !flights_.empty() && flights_.front().sent <= sent_by;
  };
  if (overdue()) ++timeouts_in_a_row_;
  while (overdue()) requeue_oldest_flight();

  for (std::size_t step = 0; step < kStepsInARound && !held_.empty() && held_.front().until <= now; ++step) {
    if (Entry* entry = entries_.find(held_.front().id); entry != nullptr && entry->stage == Stage::held) {
      entry->stage = Stage::queued;
      queue_.push_back(held_.front().id);
    }
    held_.pop_front();
  }
  steps_left_ = kStepsInARound;
}

std::optional<LsaId> PendingList::next() {
  if (frames_in_flight_ >= kWindow) return std::nullopt;
  for (; !queue_.empty() && steps_left_ > 0; queue_.pop_front()) {
    --steps_left_;
    const Entry* entry = entries_.find(queue_.front());
    if (entry != nullptr && entry->stage == Stage::queued) return queue_.front();
  }
  return std::nullopt;
}

void PendingList::board(Timestamp now) {
  if (!std::exchange(boarding_, true)) flights_.push_back({.sent = now});
  Entry& entry = *entries_.find(queue_.front());
  entry.stage = Stage::sent;
  entry.flight = oldest_flight_ + static_cast<std::uint32_t>(flights_.size() - 1);
  if (entry.tries < UINT8_MAX) ++entry.tries;
  flights_.back().ids.push_back(queue_.front());
  ++flights_.back().unanswered;
  queue_.pop_front();
}

void PendingList::depart(std::size_t frames) {
  boarding_ = false;
  flights_.back().frames = frames;
  frames_in_flight_ += frames;
  in_bulk_ = in_bulk_ || frames_in_flight_ >= kBulkFrames;
}

Timestamp PendingList::deadline() const {
  if ((!queue_.empty() && frames_in_flight_ < kWindow) || oldest_flight_overtaken()) return Timestamp::zero();
  return std::min(flights_.empty() ? Timestamp::max() : flights_.front().sent + timeout(),
                  held_.empty() ? Timestamp::max() : held_.front().until);
}

}  // namespace weir::speaker
