// Implements the installed interface, <weir/weir.hpp>, on top of Engine. The interface has separate types, so that the
// engine's types can change without breaking users. to_engine() and to_api() convert between the two.
#include <mutex>

#include "analysis/drain/drain_state.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "engine/engine.hpp"
#include "library/weir/weir.hpp"
#include "tlv/names.hpp"

namespace weir::api {
namespace {

template <typename Value>
Value value_or_throw(const std::optional<Value>& value, const std::string& text, const char* kind) {
  if (!value) throw std::invalid_argument('\'' + text + "' is not " + kind);
  return *value;
}

DomainId to_engine(const Domain& domain) {
  return {InstanceId{domain.instance}, value_or_throw(parse_protocol(domain.protocol), domain.protocol, "a protocol")};
}

weir::Root to_engine(const Root& root) {
  return {RouterId{value_or_throw(parse_dotted_quad(root.router), root.router, "a router ID")}, to_engine(root.domain),
          root.metrics == Metrics::enforced ? weir::Metrics::enforced : weir::Metrics::advertised};
}

std::string to_api(RouterId router) { return to_string(router); }
Domain to_api(DomainId domain) { return {raw(domain.instance), std::string(to_string(domain.protocol))}; }

Root to_api(const weir::Root& root) {
  return {to_api(root.router), to_api(root.domain),
          root.metrics == weir::Metrics::enforced ? Metrics::enforced : Metrics::advertised};
}

Route to_api(const weir::Route& route) {
  Route result{to_string(route.prefix), std::string(to_string(route.type)), route.cost, route.type2_cost};
  for (const NextHop& hop : *route.next_hops) {
    if (result.next_hops.empty() || result.next_hops.back() != to_string(hop))
      result.next_hops.push_back(to_string(hop));
  }
  return result;
}

std::optional<Route> to_api(const std::optional<weir::Route>& route) {
  return route ? std::optional(to_api(*route)) : std::nullopt;
}

Drain to_api(const weir::Drain& drain) {
  const LinkName& link = drain.link;
  return {to_string(link.area),
          to_api(link.router),
          dotted_quad(link.neighbor),
          to_string(link.local),
          std::string(to_string(drain.state)),
          explain(drain)};
}

template <typename Item>
auto each_to_api(const std::vector<Item>& items) {
  std::vector<decltype(to_api(items[0]))> converted;
  converted.reserve(items.size());
  for (const Item& item : items) converted.push_back(to_api(item));
  return converted;
}

}  // namespace

struct Database::State {
  explicit State(const EngineOptions& options) : engine(options) {}
  /// Guards `file_warnings`. The engine does its own locking.
  std::mutex mutex;
  std::vector<std::string> file_warnings;
  Engine engine;
};

Database::Database(const Options& options) {
  EngineOptions engine_options{.ingest = {.workers = options.workers}, .threads = options.threads};
  for (const std::string& rule : options.instance_rules) engine_options.ingest.instances.add(rule);
  state_ = std::make_unique<State>(engine_options);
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

void Database::watch(const Root& root) { state_->engine.watch(to_engine(root)); }
void Database::unwatch(const Root& root) { state_->engine.unwatch(to_engine(root)); }

void Database::subscribe(std::function<void(const RouteChange&)> subscriber) {
  state_->engine.subscribe([notify = std::move(subscriber)](const Update& update) {
    update.for_each_delta([&](const weir::Root& root, const RouteDelta& delta) {
      notify({to_api(root), to_api(delta.before), to_api(delta.after)});
    });
  });
}

std::vector<Domain> Database::domains() const { return each_to_api(state_->engine.domains()); }
std::vector<std::string> Database::routers(const Domain& domain) const {
  return each_to_api(state_->engine.routers(to_engine(domain)));
}
std::vector<Route> Database::routes(const Root& root) const {
  return each_to_api(state_->engine.routes(to_engine(root)));
}
std::vector<Drain> Database::drains(const Domain& domain) const {
  return each_to_api(state_->engine.drains(to_engine(domain)));
}

std::optional<Route> Database::longest_match(const Root& root, const std::string& address) const {
  return to_api(
      state_->engine.longest_match(to_engine(root), value_or_throw(Address::parse(address), address, "an address")));
}

std::vector<std::string> Database::warnings() const {
  std::vector<std::string> messages = state_->engine.ingest_report().warnings();
  for (const DomainId domain : state_->engine.domains()) {
    std::ranges::copy(state_->engine.gaps(domain), std::back_inserter(messages));
    for (const spf::Restart& restart : state_->engine.restarts(domain)) messages.push_back(explain(restart));
  }
  const std::lock_guard lock(state_->mutex);
  std::ranges::copy(state_->file_warnings, std::back_inserter(messages));
  return messages;
}

}  // namespace weir::api
