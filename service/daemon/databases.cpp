#include "service/daemon/databases.hpp"

#include <fmt/format.h>

#include "base/log.hpp"
#include "base/sort_unique.hpp"
#include "dataplane/ingest/live_speaker.hpp"
#include "dataplane/port/eal.hpp"
#include "engine/request_view.hpp"
#include "service/daemon/engine_options.hpp"
#include "spf/graph/domain.hpp"

namespace weir::service {

Databases::Databases(const Config& config, const std::function<void()>& on_news)
    : ports_(config.ports), group_roots_(config.group_roots) {
  for (const speaker::InterfaceConfig& interface : config.interfaces) speaker_domains_.insert(interface.domain);
  EngineOptions options = live_engine_options(config);
  options.ingest.on_speaker_news = on_news;
  dataplane::start_eal(config.eal);
  if (!config.snapshot.path.empty()) snapshots_.emplace(config.snapshot.path);
  if (snapshots_) load_snapshot(config);
  live_ = std::make_shared<Engine>(options);
  set_roots(config.roots);
  if (config.bgp.has_peer(bgp::Role::feed))
    feed_ = std::make_unique<LinkStateFeed>(config.bgp, config.limits.lsas, *live_, on_news);
}

void Databases::load_snapshot(const Config& config) {
  const auto loaded = snapshots_->load(
      {.ingest = {.limits = config.limits}, .routing = config.routing, .threads = config.threads, .background = false});
  if (!loaded) return;
  stale_ = loaded->engine;
  stale_since_ = loaded->taken;
  log_info(fmt::format("answering from {}, marked stale, until the database is synchronised", config.snapshot.path));
}

std::optional<std::string> Databases::why_not_synchronised() {
  if (auto why = why_missing_updates(Wait::yes)) return why;
  return why_mirror_is_incomplete(MirrorGaps::Patience::all);
}

/// A feed refreshes nothing, so an LSA that a limit has refused stays missing.
std::optional<std::string> Databases::why_feed_is_behind(std::chrono::seconds patience) const {
  if (const auto refusal = live_->ingest().last_refusal())
    return refusal->cause + ", so LSAs were refused. Answers are incomplete until weir restarts with a higher limit";
  return feed_->why_not_synchronised(patience);
}

/// Reports why changes in the network may not have reached the database: a mirror port lost frames, a limit refused
/// LSAs, or the speaker's adjacencies or the feeds are not up.
std::optional<std::string> Databases::why_missing_updates(Wait wait) {
  if (feed_) return why_feed_is_behind();
  if (auto why = check_links()) return why;
  if (const auto refusal = live_->ingest().last_refusal(); refusal && live_->clock() < refusal->time + kRefreshTime)
    return refusal->cause + ", so LSAs were refused and answers are incomplete";
  if (speaker() != nullptr) {
    const auto [why, events] = wait == Wait::yes ? speaker()->sync_status() : speaker()->status()->sync;
    if (why) return why;
    // The last LSAs of a database exchange may still be waiting for the SPF back-off. They must show in the routes
    // before the database is called synchronised.
    if (events_seen_ == events) return std::nullopt;
    if (wait == Wait::no && live_->is_batch_running())
      return "an adjacency has changed, and the routes are being computed";
    if (wait == Wait::no) throw WouldWait();
    for (const DomainId id : speaker_domains_) live_->catch_up(id.instance);
    events_seen_ = events;
  }
  return std::nullopt;
}

/// Checks every port's carrier, and reports a mirror port that may have missed LSAs. Other ports need no such report,
/// because the speaker repeats the database exchange when their link returns.
std::optional<std::string> Databases::check_links() {
  for (std::size_t at = 0; at < ports_.size(); ++at) {
    const bool has_link = live_->ingest().check_link(at);
    if (ports_[at].passive) mirrors_.check_port(*live_, at, ports_[at].device, has_link);
  }
  return mirrors_.why_missing_lsas(live_->clock());
}

std::set<speaker::FloodingScope> Databases::disconnected_scopes() {
  const bool is_missing_lsas = (feed_ ? why_feed_is_behind() : check_links()).has_value();
  std::set<speaker::FloodingScope> scopes =
      speaker() != nullptr ? speaker()->disconnected_scopes() : std::set<speaker::FloodingScope>();
  for (const DomainId id : is_missing_lsas ? live_->domains() : std::vector<DomainId>()) {
    if (speaker_domains_.contains(id)) continue;
    scopes.emplace(id, std::nullopt);
    live_->read_domain(id, [&](const spf::Domain& domain) {
      for (const auto& area : domain.areas()) scopes.emplace(id, area->id());
    });
  }
  return scopes;
}

std::optional<std::string> Databases::why_mirror_is_incomplete(MirrorGaps::Patience patience) {
  if (std::ranges::none_of(ports_, &PortConfig::passive)) return std::nullopt;
  return mirror_gaps_.why_incomplete(*live_, patience);
}

void Databases::review_mirror() { why_mirror_is_incomplete(MirrorGaps::Patience::all); }

ServiceView::Answers Databases::answers(Wait wait) {
  const std::optional<std::string> missing_updates = why_missing_updates(wait);
  const auto patience = wait == Wait::yes ? MirrorGaps::Patience::some : MirrorGaps::Patience::none;
  const std::optional<std::string> why = missing_updates ? missing_updates : why_mirror_is_incomplete(patience);
  // This is declared before the lock, so that the snapshot's engine is destroyed after the mutex is released.
  std::shared_ptr<Engine> retired;
  const std::lock_guard lock(mutex_);
  if (!why) retired.swap(stale_);
  if (stale_) return {stale_, stale_since_, why};
  return {.engine = live_, .why_not_synchronised = why, .only_gaps = why && !missing_updates};
}

std::vector<Root> Databases::roots() const {
  const std::lock_guard lock(mutex_);
  return roots_;
}

void Databases::set_roots(std::vector<Root> roots) {
  roots.insert(roots.end(), group_roots_.begin(), group_roots_.end());
  sort_unique(roots);
  std::vector<Root> dropped;
  std::unique_lock lock(mutex_);
  std::ranges::set_difference(roots_, roots, std::back_inserter(dropped));
  const std::array engines{live_, stale_};
  roots_ = roots;
  lock.unlock();
  for (const auto& engine : engines) {
    if (!engine) continue;
    engine->unwatch(dropped);
    engine->watch(roots);
  }
}

std::uint64_t Databases::save_snapshot() {
  if (!snapshots_) throw std::runtime_error("no snapshot file is configured: see --snapshot");
  const std::lock_guard lock(saving_mutex_);
  if (const auto why = why_not_synchronised()) {
    throw std::runtime_error("no snapshot is taken while the database is not synchronised: " + *why);
  }
  return snapshots_->save(*live_);
}

}  // namespace weir::service
