// The installed interface, over the engine. It has types of its own, so that the engine's are free to change.
#include <mutex>

#include "analysis/drain/drain_state.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "engine/engine.hpp"
#include "library/weir/weir.hpp"
#include "tlv/names.hpp"

namespace weir::api {
namespace {

template <typename Value>
Value parsed(const std::optional<Value>& value, const std::string& text, const char* kind) {
  if (!value) throw std::invalid_argument('\'' + text + "' is not " + kind);
  return *value;
}

DomainId inner(const Domain& domain) {
  return {InstanceId{domain.instance}, parsed(parse_protocol(domain.protocol), domain.protocol, "a protocol")};
}

weir::Root inner(const Root& root) {
  return {RouterId{parsed(parse_dotted_quad(root.router), root.router, "a router ID")}, inner(root.domain),
          root.metrics == Metrics::enforced ? weir::Metrics::enforced : weir::Metrics::advertised};
}

std::string outer(RouterId router) { return to_string(router); }
Domain outer(DomainId domain) { return {raw(domain.instance), std::string(to_string(domain.protocol))}; }

Root outer(const weir::Root& root) {
  return {outer(root.router), outer(root.domain),
          root.metrics == weir::Metrics::enforced ? Metrics::enforced : Metrics::advertised};
}

Route outer(const weir::Route& route) {
  Route own{to_string(route.prefix), std::string(to_string(route.type)), route.cost, route.type2_cost};
  for (const NextHop& hop : *route.next_hops) {
    if (own.next_hops.empty() || own.next_hops.back() != to_string(hop)) own.next_hops.push_back(to_string(hop));
  }
  return own;
}

std::optional<Route> outer(const std::optional<weir::Route>& route) {
  return route ? std::optional(outer(*route)) : std::nullopt;
}

Drain outer(const weir::Drain& drain) {
  const LinkName& link = drain.link;
  return {to_string(link.area),
          outer(link.router),
          dotted_quad(link.neighbor),
          to_string(link.local),
          std::string(to_string(drain.state)),
          explain(drain)};
}

template <typename Item>
auto each_outer(const std::vector<Item>& items) {
  std::vector<decltype(outer(items[0]))> all;
  all.reserve(items.size());
  for (const Item& item : items) all.push_back(outer(item));
  return all;
}

}  // namespace

struct Database::State {
  explicit State(const EngineOptions& options) : engine(options) {}
  std::mutex mutex;
  std::vector<std::string> file_warnings;
  Engine engine;
};

Database::Database(const Options& options) {
  EngineOptions own{.ingest = {.workers = options.workers}, .threads = options.threads};
  for (const std::string& rule : options.instance_rules) own.ingest.instances.add(rule);
  state_ = std::make_unique<State>(own);
}

Database::~Database() = default;

void Database::feed(std::span<const std::uint8_t> frame, std::chrono::nanoseconds time) {
  state_->engine.feed({.bytes = frame, .time = time});
}
void Database::sync() { state_->engine.sync(); }

void Database::read_captures(const std::vector<std::string>& paths) {
  dataplane::CaptureReader reader(paths);
  while (const auto frame = reader.next()) state_->engine.feed(*frame);
  sync();
  const std::lock_guard lock(state_->mutex);
  std::ranges::copy(reader.warnings(), std::back_inserter(state_->file_warnings));
}

void Database::watch(const Root& root) { state_->engine.watch(inner(root)); }
void Database::unwatch(const Root& root) { state_->engine.unwatch(inner(root)); }

void Database::subscribe(std::function<void(const RouteChange&)> subscriber) {
  state_->engine.subscribe([tell = std::move(subscriber)](const Update& update) {
    update.for_each_delta([&](const weir::Root& root, const RouteDelta& delta) {
      tell({outer(root), outer(delta.before), outer(delta.after)});
    });
  });
}

std::vector<Domain> Database::domains() const { return each_outer(state_->engine.domains()); }
std::vector<std::string> Database::routers(const Domain& domain) const {
  return each_outer(state_->engine.routers(inner(domain)));
}
std::vector<Route> Database::routes(const Root& root) const { return each_outer(state_->engine.routes(inner(root))); }
std::vector<Drain> Database::drains(const Domain& domain) const {
  return each_outer(state_->engine.drains(inner(domain)));
}

std::optional<Route> Database::longest_match(const Root& root, const std::string& address) const {
  return outer(state_->engine.longest_match(inner(root), parsed(Address::parse(address), address, "an address")));
}

std::vector<std::string> Database::warnings() const {
  std::vector<std::string> all = state_->engine.ingest_report().warnings();
  for (const DomainId domain : state_->engine.domains()) {
    std::ranges::copy(state_->engine.gaps(domain), std::back_inserter(all));
    for (const spf::Restart& restart : state_->engine.restarts(domain)) all.push_back(explain(restart));
  }
  const std::lock_guard lock(state_->mutex);
  std::ranges::copy(state_->file_warnings, std::back_inserter(all));
  return all;
}

}  // namespace weir::api
