// Takes the speaker out of the network in an orderly way.
#pragma once

#include "speaker/hello.hpp"
#include "speaker/origination.hpp"

namespace weir::speaker {

/// Flushes the self-originated LSAs, waits at most two seconds for the acknowledgments, and then ends every adjacency.
/// A flush that is still unacknowledged is sent once more after MinLSArrival, since a neighbour may have discarded it
/// for following the last instance too soon.
class Departure {
 public:
  Departure(Clock& clock, InterfaceTable& interfaces, Adjacencies& adjacencies, HelloProtocol& hello,
            Originator& originator)
      : clock_(clock), interfaces_(interfaces), adjacencies_(adjacencies), hello_(hello), originator_(originator) {}

  /// A second call does nothing.
  void start();
  /// Takes the next step, if a departure is under way and the step is due.
  void advance();
  Timestamp deadline() const { return deadline_; }

  bool started() const { return phase_ != Phase::not_started; }
  bool finished() const { return phase_ == Phase::finished; }

 private:
  enum class Phase : std::uint8_t { not_started, flushing, retransmitting, finished };

  Clock& clock_;
  InterfaceTable& interfaces_;
  Adjacencies& adjacencies_;
  HelloProtocol& hello_;
  Originator& originator_;
  Phase phase_ = Phase::not_started;
  Timestamp deadline_ = kNever;
};

}  // namespace weir::speaker
