// Sends the event log to one client, as server-sent events.
#include <fmt/format.h>

#include <numeric>

#include "query/parameters.hpp"
#include "query/rows.hpp"
#include "service/http/call.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;
using query::Columns;
using query::json_object;
using query::kOrNull;
using query::Listing;
using query::Type;

/// A stream wakes this often to see whether its client has gone or the server is stopping.
constexpr auto kPollInterval = 200ms;
/// Proxies and clients take a long silence for a dead connection.
constexpr auto kLongestSilence = 15s;

using query::Directory;

/// `add_subject` gives the cells from `router` to `area`.
template <typename Row>
std::string drain_data(const Event& event, const DrainEvent<Row>& body, const auto& drain, const Directory& names,
                       std::string_view kind, const std::function<void(Listing&)>& add_subject) {
  const bool with_state = event.type == EventType::drain || event.type == EventType::costed_out;
  const bool with_kind = event.type >= EventType::costed_out;
  Columns columns{{"time", Type::decimal},        {"router", Type::router},      {"neighbor", Type::router, kOrNull},
                  {"local", Type::text, kOrNull}, {"area", Type::text, kOrNull}, {"synchronised", Type::boolean}};
  if (with_kind) columns.emplace_back("kind", Type::text);
  if (with_state)
    columns.insert(columns.end(), {{"state", Type::text}, {"reason", Type::text}, {"old_state", Type::text, kOrNull}});
  const auto fill = [&](Listing& object) {
    add_subject(object.decimal(query::epoch_seconds(event.time)));
    object.boolean(body.synchronised);
    if (with_kind) object.text(kind);
    if (!with_state) return;
    object.text(to_string(drain.state)).text(explain(drain, names.namer(body.domain)));
    body.before ? object.text(to_string(*body.before)) : object.none();
  };
  return json_object(columns, body.domain, fill, &names);
}

std::string data_of(const Event& event, const LinkEvent& body, const Directory& names) {
  const LinkName& link = body.drain.link;
  return drain_data(event, body, body.drain, names, "costed-out", [&](Listing& object) {
    add_neighbor(object.router(link.router, body.domain), link, body.domain)
        .text(to_string(link.local))
        .quad(raw(link.area));
  });
}

std::string data_of(const Event& event, const RouterEvent& body, const Directory& names) {
  return drain_data(event, body, *body.drain, names, "max-metric",
                    [&](Listing& object) { object.router(body.drain->router, body.domain).none().none().none(); });
}

std::string data_of(const Event& event, const speaker::NeighborEvent& body, const Directory& names) {
  const speaker::NeighborStatus& neighbor = body.neighbor;
  const Columns columns{{"time", Type::decimal}, {"interface", Type::text}, {"router", Type::router},
                        {"address", Type::text}, {"state", Type::text},     {"old_state", Type::text},
                        {"area", Type::text},    {"cause", Type::text}};
  const auto fill = [&](Listing& object) {
    object.decimal(query::epoch_seconds(event.time))
        .text(printable(neighbor.interface))
        .router(neighbor.router, neighbor.domain);
    object.text(to_string(neighbor.address)).text(to_string(neighbor.state)).text(to_string(body.before));
    object.quad(raw(neighbor.area)).text(printable(body.cause));
  };
  return json_object(columns, neighbor.domain, fill, &names);
}

std::string data_of(const Event& event, const RouteEvent& body, const Directory& names) {
  Columns columns = query::change_columns();
  columns.emplace_back("metrics", Type::text);
  const auto fill = [&](Listing& object) {
    query::add_change_cells(object, query::epoch_seconds(event.time), body.root, body.delta);
    object.text(to_string(body.root.metrics));
  };
  return json_object(columns, body.root.domain, fill, &names);
}

std::string overflow_data(const ByEventType<std::uint64_t>& missed, std::uint64_t count) {
  const std::string types = json_object({kEventNames.begin(), kEventNames.end()}, std::nullopt, [&](Listing& object) {
    for (const std::uint64_t of_type : missed) object.number(of_type);
  });
  return json_object({"reason", "count", "types"}, std::nullopt,
                     [&](Listing& object) { object.text("overflow").number(count).json(types); });
}

std::string restart_data() {
  return json_object({"reason", "count", "types"}, std::nullopt,
                     [](Listing& object) { object.text("restart").none().none(); });
}

struct Filter {
  ByEventType<bool> types{};
  query::DomainFilter domains;
  /// Empty means every root.
  std::vector<RouterId> roots;
  std::optional<Metrics> metrics;
  query::NextHopFilter next_hops;

  bool admits(const Root& root) const {
    return domains.admits(root.domain) && root.metrics == metrics.value_or(root.metrics) &&
           (roots.empty() || std::ranges::binary_search(roots, root.router));
  }
  bool admits(const RouteEvent& event) const { return admits(event.root) && next_hops.admits(event.delta.prefix()); }
  template <typename Row>
  bool admits(const DrainEvent<Row>& event) const {
    return domains.admits(event.domain);
  }
  bool admits(const speaker::NeighborEvent& event) const { return domains.admits(event.neighbor.domain); }
};

/// Refuses a root that the service does not watch. It has no route events, so its stream would stay silent for ever.
void require_watched(const Call& call, const Filter& filter) {
  std::vector<Root> watched = call.sources.service.watched_roots();
  std::erase_if(watched, [&](const Root& root) { return !filter.admits(root); });
  const std::string cure = (filter.metrics ? fmt::format(" with {} metrics", to_string(*filter.metrics)) : "") +
                           ": only the roots in its configuration have route events";
  for (const RouterId router : call.query.roots) {
    if (std::ranges::count(watched, router, &Root::router) == 0)
      throw Error(status::kNotFound, "the service does not watch the root " + to_string(router) + cure);
  }
  if (call.query.all_roots && watched.empty())
    throw Error(status::kNotFound, "the service watches no such root" + cure);
}

Filter event_filter_of(const Call& call) {
  Filter filter{.domains = call.filter, .next_hops = query::NextHopFilter(call.given)};
  const std::vector<std::string> types = call.given.each("type");
  for (std::size_t type = 0; type < kEventNames.size(); ++type)
    filter.types[type] = types.empty() || std::ranges::count(types, kEventNames[type]) != 0;
  if (!call.query.all_roots) filter.roots = call.query.roots;
  std::ranges::sort(filter.roots);
  if (call.given.has("metrics")) filter.metrics = call.query.metrics;
  require_watched(call, filter);
  return filter;
}

EventLog::Place start_of(const Call& call) {
  // A client that reconnects repeats its first URL, so the header is more recent than the parameter.
  std::vector<std::string> ids = call.given.each("after");
  const bool by_header = !call.request.last_event_id.empty();
  if (by_header) ids = {call.request.last_event_id};
  if (ids.empty()) return {call.sources.events.end()};
  if (ids.front() == "start") return {};
  if (const auto place = call.sources.events.find(ids.front())) return *place;
  throw Error(status::kBadRequest, fmt::format("{}: '{:.160}' is neither an event's ID nor 'start'",
                                               by_header ? "Last-Event-ID" : "after", printable(ids.front())));
}

void send_events(const Sources& sources, const Filter& filter, EventLog::Place place, Output& output) {
  const EventLog& log = sources.events;
  const auto message = [&](std::string_view name, const EventLog::Position& after, const std::string& data) {
    return fmt::format("id: {}\nevent: {}\ndata: {}\n\n", log.id_of(after), name, data);
  };
  // Sending an ID at once lets the client resume from here, even if no event follows.
  output.write(place.foreign ? message("missed", place.position, restart_data())
                             : fmt::format("id: {}\n\n", log.id_of(place.position)));
  for (auto last_write = std::chrono::steady_clock::now();;) {
    output.require_client();
    const EventLog::Reading reading = log.read(place.position, filter.types, kPollInterval);
    std::string text;
    if (const auto count = std::accumulate(reading.missed.begin(), reading.missed.end(), std::uint64_t{0}); count != 0)
      text = message("missed", reading.after_missed, overflow_data(reading.missed, count));
    const Directory names({sources.names}, sources.drains.host_names());
    for (const auto& entry : reading.events) {
      const Event& event = entry.first;
      const auto add = [&](const auto& body) {
        if (filter.admits(body))
          text += message(kEventNames[raw(event.type)], entry.second, data_of(event, body, names));
      };
      std::visit(add, event.body);
    }
    const auto now = std::chrono::steady_clock::now();
    if (text.empty() && now - last_write < kLongestSilence) continue;
    output.write(text.empty() ? fmt::format("id: {}\n\n", log.id_of(place.position)) : text);
    last_write = now;
  }
}

}  // namespace

void get_events(Call& call) {
  call.reply.content_type = "text/event-stream";
  call.reply.stream = [&sources = call.sources, filter = event_filter_of(call), place = start_of(call),
                       slot = call.sources.budget.admit_event_stream()](Output& output) {
    send_events(sources, filter, place, output);
  };
}

}  // namespace weir::http
