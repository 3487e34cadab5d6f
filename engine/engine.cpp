#include "engine/engine.hpp"

#include "analysis/inspect/gaps.hpp"
#include "engine/judged_drains.hpp"
#include "engine/parts.hpp"

namespace weir {
namespace {

/// With background batches, the workers wake the scheduler after each burst.
dataplane::IngestOptions ingest_options_for(const EngineOptions& options, engine::Scheduler& scheduler) {
  dataplane::IngestOptions ingest = options.ingest;
  ingest.on_burst = options.background ? std::function<void()>([&scheduler] { scheduler.wake(); }) : nullptr;
  return ingest;
}

}  // namespace

engine::Parts::Parts(const EngineOptions& options)
    : cure_for_gaps(options.cure_for_gaps.empty() ? spf::kCaptureGapCure : options.cure_for_gaps),
      pipeline(store, options.routing, options.threads, options.list_changed_lsas),
      ingest(store, ingest_options_for(options, scheduler)) {
  if (options.background) scheduler.start(pipeline, ingest, options);
}

Engine::Engine(const EngineOptions& options) : parts_(std::make_unique<engine::Parts>(options)) {}
Engine::~Engine() = default;

void Engine::feed(const Frame& frame) { parts_->ingest.feed(frame); }
void Engine::flush() { parts_->ingest.flush(); }

void Engine::sync() {
  parts_->ingest.wait_idle();
  parts_->pipeline.run(clock());
  parts_->pipeline.publisher().rethrow_from_subscribers();
}

void Engine::catch_up(std::optional<InstanceId> instance) {
  if (parts_->pipeline.run(clock(), engine::DomainRange::of(instance)))
    parts_->pipeline.publisher().rethrow_from_subscribers();
}

bool Engine::is_batch_running() const { return parts_->pipeline.is_batch_running(); }

bool Engine::is_batch_running(DomainId id) const {
  const auto listed = parts_->pipeline.version();
  const engine::DomainState* state = listed->domains->find(id);
  return state != nullptr && !std::shared_lock(state->mutex, std::try_to_lock);
}

std::vector<DomainId> Engine::take_changed_domains() { return parts_->pipeline.publisher().take_changed(); }

void Engine::publish_drains(DomainId id, JudgedDrains drains) const {
  if (const auto version = version_of(id)) version->drains = std::make_shared<const JudgedDrains>(std::move(drains));
}

void Engine::watch(std::span<const Root> roots) {
  parts_->pipeline.watch(roots);
  parts_->pipeline.publisher().rethrow_from_subscribers();
}

void Engine::unwatch(std::span<const Root> roots) { parts_->pipeline.unwatch(roots); }
SubscriptionId Engine::subscribe(Subscriber subscriber) {
  return parts_->pipeline.publisher().subscribe(std::move(subscriber));
}
void Engine::unsubscribe(SubscriptionId id) { parts_->pipeline.publisher().unsubscribe(id); }

void Engine::read_domain(DomainId id, const DomainReader& read) const {
  parts_->pipeline.read(id, [&](const engine::DomainState& state) { execute([&] { read(state.domain); }); });
}

void Engine::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const {
  parts_->pipeline.what_if(id, ask);
}

void Engine::execute(const std::function<void()>& work) const { parts_->pipeline.execute(work); }

const dataplane::Ingest& Engine::ingest() const { return parts_->ingest; }
dataplane::IngestReport Engine::ingest_report() const { return parts_->ingest.report(); }
BatchStats Engine::totals() const { return parts_->pipeline.version()->totals; }
std::uint64_t Engine::count_lsas() const { return parts_->pipeline.version()->lsas; }
std::uint64_t Engine::aged_out() const { return parts_->pipeline.version()->aged_out; }

}  // namespace weir
