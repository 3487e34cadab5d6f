#include "testbed/emulation/rehearsal.hpp"

#include "testbed/emulation/expectations.hpp"

namespace weir::testbed {
namespace {

EngineOptions listening_options(const Scenario& scenario) {
  EngineOptions options{.routing = {.dialect = scenario.behaviour.dialect}, .background = false};
  options.ingest.instances.add("vlan");
  return options;
}

}  // namespace

std::vector<StepOutcome> assess_steps(const Scenario& scenario) {
  std::vector<StepOutcome> outcomes(scenario.steps.size());
  for (std::size_t step = 0; step < outcomes.size(); ++step) {
    if (scenario.steps[step].shuts_down()) outcomes[step].assessment = assess(scenario, step);
  }
  return outcomes;
}

Rehearsal::Rehearsal(const Scenario& scenario, std::vector<StepOutcome> outcomes, Outlets outlets)
    : scenario_(scenario),
      outcomes_(std::move(outcomes)),
      outlets_(std::move(outlets)),
      engine_(listening_options(scenario)),
      tap_(
          scenario.network,
          [this](const Frame& frame) {
            engine_.feed(frame);
            if (outlets_.frames) outlets_.frames(frame);
          },
          outlets_.start),
      emulator_(scenario.network, scenario.behaviour,
                [this](const Flooded& flooded) {
                  if (listening_) hear(flooded);
                  if (outlets_.lsas) outlets_.lsas(flooded);
                }),
      log_(emulator_.wiring()) {
  constexpr std::uint32_t kNodesPerMillisecond = 5000;
  const Network& network = scenario.network;
  for (std::uint32_t customer = 0; customer < network.customers.size(); ++customer) {
    const std::uint32_t nodes = network.end_of(customer).first_node - network.customers[customer].first_node;
    resolution_ = std::max(resolution_, Millis(nodes / kNodesPerMillisecond));
  }
}

void Rehearsal::start() {
  emulator_.start();
  engine();
}

const Engine& Rehearsal::engine() {
  tap_.flush();
  engine_.sync();
  return engine_;
}

void Rehearsal::hear(const Flooded& flooded) {
  tap_.add(flooded);
  if (acting_steps_.empty()) return;
  log_.stir(flooded.customer);
  last_heard_ = flooded.time;
  if (log_.stirred()) next_look_ = std::min(next_look_, flooded.time + resolution_ - Millis(1));
  // What comes once the step has settled, such as a refresh, is not its doing.
  if (!acting_) return;
  for (const std::size_t step : acting_steps_) {
    ++outcomes_[step].lsas;
    outcomes_[step].last_lsa = flooded.time;
  }
}

void Rehearsal::overhear(Bytes lsa, const Address& source) {
  tap_.add({.time = emulator_.now(), .lsa = lsa, .source = source});
}

void Rehearsal::look() {
  next_look_ = Millis::max();
  if (log_.stirred()) log_.look(engine(), last_heard_);
}

Millis Rehearsal::next_step_time() const {
  return next_step_ < scenario_.steps.size() ? scenario_.steps[next_step_].at + delay_ : Millis::max();
}

Millis Rehearsal::next_event() const { return std::min({emulator_.next_event(), next_step_time(), next_look_}); }

void Rehearsal::advance(Millis until, std::size_t steps_allowed) {
  while (true) {
    if (next_step_ >= steps_allowed && next_step_time() <= until) delay_ += until + Millis(1) - next_step_time();
    const Millis next = next_event();
    if (next > until) break;
    emulator_.advance(next);
    acting_ = acting_ && !emulator_.settled();
    if (next >= std::min(next_look_, next_step_time())) look();
    if (next >= next_step_time()) take_step();
  }
  emulator_.advance(until);
  tap_.flush();
}

void Rehearsal::take_step() {
  const std::size_t number = next_step_++;
  const Step& step = scenario_.steps[number];
  outcomes_[number].at = emulator_.now();
  if (step.verb == Step::Verb::expect) {
    const auto assessed = std::find_if(outcomes_.rend() - static_cast<std::ptrdiff_t>(number), outcomes_.rend(),
                                       [](const StepOutcome& own) { return own.assessment.has_value(); });
    const Evidence evidence{scenario_.network, engine(), log_,
                            assessed != outcomes_.rend() ? &*assessed->assessment : nullptr};
    outcomes_[number].failure = check(step.expectation, evidence);
    return;
  }
  if (!acting_steps_.empty() && outcomes_[acting_steps_.back()].at != emulator_.now()) acting_steps_.clear();
  acting_steps_.push_back(number);
  acting_ = true;
  last_heard_ = emulator_.now();
  apply(step.verb, step.target, emulator_);
  log_.follow(step.target, number, emulator_.now());
  if (log_.stirred()) next_look_ = emulator_.now() + resolution_ - Millis(1);
}

std::optional<Millis> Rehearsal::note_acknowledged() {
  if (acting_steps_.empty() || acting_) return std::nullopt;
  const StepOutcome& last = outcomes_[acting_steps_.back()];
  if (last.acknowledged || last.lsas == 0) return std::nullopt;
  for (const std::size_t step : acting_steps_) outcomes_[step].acknowledged = emulator_.now();
  return emulator_.now() - *last.at;
}

bool Rehearsal::finished() const {
  return next_step_ == scenario_.steps.size() && emulator_.settled() && next_look_ == Millis::max() &&
         emulator_.now() >= scenario_.duration + delay_;
}

void Rehearsal::run_to_end() {
  while (!finished()) {
    const Millis end = scenario_.duration + delay_;
    advance(std::min(next_event(), emulator_.now() < end ? end : Millis::max()));
  }
}

bool Rehearsal::passed() const {
  for (std::size_t step = 0; step < outcomes_.size(); ++step) {
    const bool expects = scenario_.steps[step].verb == Step::Verb::expect;
    if (expects && (!outcomes_[step].at || !outcomes_[step].failure.empty())) return false;
  }
  return true;
}

}  // namespace weir::testbed
