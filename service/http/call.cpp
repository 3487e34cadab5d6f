#include "service/http/call.hpp"

#include <fmt/chrono.h>

#include "query/rows.hpp"

namespace weir::http {
namespace {

constexpr std::size_t kMostWarnings = 8;

const char* content_type_of(query::Format format) {
  return format == query::Format::json  ? kJson
         : format == query::Format::tsv ? "text/tab-separated-values; charset=utf-8"
                                        : "text/plain; charset=utf-8";
}

}  // namespace

std::optional<std::string> why_not_ready(const Answers& answers) {
  std::optional<std::string> why;
  if (answers.why_not_synchronised) why = "the database is not synchronised: " + *answers.why_not_synchronised;
  if (!answers.stale_since) return why;
  const std::time_t taken = std::chrono::floor<std::chrono::seconds>(*answers.stale_since).count();
  return fmt::format("the answer is stale, from a snapshot of {:%F %T} UTC{}", fmt::gmtime(taken),
                     why ? ", and " + *why : "");
}

std::map<DomainId, std::vector<spf::Informant>> informants_of(service::ServiceView& service) {
  std::map<DomainId, std::vector<spf::Informant>> informants;
  for (const speaker::NeighborStatus& neighbor : service.neighbors()) {
    if (neighbor.state == speaker::NeighborState::full)
      informants[neighbor.domain].push_back({neighbor.area, neighbor.router});
  }
  return informants;
}

void Call::give_verdict(const std::optional<std::string>& objection) const {
  reply.headers.emplace(header::kCheck, objection ? "failed" : "passed");
  if (!objection) return;
  reply.status = status::kConflict;
  reply.headers.emplace(header::kCheckReason, *objection);
}

void Call::mark_answers() const {
  const auto why = why_not_ready(answers);
  reply.headers.emplace(header::kSynchronised, why ? "false" : "true");
  if (why) reply.headers.emplace(header::kWarning, *why);
  if (answers.stale_since) reply.headers.emplace(header::kStaleSince, query::epoch_seconds(*answers.stale_since));
}

void Call::warn(std::span<const std::string> warnings) const {
  const std::size_t shown = std::min(warnings.size(), kMostWarnings);
  for (const std::string& warning : warnings.first(shown)) reply.headers.emplace(header::kWarning, warning);
  if (shown < warnings.size())
    reply.headers.emplace(header::kWarning, fmt::format("{} more warnings are left out", warnings.size() - shown));
}

void Call::note(std::span<const std::string> notes) const {
  constexpr std::size_t kMostNotes = 16;
  const std::size_t shown = std::min(notes.size(), kMostNotes);
  for (const std::string& text : notes.first(shown)) reply.headers.emplace(header::kNote, text);
  if (shown < notes.size())
    reply.headers.emplace(header::kNote, fmt::format("{} more notes are left out", notes.size() - shown));
}

void Call::stream(std::function<void(const query::Sink&, Output&)> write) const {
  reply.content_type = content_type_of(query.format);
  // The service may drop a snapshot's engine while the client reads.
  reply.stream = [engine = answers.engine, write = std::move(write)](Output& output) {
    write([&output](std::string_view text) { output.write(text); }, output);
  };
}

void Call::list(query::Columns columns, query::DomainColumns domain_columns, const query::Directory* directory,
                const std::function<void(query::Listing&)>& rows) const {
  reply.content_type = content_type_of(query.format);
  query::Listing listing(
      query.format, std::move(columns), domain_columns, [this](std::string_view text) { reply.body += text; },
      directory);
  rows(listing);
  listing.close();
}

query::Selection Call::selection() const {
  return {*answers.engine,
          filter,
          sources.routing,
          {answers.dumps, {names, sources.names}, informants_of(sources.service)}};
}

query::Selection Call::select() const {
  query::Selection selected = selection();
  if (selected.has_routers()) return selected;
  // What is missing from a database that is not ready may yet come.
  const auto held = selected.all_left_out();
  if (!held) throw Error(status::kUnavailable, "the database has no Router-LSA");
  throw Error(why_not_ready(answers) ? status::kUnavailable : status::kNotFound, std::string(kNoSuchDomain) + *held);
}

}  // namespace weir::http
