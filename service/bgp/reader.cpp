#include "service/bgp/reader.hpp"

#include "base/sort_unique.hpp"
#include "bgp/link_state.hpp"

namespace weir::service {
namespace {

/// How many vertices, pairs of vertices or prefixes are copied each time the engine's lock is taken.
constexpr std::size_t kChunkSize = 256;

/// The engine forgets a domain that has no LSA left, and starts a new one if its customer comes back. So an area or a
/// number from the backlog may no longer exist. It then has no routes, and any that the RIB has for it are withdrawn.
const spf::Area* area_with(const spf::Domain& domain, spf::AreaIndex index, std::uint32_t vertex) {
  const bool exists = raw(index) < domain.areas().size() && vertex < domain.area(index).graph().size();
  return exists ? &domain.area(index) : nullptr;
}

}  // namespace

bool BgpReader::read_chunk() {
  const auto chunk = backlog_.take(kChunkSize);
  if (!chunk) return false;
  chunk->table.second == spf::AreaIndex::as_wide ? read_prefixes(*chunk) : read_vertices(*chunk);
  return true;
}

BgpReader::Table& BgpReader::table_of(const BgpBacklog::Table& name) {
  const auto [at, is_new] = tables_.try_emplace(name);
  if (is_new) at->second.number = static_cast<std::uint32_t>(tables_.size());
  return at->second;
}

void BgpReader::read_prefixes(const BgpBacklog::Chunk& chunk) {
  const DomainId id = chunk.table.first;
  std::vector<std::vector<spf::ListedPrefix>> listed(chunk.numbers.size());
  std::uint8_t topology = 0;
  engine_.read_domain(id, [&](const spf::Domain& domain) {
    topology = domain.options().topology;
    for (std::size_t at = 0; at < listed.size(); ++at) {
      const std::uint32_t number = chunk.numbers[at];
      if (number >= domain.prefixes().size()) continue;
      listed[at] = spf::origins_of(domain, spf::PrefixId{number});
      if (id.protocol != Protocol::ospfv2) note_extended_origins(id, domain, spf::PrefixId{number});
    }
  });
  const bgp::LinkStateEncoder encoder(config_, id, topology);
  Groups groups(listed.size());
  for (std::size_t at = 0; at < listed.size(); ++at) {
    groups[at].first = {chunk.numbers[at], 0};
    for (const spf::ListedPrefix& prefix : listed[at]) {
      if (!withdrawals_.contains({id, prefix.node.area})) groups[at].second.push_back(encoder.encode(prefix));
    }
  }
  store(table_of(chunk.table), groups);
}

void BgpReader::note_extended_origins(DomainId id, const spf::Domain& domain, spf::PrefixId prefix) {
  domain.prefixes().for_each_origin(prefix, [&](const spf::Origin& origin) {
    if (!origin.traits.extended || origin.area == spf::AreaIndex::as_wide) return;
    auto& read = table_of({id, origin.area}).extended_read;
    if (origin.anchor >= read.size()) read.resize(origin.anchor + 1);
    read[origin.anchor].at(domain.areas()[raw(origin.area)]->state(origin.vertex()).legacy ? 1 : 0) = true;
  });
}

/// True if a dirty vertex's prefixes must be read again too. The prefix journal reports most changes to prefixes, but
/// misses two facts that come from the vertex: an OSPFv2 LAN's designated router, and whether extended LSAs count.
bool BgpReader::prefixes_may_be_stale(Table& table, const spf::Area& area, spf::VertexId vertex) {
  if (area.protocol() == Protocol::ospfv2) return area.graph().extent(vertex).network;
  return raw(vertex) < table.extended_read.size() &&
         std::exchange(table.extended_read[raw(vertex)].at(area.state(vertex).legacy ? 0 : 1), false);
}

void BgpReader::read_vertices(const BgpBacklog::Chunk& chunk) {
  const DomainId id = chunk.table.first;
  Table& table = table_of(chunk.table);
  std::vector<std::optional<spf::ListedNode>> nodes;
  std::vector<spf::PrefixId> prefixes;
  std::vector<Pair> pairs;
  const auto add_pair = [&](std::uint32_t one, std::uint32_t other) {
    if (one != other) pairs.emplace_back(std::minmax(one, other));
  };
  // A hub has many arcs to copy, so the lock may be released and taken again within one chunk.
  const auto read_some = [&](const spf::Domain& domain) {
    const std::size_t pair_limit = pairs.size() + 16 * kChunkSize;
    while (nodes.size() < chunk.numbers.size() && pairs.size() < pair_limit) {
      const spf::VertexId vertex{chunk.numbers[nodes.size()]};
      if (area_with(domain, chunk.table.second, raw(vertex)) == nullptr) return;
      const spf::Area& area = domain.area(chunk.table.second);
      nodes.push_back(table.lister.node(area, vertex));
      if (auto& node = nodes.back(); node && !node->name.lan)
        node->host_name = domain.host_names().name_of(node->name.router);
      for (const spf::Arc& arc : area.graph().arcs(vertex)) add_pair(raw(vertex), raw(spf::VertexId{arc.to}));
      if (!prefixes_may_be_stale(table, area, vertex)) continue;
      domain.prefixes().for_each_origin(spf::Anchor::of(area.index(), vertex),
                                        [&](const spf::Origin& origin) { prefixes.push_back(origin.prefix); });
    }
  };
  for (std::size_t known = 0; known < chunk.numbers.size(); known = nodes.size()) {
    engine_.read_domain(id, read_some);
    if (nodes.size() == known) nodes.emplace_back();
  }
  backlog_.add_prefixes(id, prefixes);

  const bgp::LinkStateEncoder encoder(config_, id);
  Groups groups(nodes.size());
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    groups[at].first = {chunk.numbers[at], chunk.numbers[at]};
    if (const auto& node = nodes[at]; node && !withdrawals_.contains({id, node->name.area}))
      groups[at].second.push_back(encoder.encode(*node));
  }
  store(table, groups);

  // The links to former neighbours must be read too, so that they are withdrawn. The RIB holds a link in both
  // directions or in neither, so the groups that start at the vertex name all of those neighbours.
  for (const std::uint32_t vertex : chunk.numbers) {
    shared_.with_rib([&](const bgp::Rib& rib) {
      for (const std::uint32_t neighbor : rib.second_keys_of(table.number, vertex)) add_pair(vertex, neighbor);
    });
  }
  sort_unique(pairs);
  for (std::size_t at = 0; at < pairs.size(); at += kChunkSize) {
    read_links(chunk.table, std::span(pairs).subspan(at, std::min(kChunkSize, pairs.size() - at)));
  }
}

void BgpReader::read_links(const BgpBacklog::Table& name, std::span<const Pair> pairs) {
  Table& table = table_of(name);
  std::vector<std::array<std::vector<spf::HalfLink>, 2>> listed(pairs.size());
  std::uint8_t topology = 0;
  engine_.read_domain(name.first, [&](const spf::Domain& domain) {
    topology = domain.options().topology;
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      const auto [lower, higher] = pairs[at];
      if (const spf::Area* area = area_with(domain, name.second, higher)) {
        listed[at] = table.lister.links_between(*area, spf::VertexId{lower}, spf::VertexId{higher});
      }
    }
  });
  const bgp::LinkStateEncoder encoder(config_, name.first, topology);
  Groups groups;
  const auto add_group = [&](const Pair& ends, const std::vector<spf::HalfLink>& links) {
    groups.push_back({ends, {}});
    for (const spf::HalfLink& link : links) {
      if (!withdrawals_.contains({name.first, link.local.node.area}))
        groups.back().second.push_back(encoder.encode(link));
    }
  };
  for (std::size_t at = 0; at < listed.size(); ++at) {
    add_group(pairs[at], listed[at][0]);
    add_group({pairs[at].second, pairs[at].first}, listed[at][1]);
  }
  store(table, groups);
}

void BgpReader::store(const Table& table, const Groups& groups) {
  shared_.with_rib([&](bgp::Rib& rib) {
    for (const auto& [ends, routes] : groups) rib.replace({table.number, ends.first, ends.second}, routes);
  });
}

}  // namespace weir::service
