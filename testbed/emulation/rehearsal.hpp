// Runs a scenario, with the flood going through a DPDK ring port into weir's own engine.
#pragma once

#include "testbed/emulation/assessment.hpp"
#include "testbed/emulation/drain_log.hpp"
#include "testbed/emulation/tap.hpp"

namespace weir::testbed {

struct StepOutcome {
  /// Nothing until it has been taken.
  std::optional<Millis> at;
  /// The LSAs that the listener heard from then until the network settled or the next step, and when it heard the last.
  std::uint64_t lsas = 0;
  std::optional<Millis> last_lsa;
  /// When the router on the port had acknowledged them all.
  std::optional<Millis> acknowledged;
  /// Of a step that shuts links down.
  std::optional<Assessment> assessment;
  /// Of an expectation: what was found in its place. Empty if it held.
  std::string failure;
};

/// The scenario must outlive it.
class Rehearsal {
 public:
  /// Where else the flood goes.
  struct Outlets {
    Tap::Sink frames;
    Emulator::Listener lsas;
    Timestamp start = kStart;
  };

  /// `outcomes` has one for each step. Throws as Emulator does.
  Rehearsal(const Scenario& scenario, std::vector<StepOutcome> outcomes, Outlets outlets);

  /// Floods the whole database.
  void start();
  /// A step past the first `steps_allowed` waits, and those after it wait with it.
  void advance(Millis until, std::size_t steps_allowed = SIZE_MAX);
  /// The steps' times count from now.
  void start_steps() { delay_ = emulator_.now(); }
  /// When advance() next has work.
  Millis next_event() const;
  /// Every step has been taken, the network has settled, and the scenario's duration has passed.
  bool finished() const;
  void run_to_end();
  /// An LSA from beyond the port.
  void overhear(Bytes lsa, const Address& source);
  /// From now on the flood goes only to Outlets::lsas, so the capture ends with the network up.
  void stop_listening() { listening_ = false; }
  /// For the last step that was taken. The first time, it returns how long that took.
  std::optional<Millis> note_acknowledged();

  Emulator& emulator() { return emulator_; }
  const Emulator& emulator() const { return emulator_; }
  /// It has all that the listener has heard.
  const Engine& engine();
  std::size_t steps_taken() const { return next_step_; }
  const std::vector<StepOutcome>& outcomes() const { return outcomes_; }
  const DrainLog& log() const { return log_; }
  /// How often the drain states are looked at. It grows with the largest customer, since a look reads all its links.
  Millis resolution() const { return resolution_; }
  /// Every expectation has been reached, and has held.
  bool passed() const;

 private:
  Millis next_step_time() const;
  void hear(const Flooded& flooded);
  void look();
  void take_step();

  const Scenario& scenario_;
  std::vector<StepOutcome> outcomes_;
  Outlets outlets_;
  Engine engine_;
  Tap tap_;
  Emulator emulator_;
  DrainLog log_;
  Millis resolution_{1};
  Millis delay_{};
  Millis last_heard_{};
  Millis next_look_ = Millis::max();
  std::size_t next_step_ = 0;
  /// The last that was not an expectation, and those taken at the same time: they share one flood.
  std::vector<std::size_t> acting_steps_;
  /// The network has not settled since.
  bool acting_ = false;
  bool listening_ = true;
};

/// With the assessments made. Call it before the network gets a gateway.
std::vector<StepOutcome> assess_steps(const Scenario& scenario);

}  // namespace weir::testbed
