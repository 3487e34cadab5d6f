#include "service/bgp/backlog.hpp"

namespace weir::service {
namespace {

constexpr auto kPrefixTable = spf::AreaIndex::as_wide;

/// The LSA may be gone by now, but only its header is needed, and the key is enough to rebuild that.
std::array<std::uint8_t, tlv::Lsa::kHeaderSize> header_of(const lsdb::Key& key) {
  std::array<std::uint8_t, tlv::Lsa::kHeaderSize> header{};
  write16(header, 2, key.type);
  write16(header, 4, key.id >> 16);
  write16(header, 6, key.id);
  write16(header, 8, raw(key.router) >> 16);
  write16(header, 10, raw(key.router));
  return header;
}

}  // namespace

void BgpBacklog::add(const Engine& engine, const Update& update) {
  // The keys are split into runs of one domain, so that each domain is read once and no key is copied.
  std::map<DomainId, std::vector<std::span<const lsdb::Key>>> runs;
  for (std::span<const lsdb::Key> rest = update.changed_lsas(); !rest.empty();) {
    const DomainId id = rest.front().domain();
    const auto end = std::ranges::find_if(rest, [&](const lsdb::Key& key) { return key.domain() != id; });
    runs[id].emplace_back(rest.begin(), end);
    rest = {end, rest.end()};
  }
  for (const auto& entry : runs) {
    engine.read_domain(entry.first, [&](const spf::Domain& domain) {
      const std::lock_guard lock(mutex_);
      add_journals(entry.first, domain);
      add_vertices(entry.first, domain, entry.second);
    });
  }
}

/// Marks what the graphs' and the prefix table's journals of changes list. A journal overflows only when a large part
/// of its table has changed, so marking the whole table then wastes little.
void BgpBacklog::add_journals(DomainId id, const spf::Domain& domain) {
  const spf::PrefixTable& prefixes = domain.prefixes();
  if (prefixes.journal_overflowed()) {
    list_of({id, kPrefixTable}).add_all(prefixes.size());
  } else if (!prefixes.changes().empty()) {
    bgp::Worklist& list = list_of({id, kPrefixTable});
    for (const spf::PrefixId prefix : prefixes.changes()) list.add(raw(prefix));
  }
  for (const auto& area : domain.areas()) {
    const spf::Graph& graph = area->graph();
    if (graph.journal_overflowed()) {
      list_of({id, area->index()}).add_all(graph.size());
    } else if (!area->rules().two_part_lans().empty()) {
      // Any router of the area can turn the two-part metric (RFC 8042) on or off. That changes a LAN's costs to its
      // routers although none of their LSAs has changed.
      for (const spf::ArcChange& change : graph.changes()) {
        if (graph.extent(change.from).network) list_of({id, area->index()}).add(raw(change.to));
      }
    }
  }
}

/// Marks the vertex of each changed LSA. It skips the areas that add_journals() has already marked in full.
void BgpBacklog::add_vertices(DomainId id, const spf::Domain& domain,
                              std::span<const std::span<const lsdb::Key>> runs) {
  std::unordered_map<AreaId, const spf::Area*> areas;
  for (const auto& area : domain.areas()) {
    if (!area->graph().journal_overflowed()) areas.emplace(area->id(), area.get());
  }
  if (areas.empty()) return;
  const spf::Describer describer(domain.protocol(), domain.options());
  for (const auto run : runs) {
    for (const lsdb::Key& key : run) {
      const auto header = header_of(key);
      const spf::Role role = describer.role({header});
      if (role == spf::Role::other || role == spf::Role::grace) continue;
      const auto mark_in = [&](const spf::Area& area) {
        if (const auto vertex = area.graph().find(describer.vertex({header})))
          list_of({id, area.index()}).add(raw(*vertex));
      };
      // A Router Information LSA of any scope may rename its router, which is a node in each of its areas.
      if (role == spf::Role::capabilities) {
        for (const auto& entry : areas) mark_in(*entry.second);
      } else if (const auto area = areas.find(key.area); area != areas.end()) {
        mark_in(*area->second);
      }
    }
  }
}

void BgpBacklog::add_all(DomainId id, const spf::Domain& domain) {
  const std::lock_guard lock(mutex_);
  for (const auto& area : domain.areas()) list_of({id, area->index()}).add_all(area->graph().size());
  list_of({id, kPrefixTable}).add_all(domain.prefixes().size());
}

void BgpBacklog::add_prefixes(DomainId id, std::span<const spf::PrefixId> prefixes) {
  const std::lock_guard lock(mutex_);
  for (const spf::PrefixId prefix : prefixes) list_of({id, kPrefixTable}).add(raw(prefix));
}

std::optional<BgpBacklog::Chunk> BgpBacklog::take(std::size_t max_size) {
  const std::lock_guard lock(mutex_);
  while (!dirty_tables_.empty()) {
    const auto next = dirty_tables_.upper_bound(last_taken_);
    last_taken_ = next != dirty_tables_.end() ? *next : *dirty_tables_.begin();
    bgp::Worklist& list = lists_.at(last_taken_);
    Chunk chunk{last_taken_};
    while (!list.empty() && chunk.numbers.size() < max_size) chunk.numbers.push_back(list.take());
    if (list.empty()) dirty_tables_.erase(last_taken_);
    if (!chunk.numbers.empty()) return chunk;
  }
  return std::nullopt;
}

bgp::Worklist& BgpBacklog::list_of(const Table& table) {
  dirty_tables_.insert(table);
  return lists_[table];
}

}  // namespace weir::service
