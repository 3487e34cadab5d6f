// The LSAs for which a neighbour owes an answer: its request list or its retransmission list (RFC 2328 §10).
#pragma once

#include <deque>

#include "speaker/lsa_map.hpp"

namespace weir::speaker {

/// A sliding window over a list of LSAs. Entries wait in a queue, are sent in packets, and rejoin the queue if no
/// answer comes. RFC 2328 sends each LSA at once and retransmits at a fixed interval, which with millions of LSAs
/// overruns the neighbour and then recovers slowly. So, much as in TCP, the frames in flight are limited
/// (RFC 4222 §2 (4)), the timeout follows the measured response time, and an answer to a much later packet shows that
/// an earlier packet was lost.
///
/// `entries_` is the list itself, and each entry's stage says whether `queue_`, `deferred_` or `in_flight_` has it.
/// Those three are never searched. They may keep the IDs of entries that have gone or changed stage, and skip such IDs
/// later. So the cost of an operation does not grow with the length of the list.
class PendingList {
 public:
  /// The limit on frames in flight. A neighbour's two windows together fill half of a small receive ring.
  static constexpr std::size_t kWindow = 128;

  /// Routers answer requests at once, but may delay acknowledgments.
  enum class Answers : std::uint8_t { prompt, delayed };
  enum class Position : std::uint8_t { back, front };
  enum class Stage : std::uint8_t { queued, deferred, sent };

  struct Entry {
    Recency instance;
    /// The number of the packet that last carried the entry.
    std::uint32_t packet = 0;
    /// On a request list, the length of the requested LSA.
    std::uint16_t length = 0;
    std::uint8_t tries = 0;
    Stage stage : 2 = Stage::queued;
    /// True if the LSA is meant for this neighbour alone, and so must not be multicast.
    bool unicast : 1 = false;
  };

  PendingList(Answers answers, Timestamp retransmit_interval) : answers_(answers), interval_(retransmit_interval) {}

  std::size_t size() const { return entries_.size(); }
  bool empty() const { return size() == 0; }
  /// The pointer is valid until the list next changes.
  Entry* find(const LsaId& id) { return entries_.find(id); }

  /// Queues the LSA, and replaces any entry that it has.
  Entry& add(const LsaId& id, Recency instance, Position position = Position::back);
  /// Like add(), but queues the LSA only after the retransmit interval. This is for an LSA that should reach the
  /// neighbour in a multicast.
  void defer(const LsaId& id, Recency instance, Timestamp now);

  /// The LSA must be on the list.
  void remove(const LsaId& id);
  /// Like remove(), but also uses the neighbour's answer to measure its response time and to detect lost packets.
  void answer(const LsaId& id, Timestamp now);
  void clear() { *this = PendingList(answers_, interval_); }

  /// Starts a round of sending, and queues again the entries that are overdue or lost.
  void start_round(Timestamp now);
  /// Returns the head of the queue, or nothing if the window is full or the round has done its share of work.
  std::optional<LsaId> next();
  /// Moves the entry that next() returned into the packet that is being filled.
  void add_next_to_packet(Timestamp now);
  /// Closes that packet. `frames` is how many frames the update, or the answer to the request, takes on the wire.
  void finish_packet(std::size_t frames);
  /// When a round would next have work.
  Timestamp deadline() const;

 private:
  struct SentPacket {
    Timestamp sent{};
    std::vector<LsaId> ids;
    std::size_t unanswered = 0;
    std::size_t frames = 0;
  };
  struct Deferred {
    LsaId id;
    Timestamp until{};
  };

  Entry& replace(const LsaId& id, Recency instance, Stage stage);
  void remove_from_packet(const Entry& entry);
  void requeue_oldest_packet();
  void drop_answered_packets();
  /// True if lost packets are sent again before the retransmit interval has passed.
  bool fast_retransmit() const { return answers_ == Answers::prompt || in_bulk_; }
  bool oldest_packet_lost() const;
  Timestamp timeout() const;

  Answers answers_;
  Timestamp interval_;
  /// How long the last answer took. A neighbour that may delay its answers is assumed slow until it is measured.
  Timestamp answer_time_ = answers_ == Answers::prompt ? Timestamp::zero() : interval_;
  LsaMap<Entry> entries_;
  std::deque<LsaId> queue_;
  std::deque<Deferred> deferred_;
  std::deque<SentPacket> in_flight_;

  /// The number of the first packet in `in_flight_`.
  std::uint32_t oldest_packet_ = 0;
  std::uint32_t newest_answered_ = 0;
  std::size_t frames_in_flight_ = 0;
  std::size_t steps_left_ = 0;
  unsigned timeouts_in_a_row_ = 0;
  bool filling_packet_ = false;
  /// True from when many frames are in flight at once until the list is empty.
  bool in_bulk_ = false;
};

/// Exponential back-off: a wait that starts at `first` and doubles with each failure, up to `limit` (RFC 4222 §2 (3)).
inline Timestamp backed_off(Timestamp first, unsigned failures, Timestamp limit) {
  return std::min(first * (1 << std::min(failures, 16U)), limit);
}

}  // namespace weir::speaker
