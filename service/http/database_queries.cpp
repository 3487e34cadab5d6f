// Answers about the database itself: its LSAs and its links.
#include <memory_resource>

#include "analysis/inspect/link_listing.hpp"
#include "query/rows.hpp"
#include "service/http/call.hpp"

namespace weir::http {
namespace {

/// While the store is being read it frees nothing, so no client may set the pace of that.
class HeldLsas {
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
void list_links_in_parts(query::Listing& listing, const Engine& engine, DomainId domain, Metrics metrics) {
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
      query::list_links(listing, domain, links);
    }
  }
}

}  // namespace

void get_lsdb(Call& call) {
  const query::Selection selection = call.selection();
  if (const auto held = selection.all_left_out())
    call.reply.headers.emplace(header::kWarning, std::string(kNoSuchDomain) + *held);
  call.warn(selection.gaps());
  call.warn(selection.old_sides());
  if (call.query.summary) {
    std::string counts;
    query::write_lsdb(call.query, selection, query::lsas_of(selection), [&](std::string_view text) { counts += text; });
    return call.stream([counts](const query::Sink& sink, Output& /*output*/) { sink(counts); });
  }
  call.stream([selection, query = call.query](const query::Sink& sink, Output& /*output*/) {
    HeldLsas copies;
    query::lsas_of(selection)([&](const StoredLsa& stored) { copies.add(stored); });
    const query::LsaSource source = [&](const auto& visit) { copies.for_each(visit); };
    query::write_lsdb(query, selection, source, sink);
  });
}

void get_links(Call& call) {
  const query::Selection selection = call.select();
  call.warn(selection.gaps());
  call.warn(selection.old_sides());
  call.stream([selection, query = call.query](const query::Sink& sink, Output& output) {
    query::Listing listing = selection.listing(query.format, query::link_columns(), sink);
    for (const DomainId domain : selection.domains()) {
      output.require_client();
      list_links_in_parts(listing, selection.engine(), domain, query.metrics);
    }
    listing.close();
  });
}

}  // namespace weir::http
