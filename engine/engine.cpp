#include "engine/engine.hpp"

#include <tbb/parallel_sort.h>

#include "analysis/drain/drains.hpp"
#include "analysis/inspect/gaps.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "engine/pipeline.hpp"
#include "engine/scheduler.hpp"

namespace weir {

using View = engine::Pipeline::View;

struct Engine::Parts {
  explicit Parts(const EngineOptions& options)
      : cure_for_gaps(options.cure_for_gaps.empty() ? spf::kCaptureGapCure : options.cure_for_gaps),
        pipeline(store, options.routing, options.threads, options.list_changed_lsas),
        ingest(store, ingest_options_for(options)) {
    if (!options.background) return;
    scheduler.start([this, max_delay = options.max_batch_delay] { pipeline.follow(ingest, max_delay); },
                    options.ageing_interval, options.spf_delays, [this] { return pipeline.pending(); });
  }
  ~Parts() { scheduler.stop(); }

  /// With background batches, the workers wake the scheduler after each burst.
  dataplane::IngestOptions ingest_options_for(const EngineOptions& options) {
    dataplane::IngestOptions ingest_options = options.ingest;
    ingest_options.on_burst = options.background ? std::function<void()>([this] { scheduler.wake(); }) : nullptr;
    return ingest_options;
  }

  /// Returns read(const spf::Domain&), or an empty answer if the domain is unknown.
  template <typename Read>
  auto read_domain(DomainId id, Read read) const {
    return pipeline.read([&](const View& view) {
      const auto state = view.domains.find(id);
      return state != view.domains.end() ? read(state->second.domain) : decltype(read(state->second.domain)){};
    });
  }

  /// Returns read(const spf::RoutingTable&). A root that is not watched gets a temporary table.
  template <typename Read>
  auto read_table(const Root& root, Read read) const {
    using Answer = std::invoke_result_t<Read, const spf::RoutingTable&>;
    return pipeline.read([&](const View& view) {
      const auto state = view.domains.find(root.domain);
      if (state == view.domains.end()) return Answer{};
      const auto& tables = state->second.tables;
      if (const auto watched = tables.find(root); watched != tables.end()) return read(watched->second.table);
      spf::RoutingTable table(state->second.domain, root.router, root.metrics);
      table.update(false);
      return read(table);
    });
  }

  std::string cure_for_gaps;
  lsdb::Store store;
  engine::Pipeline pipeline;
  engine::Scheduler scheduler;
  dataplane::Ingest ingest;
};

Engine::Engine(const EngineOptions& options) : parts_(std::make_unique<Parts>(options)) {}
Engine::~Engine() = default;

void Engine::feed(const Frame& frame) { parts_->ingest.feed(frame); }
void Engine::flush() { parts_->ingest.flush(); }

void Engine::sync() {
  parts_->ingest.wait_idle();
  parts_->pipeline.run(parts_->ingest.clock());
}

void Engine::catch_up() { parts_->pipeline.run(parts_->ingest.clock()); }

void Engine::watch(std::span<const Root> roots) { parts_->pipeline.watch(roots); }
void Engine::unwatch(std::span<const Root> roots) { parts_->pipeline.unwatch(roots); }
SubscriptionId Engine::subscribe(Subscriber subscriber) { return parts_->pipeline.subscribe(std::move(subscriber)); }
void Engine::unsubscribe(SubscriptionId id) { parts_->pipeline.unsubscribe(id); }

std::vector<Route> Engine::routes(const Root& root) const {
  return parts_->read_table(root, [](const spf::RoutingTable& table) { return table.routes(); });
}

std::optional<Route> Engine::longest_match(const Root& root, const Address& address) const {
  return parts_->read_table(root, [&](const spf::RoutingTable& table) { return table.longest_match(address); });
}

std::vector<Drain> Engine::drains(DomainId id) const {
  return parts_->read_domain(id, [](const spf::Domain& domain) {
    std::vector<Drain> states = spf::drains(domain);
    mark_far_side(domain, {}, states);
    return states;
  });
}

std::vector<LinkStatus> Engine::links(DomainId id, Metrics metrics) const {
  return parts_->read_domain(id, [&](const spf::Domain& domain) { return spf::links(domain, metrics); });
}

Engine::HostNames Engine::host_names() const {
  return parts_->pipeline.read([](const View& view) {
    HostNames names;
    for (const auto& [id, state] : view.domains) {
      if (auto table = state.domain.host_names().table()) names.emplace(id, std::move(table));
    }
    return names;
  });
}

std::vector<DomainId> Engine::domains() const {
  return parts_->pipeline.read([](const View& view) {
    std::vector<DomainId> ids;
    for (const auto& [id, state] : view.domains) {
      if (state.domain.batch_count() != 0) ids.push_back(id);
    }
    return ids;
  });
}

std::vector<RouterId> Engine::routers(DomainId id) const {
  return parts_->read_domain(id, [](const spf::Domain& domain) { return domain.routers(); });
}

bool Engine::has_routers(DomainId id) const {
  return parts_->read_domain(id, [](const spf::Domain& domain) { return domain.has_routers(); });
}

bool Engine::has_router(DomainId id, RouterId router) const {
  return parts_->read_domain(id, [&](const spf::Domain& domain) { return domain.has_router(router); });
}

void Engine::for_each_lsa(const std::function<void(const StoredLsa&)>& visit) const {
  const Timestamp now = parts_->ingest.clock();
  lsdb::Session session(parts_->store);
  const lsdb::Access access(session);
  std::vector<StoredLsa> lsas;
  access.for_each([&](const lsdb::Record& record) {
    if (record.age(now) < tlv::kMaxAge) lsas.push_back({record.key(), record.lsa(), record.age(now)});
  });
  // Within a domain, each area's LSAs come together, and the LSAs of AS scope come last.
  const auto order = [](const lsdb::Key& key) {
    return std::tuple(key.domain(), key.scope() == tlv::Scope::as, key.area, key.type, key.id, key.router, key.link);
  };
  tbb::parallel_sort(lsas,
                     [&](const StoredLsa& one, const StoredLsa& other) { return order(one.key) < order(other.key); });
  constexpr std::size_t kPrefetchDistance = 16;
  for (std::size_t at = 0; at < lsas.size(); ++at) {
    if (at + kPrefetchDistance < lsas.size()) prefetch_line(lsas[at + kPrefetchDistance].lsa.bytes.data());
    visit(lsas[at]);
  }
}

std::uint64_t Engine::count_lsas() const {
  const Timestamp now = parts_->ingest.clock();
  lsdb::Session session(parts_->store);
  std::uint64_t count = 0;
  lsdb::Access(session).for_each([&](const lsdb::Record& record) { count += record.age(now) < tlv::kMaxAge ? 1 : 0; });
  return count;
}

void Engine::read_domain(DomainId id, const std::function<void(const spf::Domain&)>& read) const {
  parts_->read_domain(id, [&](const spf::Domain& domain) {
    read(domain);
    return true;
  });
}

void Engine::read_table(const Root& root, const std::function<void(const spf::RoutingTable&)>& read) const {
  parts_->read_table(root, [&](const spf::RoutingTable& table) {
    read(table);
    return true;
  });
}

void Engine::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const {
  parts_->pipeline.what_if(id, ask);
}

std::vector<std::string> Engine::gaps(DomainId id) const {
  return parts_->read_domain(id, [&](const spf::Domain& domain) {
    return spf::database_gaps(domain, {parts_->store, id}, parts_->cure_for_gaps);
  });
}

std::optional<std::string> Engine::gap(DomainId id, RouterId router) const {
  return parts_->read_domain(id, [&](const spf::Domain& domain) {
    return domain.has_router(router) ? spf::root_gap(domain, router)
                                     : spf::why_not_a_root(domain, router, {parts_->store, id}, parts_->cure_for_gaps);
  });
}

std::vector<spf::Restart> Engine::restarts(DomainId id) const {
  return parts_->read_domain(id, [&](const spf::Domain& domain) { return domain.restarts().in_progress(clock()); });
}

spf::Flushes Engine::flushes(DomainId id) const { return {parts_->store, id}; }
std::string_view Engine::cure_for_gaps() const { return parts_->cure_for_gaps; }

const dataplane::Ingest& Engine::ingest() const { return parts_->ingest; }
Timestamp Engine::clock() const { return parts_->ingest.clock(); }
dataplane::IngestReport Engine::ingest_report() const { return parts_->ingest.report(); }

BatchStats Engine::totals() const {
  return parts_->pipeline.read([](const View& view) { return view.totals; });
}

std::uint64_t Engine::aged_out() const {
  return parts_->pipeline.read([](const View& view) { return view.aged_out; });
}

}  // namespace weir
