// Answers about the database itself: its LSAs, its links, and their drain states.
#include <memory_resource>

#include "spf/link_listing.hpp"
#include "tools/http/call.hpp"
#include "tools/listings/drain_check.hpp"
#include "tools/listings/rows.hpp"

namespace weir::http {
namespace {

/// While the store is being read it frees nothing, so no client may set the pace of that.
class LsaCopies {
 public:
  void add(const StoredLsa& stored) {
    const Bytes bytes = stored.lsa.bytes;
    auto* copy = static_cast<std::uint8_t*>(memory_.allocate(bytes.size(), 1));
    std::ranges::copy(bytes, copy);
    lsas_.push_back({stored.key, {{copy, bytes.size()}}, stored.age});
  }
  void for_each(const std::function<void(const StoredLsa&)>& visit) const { std::ranges::for_each(lsas_, visit); }

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::deque<StoredLsa> lsas_;
};

std::map<AreaId, std::vector<RouterId>> routers_by_area(const Engine& engine, DomainId domain) {
  std::map<AreaId, std::vector<RouterId>> routers;
  engine.read_domain(domain, [&](const spf::Domain& own) {
    for (const auto& area : own.areas()) {
      std::vector<RouterId>& list = routers[area->id()];
      for (std::uint32_t number = 0; number < area->graph().size(); ++number) {
        const spf::VertexId vertex{number};
        if (area->is_router(vertex)) list.push_back(RouterId{area->graph().key(vertex).id});
      }
    }
  });
  for (auto& entry : routers) std::ranges::sort(entry.second);
  return routers;
}

/// A few routers at a time: millions of links at once would hold up batches for seconds, and fill the memory.
void list_links_in_parts(listings::Listing& listing, const Engine& engine, DomainId domain, Metrics metrics) {
  constexpr std::size_t kRoutersAtATime = 4096;
  for (const auto& entry : routers_by_area(engine, domain)) {
    for (std::span<const RouterId> rest = entry.second; !rest.empty();) {
      const auto part = rest.first(std::min(rest.size(), kRoutersAtATime));
      rest = rest.subspan(part.size());
      std::vector<LinkStatus> links;
      engine.read_domain(domain, [&](const spf::Domain& own) {
        for (const auto& area : own.areas()) {
          if (area->id() == entry.first) links = spf::links(*area, part, metrics);
        }
      });
      listings::list_links(listing, domain, links);
    }
  }
}

void stream_drains(Call& call, const listings::Selection& selection, listings::DrainReport report) {
  if (!report.any_flagged) call.reply.headers.emplace(header::kNote, listings::kNoneFlagged);
  call.stream(
      [selection, query = call.query, report = std::move(report)](const listings::Sink& sink, Output& /*output*/) {
        listings::write_drains(query, selection, report, sink);
      });
}

std::vector<listings::Informant> informants_of(service::ServiceView& service) {
  std::vector<listings::Informant> informants;
  for (const speaker::NeighborStatus& own : service.neighbors()) {
    if (own.state == speaker::NeighborState::full) informants.push_back({own.domain, own.area, own.router});
  }
  return informants;
}

/// The database must be ready and whole both before and after the states are worked out.
void check_drains(Call& call) {
  std::optional<std::string> objection = why_not_ready(call.answers);
  if (!objection) call.sources.service.live().catch_up();
  const listings::Selection selection =
      objection ? listings::Selection(*call.answers.engine, call.filter, call.sources.routing) : call.select();
  std::vector<std::string> gaps = selection.gaps();
  listings::DrainReport report =
      listings::judge_drains(selection, call.query.link, informants_of(call.sources.service));
  if (!objection && !report.objection && gaps.empty()) {
    gaps = selection.gaps();
    objection = why_not_ready(call.sources.service.answers());
  }
  call.warn(gaps);
  if (!objection) objection = report.objection;
  if (!objection && !gaps.empty()) objection = "the database is not whole, as the warnings say";

  call.reply.headers.emplace(header::kCheck, objection ? "failed" : "passed");
  if (objection) {
    call.reply.status = status::kConflict;
    call.reply.headers.emplace(header::kCheckReason, *objection);
  }
  stream_drains(call, selection, std::move(report));
}

}  // namespace

void get_lsdb(Call& call) {
  const listings::Selection selection(*call.answers.engine, call.filter, call.sources.routing, call.answers.dumps);
  if (const auto held = selection.all_left_out())
    call.reply.headers.emplace(header::kWarning, std::string(kNoSuchDomain) + *held);
  call.warn(selection.gaps());
  if (call.query.summary) {
    std::string counts;
    listings::write_lsdb(call.query, selection, listings::lsas_of(selection),
                         [&](std::string_view text) { counts += text; });
    return call.stream([counts](const listings::Sink& sink, Output& /*output*/) { sink(counts); });
  }
  call.stream([selection, query = call.query](const listings::Sink& sink, Output& /*output*/) {
    LsaCopies copies;
    listings::lsas_of(selection)([&](const StoredLsa& stored) { copies.add(stored); });
    const listings::LsaSource source = [&](const auto& visit) { copies.for_each(visit); };
    listings::write_lsdb(query, selection, source, sink);
  });
}

void get_links(Call& call) {
  const listings::Selection selection = call.select();
  call.warn(selection.gaps());
  call.stream([selection, query = call.query](const listings::Sink& sink, Output& output) {
    listings::Listing listing(query.format, listings::link_columns(), selection.domain_columns(), sink);
    for (const DomainId domain : selection.domains()) {
      output.require_client();
      list_links_in_parts(listing, selection.engine(), domain, query.metrics);
    }
    listing.close();
  });
}

void get_drains(Call& call) {
  if (call.query.check) return check_drains(call);
  const listings::Selection selection = call.select();
  call.warn(selection.gaps());
  stream_drains(call, selection, listings::judge_drains(selection, call.query.link));
}

}  // namespace weir::http
