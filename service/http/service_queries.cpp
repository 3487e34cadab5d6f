// Answers about the service itself: its neighbours, its work, its health and its snapshot.
#include <fmt/format.h>

#include "query/rows.hpp"
#include "service/http/call.hpp"
#include "tlv/names.hpp"

namespace weir::http {
namespace {

using query::json_object;
using query::kOrNull;
using query::Listing;
using query::Type;

template <typename Items, typename ToJson>
std::string json_array(const Items& items, ToJson to_json) {
  std::string array;
  for (const auto& item : items) array += (array.empty() ? "" : ", ") + to_json(item);
  return '[' + array + ']';
}

std::string cause_json(const lsdb::Key& key) {
  return json_object({"area", "type", "id", "adv_router", "name"}, key.domain(), [&](Listing& object) {
    key.scope() == tlv::Scope::as ? object.none() : object.quad(raw(key.area));
    object.text(query::lsa_type_text(key)).quad(key.id).quad(raw(key.router)).text(query::lsa_type_name(key));
  });
}

void add_causes(Listing& listing, query::Format format, std::span<const lsdb::Key> causes) {
  std::string text;
  if (format == query::Format::json) {
    text = json_array(causes, cause_json);
  } else {
    for (const lsdb::Key& key : causes)
      text += fmt::format("{}{}/{}/{}", text.empty() ? "" : ",", query::lsa_type_name(key), dotted_quad(key.id),
                          to_string(key.router));
  }
  text.empty() ? listing.none() : listing.json(text);
}

std::string root_json(const Root& root) {
  return json_object({"root", "metrics"}, root.domain,
                     [&](Listing& object) { object.quad(raw(root.router)).text(to_string(root.metrics)); });
}

std::string peer_json(const service::BgpPeerStatus& peer) {
  return json_object({"address", "port", "state", "advertised", "updates_sent", "role", "received"}, std::nullopt,
                     [&](Listing& object) {
                       object.text(to_string(peer.address)).number(peer.port).text(peer.state);
                       object.number(peer.advertised)
                           .number(peer.updates_sent)
                           .text(bgp::kRoleNames.at(raw(peer.role)))
                           .number(peer.received);
                     });
}

std::string states_json(const DrainWatcher::ByState& counts) {
  return json_object({"drained", "in-use", "last-resort"}, std::nullopt, [&](Listing& object) {
    for (const std::uint64_t count : counts) object.number(count);
  });
}

void reply_with_status(Call& call, std::string_view word) {
  call.reply.body = json_object(health_columns(), std::nullopt, [&](Listing& object) { object.text(word); }) + '\n';
}

}  // namespace

query::Columns neighbor_columns() {
  return {{"interface", Type::text},
          {"router", Type::router},
          {"address", Type::text},
          {"state", Type::text},
          {"area", Type::text},
          {"since", Type::decimal},
          {"interface_id", Type::integer, kOrNull},
          {"requests", Type::integer},
          {"retransmissions", Type::integer},
          {"restarting_until", Type::decimal, kOrNull},
          {"own_router_id", Type::text}};
}

void get_neighbors(Call& call) {
  std::vector<speaker::NeighborStatus> neighbors = call.sources.service.neighbors();
  std::erase_if(neighbors, [&](const auto& neighbor) { return !call.filter.admits(neighbor.domain); });
  const bool several =
      std::ranges::any_of(neighbors, [&](const auto& neighbor) { return neighbor.domain != neighbors[0].domain; });
  const auto domain_columns = several ? query::DomainColumns::always : query::DomainColumns::except_in_tables;
  const query::Directory names({call.sources.names}, call.sources.drains.host_names());
  call.set_content_type();
  const auto append_to_body = [&](std::string_view text) { call.reply.body += text; };
  Listing listing(call.query.format, neighbor_columns(), domain_columns, append_to_body, &names);
  for (const speaker::NeighborStatus& neighbor : neighbors) {
    listing.text(printable(neighbor.interface))
        .router(neighbor.router, neighbor.domain)
        .text(to_string(neighbor.address));
    listing.text(to_string(neighbor.state)).quad(raw(neighbor.area)).decimal(query::epoch_seconds(neighbor.since));
    listing.number(neighbor.domain.protocol != Protocol::ospfv2 ? std::optional(neighbor.interface_id) : std::nullopt);
    listing.number(neighbor.requests).number(neighbor.retransmissions);
    neighbor.restarting_until ? listing.decimal(query::epoch_seconds(*neighbor.restarting_until)) : listing.none();
    listing.quad(raw(neighbor.own_router)).end_row(neighbor.domain);
  }
  listing.close();
}

query::Columns spf_log_columns() {
  query::Columns columns = query::work_columns();
  columns.emplace(columns.begin(), "run", Type::integer);
  columns.emplace_back("causes", Type::object_list);
  return columns;
}

void get_spf_log(Call& call) {
  call.set_content_type();
  call.reply.stream = [runs = call.sources.spf_log.runs(), format = call.query.format,
                       slot = call.sources.budget.admit(query::Load::listing)](Output& output) {
    Listing listing(format, spf_log_columns(), query::DomainColumns::never,
                    [&](std::string_view text) { output.write(text); });
    for (const SpfLog::Run& run : runs) {
      query::add_work_cells(listing.number(run.number), run.time, run.stats);
      add_causes(listing, format, run.causes);
      listing.end_row({});
    }
    listing.close();
  };
}

query::Columns status_columns() {
  return {{"version", Type::text},
          {"router_id", Type::text},
          {"synchronised", Type::boolean},
          {"stale", Type::boolean},
          {"stale_since", Type::decimal, kOrNull},
          {"why_not_synchronised", Type::text, kOrNull},
          {"neighbors", Type::integer},
          {"full_neighbors", Type::integer},
          {"spf_runs", Type::integer},
          {"drains", Type::object},
          {"roots", Type::object_list},
          {"bgp_peers", Type::object_list},
          {"costed_out", Type::object}};
}

void get_status(Call& call) {
  const Sources& sources = call.sources;
  const Answers& answers = call.answers;
  const auto neighbors = sources.service.neighbors();
  const auto full = std::ranges::count(neighbors, speaker::NeighborState::full, &speaker::NeighborStatus::state);
  const DrainWatcher::Counts counts = sources.drains.counts();
  const std::string costed_out = json_object({"links", "routers"}, std::nullopt, [&](Listing& object) {
    object.json(states_json(counts.costed_out_links)).json(states_json(counts.max_metric_routers));
  });
  const auto fill = [&](Listing& object) {
    object.text(WEIR_VERSION).quad(raw(sources.router));
    object.boolean(!why_not_ready(answers)).boolean(answers.stale_since.has_value());
    answers.stale_since ? object.decimal(query::epoch_seconds(*answers.stale_since)) : object.none();
    answers.why_not_synchronised ? object.text(printable(*answers.why_not_synchronised)) : object.none();
    object.number(neighbors.size()).number(static_cast<std::uint64_t>(full)).number(sources.spf_log.totals().runs);
    object.json(states_json(counts.flagged_links)).json(json_array(sources.service.watched_roots(), root_json));
    object.json(json_array(sources.service.bgp_peers(), peer_json)).json(costed_out);
  };
  call.reply.body = json_object(status_columns(), std::nullopt, fill) + '\n';
}

query::Columns health_columns() { return {{"status", Type::text}}; }

void get_health(Call& call) {
  // This endpoint needs no token, so only /readyz gives the cause.
  if (call.sources.drains.failure()) throw Error(status::kUnavailable, "the engine has failed");
  reply_with_status(call, "ok");
}

void get_readiness(Call& call) {
  if (const auto cause = call.sources.drains.failure())
    throw Error(status::kUnavailable, "the engine has failed: " + *cause);
  if (const auto why = why_not_ready(call.answers)) throw Error(status::kUnavailable, *why);
  reply_with_status(call, "ready");
}

query::Columns snapshot_columns() { return {{"lsas", Type::integer}}; }

void post_snapshot(Call& call) {
  std::uint64_t lsas = 0;
  try {
    lsas = call.sources.service.save_snapshot();
  } catch (const std::exception& error) {
    const bool could_not_be_tried = !call.sources.has_snapshot_file || why_not_ready(call.answers);
    throw Error(could_not_be_tried ? status::kConflict : status::kInternalError, error.what());
  }
  call.reply.body = json_object(snapshot_columns(), std::nullopt, [&](Listing& object) { object.number(lsas); }) + '\n';
}

}  // namespace weir::http
