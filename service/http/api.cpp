#include "service/http/api.hpp"

#include "service/http/endpoints.hpp"
#include "service/web/assets.hpp"

namespace weir::http {
namespace {

class Subscription {
 public:
  Subscription(Engine& engine, Subscriber subscriber) : engine_(engine), id_(engine.subscribe(std::move(subscriber))) {}
  Subscription(const Subscription&) = delete;
  Subscription& operator=(const Subscription&) = delete;
  ~Subscription() { engine_.unsubscribe(id_); }

 private:
  Engine& engine_;
  SubscriptionId id_;
};

/// Names need the database, which a request with IDs alone is spared.
query::Query read_query(const Call& call) {
  std::optional<query::Selection> selection;
  return query_of(call.request.parameters, [&](std::string_view word) {
    if (const auto id = parse_dotted_quad(word)) return RouterId{*id};
    if (!selection) selection = call.selection();
    try {
      return selection->names().router(word);
    } catch (const std::invalid_argument& error) {
      // The LSA with that name may yet come.
      if (const auto why = why_not_ready(call.answers))
        throw Error(status::kUnavailable, error.what() + (", and " + *why));
      throw;
    }
  });
}

void answer(const Sources& sources, const Endpoint& endpoint, const Request& request, Reply& reply) {
  Call call{.sources = sources, .request = request, .reply = reply};
  if (!endpoint.open) {
    call.answers = sources.service.answers();
    call.mark_answers();
  }
  const bool posted = !endpoint.body_members.empty();
  Fields& parameters = call.request.parameters;
  parameters = check_parameters(request.parameters, endpoint.parameters);
  if (posted) parameters.merge(parameters_in_body(request.body, endpoint.body_members));
  call.filter = filter_of(parameters);
  call.names = names_of(parameters);
  call.query = read_query(call);
  try {
    endpoint.answer(call);
  } catch (const query::NotFound& error) {
    throw Error(status::kNotFound, error.what());
  } catch (const query::BadQuestion& error) {
    throw Error(status::kBadRequest, error.what());
  }
}

std::vector<Binding> bindings_of(const Sources& sources) {
  std::vector<Binding> bindings;
  for (const Endpoint& endpoint : endpoints()) {
    bindings.push_back(
        {endpoint.method, endpoint.path, endpoint.load, !endpoint.open,
         [&sources, &endpoint](const Request& request, Reply& reply) { answer(sources, endpoint, request, reply); }});
  }
  // The page's own files say nothing of the database, so they need no token.
  for (const web::Asset& asset : web::assets()) {
    bindings.push_back(
        {"GET", std::string(asset.path), Load::brief, false, [&asset](const Request& /*request*/, Reply& reply) {
           reply.headers = {{"Content-Security-Policy", web::kContentPolicy}, {"X-Content-Type-Options", "nosniff"}};
           reply.content_type = asset.content_type;
           reply.body = asset.bytes;
         }});
  }
  return bindings;
}

}  // namespace

struct Api::State {
  State(const service::Config& config, service::ServiceView& service)
      : names(std::make_shared<const import::Names>(config.api.names)),
        drains(service, events),
        subscription(service.live(), [this](const Update& update) { record(update); }),
        sources{service, config.router, config.routing, !config.snapshot.path.empty(), events, spf_log, drains, names},
        server(config.api, config.limits, bindings_of(sources)) {
    // A batch may have come between the watcher's first look and the subscription.
    drains.database_changed();
  }

  void record(const Update& update) {
    spf_log.add(update);
    events.add_routes(update);
    if (update.stats().changes != 0) drains.database_changed();
  }

  std::shared_ptr<const import::Names> names;
  EventLog events;
  SpfLog spf_log;
  DrainWatcher drains;
  Subscription subscription;
  Sources sources;
  Server server;
};

Api::Api(const service::Config& config, service::ServiceView& service)
    : state_(std::make_unique<State>(config, service)) {}
Api::~Api() = default;

std::string Api::url() const { return state_->server.url(); }

void Api::adjacency_changed(const speaker::NeighborEvent& event) {
  state_->events.add({{EventType::adjacency, event.neighbor.since, event}});
}

}  // namespace weir::http
