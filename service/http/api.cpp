#include "service/http/api.hpp"

#include "service/http/endpoints.hpp"
#include "service/http/parameters.hpp"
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

/// Looking up a name reads the database, so a request that has only router IDs is spared that.
query::RouterNames router_names_for(const Call& call) {
  return [&call, selection = std::shared_ptr<const query::Selection>()](std::string_view word) mutable {
    if (const auto id = parse_dotted_quad(word)) return RouterId{*id};
    if (!selection) selection = std::make_shared<const query::Selection>(call.selection());
    try {
      return selection->names().router(word);
    } catch (const std::invalid_argument& error) {
      // If the database is not ready, the LSA with that name may still arrive.
      if (const auto why = why_not_ready(call.answers))
        throw Error(status::kUnavailable, error.what() + (", and " + *why));
      throw;
    }
  };
}

void read_parameters(const Endpoint& endpoint, Call& call) {
  const Fields in_url = parameters_in_url(call.request.parameters, endpoint.parameters);
  if (!endpoint.body_parameters.empty())
    add_values(parameters_in_body(call.request.body, endpoint.body_parameters), endpoint.body_parameters, call.given);
  add_values(in_url, endpoint.parameters, call.given);
  call.filter = filter_of(call.given);
  call.names = names_of(call.given);
  const query::RouterNames names = router_names_for(call);
  query::read_values(endpoint.body_parameters, call.given.all, names, call.query);
  query::read_values(endpoint.parameters, call.given.all, names, call.query);
}

void answer(const Sources& sources, const Endpoint& endpoint, const Request& request, Reply& reply) {
  Call call{.sources = sources, .request = request, .reply = reply};
  if (!endpoint.open) {
    call.answers = sources.service.answers();
    call.mark_answers();
  }
  try {
    read_parameters(endpoint, call);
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
  // The map's files say nothing about the database, so they need no token.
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
