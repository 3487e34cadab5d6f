// One request as an endpoint sees it, and the functions that answer.
#pragma once

#include "import/sheets.hpp"
#include "query/selection.hpp"
#include "service/http/drain_watcher.hpp"
#include "service/http/message.hpp"
#include "service/http/spf_log.hpp"

namespace weir::http {

/// It outlasts every request, streams included.
struct Sources {
  service::ServiceView& service;
  RouterId router;
  RoutingOptions routing;
  bool has_snapshot_file;
  const EventLog& events;
  const SpfLog& spf_log;
  const DrainWatcher& drains;
  std::shared_ptr<const import::Names> names;
};

constexpr std::string_view kNoSuchDomain = "the database has no such instance and protocol. It holds ";

using Answers = service::ServiceView::Answers;

struct Call {
  const Sources& sources;
  /// Its parameters have been checked against the endpoint's.
  Request request;
  query::Query query;
  query::DomainFilter filter;
  Answers answers;
  Reply& reply;

  /// Those that the request has brought.
  std::shared_ptr<const import::Names> names;

  /// Even of no domain.
  query::Selection selection() const;
  /// Throws Error if the selected domains have no router.
  query::Selection select() const;
  /// The headers say whether the answers are stale or unsynchronised.
  void mark_answers() const;
  /// Only the first few become headers.
  void warn(std::span<const std::string> warnings) const;
  void note(std::span<const std::string> notes) const;
  /// Sets the status and the headers of a check. With no objection it has passed.
  void give_verdict(const std::optional<std::string>& objection) const;
  /// Streams a listing in the query's format. `write` runs after the call has ended.
  void stream(std::function<void(const query::Sink&, Output&)> write) const;
  /// The same for a short one, which is written now.
  void list(query::Columns columns, query::DomainColumns domain_columns, const query::Directory* directory,
            const std::function<void(query::Listing&)>& rows) const;
};

/// Why the answers may not be the network's: they are stale, or not synchronised.
std::optional<std::string> why_not_ready(const Answers& answers);
/// weir's Full neighbours.
std::map<DomainId, std::vector<spf::Informant>> informants_of(service::ServiceView& service);

// route_queries.cpp
void get_routes(Call& call);
void get_lookup(Call& call);
query::Columns cost_columns();
void get_costs(Call& call);

// database_queries.cpp
void get_lsdb(Call& call);
void get_links(Call& call);

// service_queries.cpp
query::Columns neighbor_columns();
void get_neighbors(Call& call);
query::Columns spf_log_columns();
void get_spf_log(Call& call);
query::Columns status_columns();
void get_status(Call& call);
void get_health(Call& call);
void get_readiness(Call& call);
void post_snapshot(Call& call);

// verdict_queries.cpp
void get_check(Call& call);
void get_drains(Call& call);
void get_what_if(Call& call);

// questions.cpp
void get_each_link(Call& call);
void get_path(Call& call);

// map_queries.cpp
query::Columns search_columns();
void get_search(Call& call);
void get_map(Call& call);
void get_map_drains(Call& call);

// A file each.
void get_events(Call& call);
void get_metrics(Call& call);
void get_openapi(Call& call);

}  // namespace weir::http
