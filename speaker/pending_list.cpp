#include "speaker/pending_list.hpp"

namespace weir::speaker {
namespace {

constexpr std::chrono::milliseconds kMinTimeout{500};
/// With fewer frames than this in flight, a loss holds up nothing and can wait for the retransmit interval.
constexpr std::size_t kBulkFrames = 16;
/// A packet counts as lost once a packet sent this many later has been answered.
constexpr std::uint32_t kReorderingAllowed = 3;
/// After this many tries an entry is requeued at the back, so that LSAs which are never answered cannot fill the
/// window.
constexpr std::uint8_t kTriesAtTheFront = 3;
/// Bounds the work of one round, so that a long list does not delay a Hello.
constexpr std::size_t kStepsPerRound = 16384;

}  // namespace

PendingList::Entry& PendingList::replace(const LsaId& id, Recency instance, Stage stage) {
  Entry* entry = entries_.find(id);
  if (entry != nullptr) remove_from_packet(*entry);
  if (entry == nullptr) entry = &entries_.insert(id);
  return *entry = Entry{instance, 0, 0, 0, stage, false};
}

PendingList::Entry& PendingList::add(const LsaId& id, Recency instance, Position position) {
  if (position == Position::front) {
    queue_.push_front(id);
  } else if (const Entry* entry = entries_.find(id); entry == nullptr || entry->stage != Stage::queued) {
    queue_.push_back(id);
  }
  return replace(id, instance, Stage::queued);
}

void PendingList::defer(const LsaId& id, Recency instance, Timestamp now) {
  replace(id, instance, Stage::deferred).unicast = true;
  deferred_.push_back({id, now + interval_});
}

void PendingList::remove_from_packet(const Entry& entry) {
  if (entry.stage != Stage::sent) return;
  SentPacket& packet = in_flight_[entry.packet - oldest_packet_];
  if (--packet.unanswered > 0) return;
  frames_in_flight_ -= packet.frames;
  packet = {};
  drop_answered_packets();
}

void PendingList::drop_answered_packets() {
  for (; !in_flight_.empty() && in_flight_.front().unanswered == 0; ++oldest_packet_) in_flight_.pop_front();
}

void PendingList::remove(const LsaId& id) {
  remove_from_packet(*entries_.find(id));
  entries_.erase(id);
  if (!empty()) return;
  queue_.clear();
  deferred_.clear();
  oldest_packet_ = newest_answered_ = timeouts_in_a_row_ = 0;
  in_bulk_ = false;
}

void PendingList::answer(const LsaId& id, Timestamp now) {
  // After a retransmission it is unclear which packet was answered, so nothing is measured (Karn's algorithm).
  if (const Entry& entry = *entries_.find(id); entry.stage == Stage::sent && entry.tries == 1) {
    timeouts_in_a_row_ = 0;
    newest_answered_ = std::max(newest_answered_, entry.packet);
    // The time taken to acknowledge a lone LSA does not predict the time taken in a storm.
    if (fast_retransmit()) answer_time_ = now - in_flight_[entry.packet - oldest_packet_].sent;
  }
  remove(id);
}

bool PendingList::oldest_packet_lost() const {
  return fast_retransmit() && !in_flight_.empty() && oldest_packet_ + kReorderingAllowed <= newest_answered_;
}

Timestamp PendingList::timeout() const {
  if (!fast_retransmit()) return interval_;
  return backed_off(std::max<Timestamp>(kMinTimeout, 2 * answer_time_), timeouts_in_a_row_, interval_);
}

void PendingList::requeue_oldest_packet() {
  SentPacket& packet = in_flight_.front();
  for (const LsaId& id : packet.ids) {
    Entry* entry = entries_.find(id);
    if (entry == nullptr || entry->stage != Stage::sent || entry->packet != oldest_packet_) continue;
    entry->stage = Stage::queued;
    entry->unicast = true;
    queue_.insert(entry->tries < kTriesAtTheFront ? queue_.begin() : queue_.end(), id);
  }
  frames_in_flight_ -= packet.frames;
  packet.unanswered = 0;
  drop_answered_packets();
}

void PendingList::start_round(Timestamp now) {
  while (oldest_packet_lost()) requeue_oldest_packet();
  const auto overdue = [this, sent_by = now - timeout()] {
    return !in_flight_.empty() && in_flight_.front().sent <= sent_by;
  };
  if (overdue()) ++timeouts_in_a_row_;
  while (overdue()) requeue_oldest_packet();

  for (std::size_t step = 0; step < kStepsPerRound && !deferred_.empty() && deferred_.front().until <= now; ++step) {
    if (Entry* entry = entries_.find(deferred_.front().id); entry != nullptr && entry->stage == Stage::deferred) {
      entry->stage = Stage::queued;
      queue_.push_back(deferred_.front().id);
    }
    deferred_.pop_front();
  }
  steps_left_ = kStepsPerRound;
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

void PendingList::add_next_to_packet(Timestamp now) {
  if (!std::exchange(filling_packet_, true)) in_flight_.push_back({.sent = now});
  Entry& entry = *entries_.find(queue_.front());
  entry.stage = Stage::sent;
  entry.packet = oldest_packet_ + static_cast<std::uint32_t>(in_flight_.size() - 1);
  if (entry.tries < UINT8_MAX) ++entry.tries;
  in_flight_.back().ids.push_back(queue_.front());
  ++in_flight_.back().unanswered;
  queue_.pop_front();
}

void PendingList::finish_packet(std::size_t frames) {
  filling_packet_ = false;
  in_flight_.back().frames = frames;
  frames_in_flight_ += frames;
  in_bulk_ = in_bulk_ || frames_in_flight_ >= kBulkFrames;
}

Timestamp PendingList::deadline() const {
  if ((!queue_.empty() && frames_in_flight_ < kWindow) || oldest_packet_lost()) return Timestamp::zero();
  return std::min(in_flight_.empty() ? Timestamp::max() : in_flight_.front().sent + timeout(),
                  deferred_.empty() ? Timestamp::max() : deferred_.front().until);
}

}  // namespace weir::speaker
