// Whether the router on the port plays the remote end of RFC 8379 §5.1.
#pragma once

#include "testbed/topology/network.hpp"

namespace weir::testbed {

/// It shuts the link down, waits for the router to raise its metric, restores the link, and waits for the metric to
/// come back. What is seen and the time go in, and whether to flag the link comes out.
class ConformanceCheck {
 public:
  enum class Verdict : std::uint8_t { pending, conforming, legacy, not_restored, not_checked };

  struct Seen {
    bool adjacent = false;
    bool on_lan = false;
    /// The router's for its link to us, if it lists one.
    std::optional<Metric> metric;
    /// The router has shut the link down itself, so a high metric proves nothing.
    bool flagged = false;
    /// It goes first if both ends check at once.
    bool outranks_us = false;
  };

  /// `patience` is how long the router has for each answer. Zero leaves it unchecked.
  explicit ConformanceCheck(Millis patience);

  bool wants_shutdown(Millis now, const Seen& seen);
  Verdict verdict() const { return verdict_; }
  /// What the verdict rests on, as a phrase.
  const std::string& grounds() const { return grounds_; }

 private:
  enum class Phase : std::uint8_t { waiting, shut, restored };

  void enter(Phase phase, Millis now);
  void conclude(Verdict verdict, std::string grounds);
  void wait_for_calm(Millis now, const Seen& seen);

  Millis patience_;
  Phase phase_ = Phase::waiting;
  std::optional<Millis> since_;
  std::optional<Millis> last_flagged_;
  Millis raised_after_{};
  Verdict verdict_ = Verdict::pending;
  std::string grounds_ = "the run ended first";
};

std::string_view to_string(ConformanceCheck::Verdict verdict);

}  // namespace weir::testbed
