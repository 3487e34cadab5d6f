// The LSAs for which a neighbour owes an answer: its request list or its retransmission list (RFC 2328 §10).
#pragma once

#include <deque>

#include "speaker/lsa_map.hpp"

namespace weir::speaker {

/// Entries wait in a queue, leave in flights of one packet each, and rejoin the queue if no answer comes. A window
/// of unanswered flights paces the sender (RFC 4222 §2 (4)). Every step costs the same at any length of the list.
class PendingList {
 public:
  /// In frames. Both of a neighbour's windows together fill half of a small receive ring.
  static constexpr std::size_t kWindow = 128;

  /// Routers answer requests at once, but may sit on acknowledgments.
  enum class Answers : std::uint8_t { prompt, delayed };
  enum class Turn : std::uint8_t { last, first };
  enum class Stage : std::uint8_t { queued, held, sent };

  struct Entry {
    Recency instance;
    std::uint32_t flight = 0;
    /// Of a requested LSA.
    std::uint16_t length = 0;
    std::uint8_t tries = 0;
    Stage stage : 2 = Stage::queued;
    /// It is for this neighbour alone, and so is not multicast.
    bool direct : 1 = false;
  };

  PendingList(Answers answers, Timestamp retransmit_interval) : answers_(answers), interval_(retransmit_interval) {}

  std::size_t size() const { return entries_.size(); }
  bool empty() const { return size() == 0; }
  /// An entry's address lasts until the list next changes.
  Entry* find(const LsaId& id) { return entries_.find(id); }

  /// These two replace any entry for the LSA.
  Entry& add(const LsaId& id, Recency instance, Turn turn = Turn::last);
  /// The neighbour should get it from another router, so it is queued only after the retransmit interval.
  void hold(const LsaId& id, Recency instance, Timestamp now);

  /// These two need the LSA to be on the list. An answer also shows that much earlier flights are lost.
  void remove(const LsaId& id);
  void answer(const LsaId& id, Timestamp now);
  void clear() { *this = PendingList(answers_, interval_); }

  /// Starts a round of sending, by queueing again what is overdue or lost.
  void start_round(Timestamp now);
  /// The head of the queue. Nothing if the window is full or the round has been long enough.
  std::optional<LsaId> next();
  /// Moves next() into the flight that is being filled.
  void board(Timestamp now);
  /// Closes that flight. `frames` is what it, or its answer, takes on the wire.
  void depart(std::size_t frames);
  /// When a round would next have work.
  Timestamp deadline() const;

 private:
  struct Flight {
    Timestamp sent{};
    std::vector<LsaId> ids;
    std::size_t unanswered = 0;
    std::size_t frames = 0;
  };
  struct Held {
    LsaId id;
    Timestamp until{};
  };

  Entry& replace(const LsaId& id, Recency instance, Stage stage);
  void leave_flight(const Entry& entry);
  void requeue_oldest_flight();
  void drop_answered_flights();
  bool hurried() const { return answers_ == Answers::prompt || in_bulk_; }
  bool oldest_flight_overtaken() const;
  Timestamp timeout() const;

  Answers answers_;
  Timestamp interval_;
  /// How long the last answer took. A neighbour that may delay them is taken to be slow until it shows otherwise.
  Timestamp answer_time_ = answers_ == Answers::prompt ? Timestamp::zero() : interval_;
  LsaMap<Entry> entries_;
  /// These three may name entries that have since gone or moved on, which are skipped.
  std::deque<LsaId> queue_;
  std::deque<Held> held_;
  std::deque<Flight> flights_;

  std::uint32_t oldest_flight_ = 0;
  std::uint32_t newest_answered_ = 0;
  std::size_t frames_in_flight_ = 0;
  std::size_t steps_left_ = 0;
  unsigned timeouts_in_a_row_ = 0;
  bool boarding_ = false;
  bool in_bulk_ = false;
};

/// A wait that starts at `first` and doubles with each failure, up to `most` (RFC 4222 §2 (3)).
inline Timestamp backed_off(Timestamp first, unsigned failures, Timestamp most) {
  return std::min(first * (1 << std::min(failures, 16U)), most);
}

}  // namespace weir::speaker
