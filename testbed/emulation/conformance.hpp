// Tests whether the real router on the port acts as the remote end of RFC 8379 §5.1.
#pragma once

#include "testbed/topology/network.hpp"

namespace weir::testbed {

/// The check shuts the link down, waits for the router to raise its metric, restores the link, and waits for the metric
/// to fall. It does no I/O: the caller passes in the time and what it observes, and is told whether to flag the link.
class ConformanceCheck {
 public:
  enum class Verdict : std::uint8_t { pending, conforming, legacy, not_restored, not_checked };

  struct Observation {
    bool adjacent = false;
    bool on_lan = false;
    /// The router's metric for its link to us, if it lists that link.
    std::optional<Metric> metric;
    /// The router has shut the link down itself, so a high metric proves nothing.
    bool flagged = false;
    /// The router has the higher ID, so it goes first if both ends run this check at once.
    bool outranks_us = false;
  };

  /// `timeout` is how long the router has for each response. Zero turns the check off.
  explicit ConformanceCheck(Millis timeout);

  bool wants_shutdown(Millis now, const Observation& seen);
  Verdict verdict() const { return verdict_; }
  /// Returns the reason for the verdict, as a phrase.
  const std::string& reason() const { return reason_; }

 private:
  enum class Phase : std::uint8_t { waiting, shut, restored };

  void enter(Phase phase, Millis now);
  void conclude(Verdict verdict, std::string reason);
  void wait_until_quiet(Millis now, const Observation& seen);

  Millis timeout_;
  Phase phase_ = Phase::waiting;
  std::optional<Millis> since_;
  std::optional<Millis> last_flagged_;
  Millis raised_after_{};
  Verdict verdict_ = Verdict::pending;
  std::string reason_ = "the run ended first";
};

std::string_view to_string(ConformanceCheck::Verdict verdict);

}  // namespace weir::testbed
