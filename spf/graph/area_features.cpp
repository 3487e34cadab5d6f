// The features that count only when every router supports them: the two-part metric and the host bit.
#include "spf/graph/area.hpp"

namespace weir::spf {

void Area::count_claims(VertexId router, const lsdb::Change& change) {
  for (const auto& [record, step] : {std::pair(change.before, -1), std::pair(change.after, 1)}) {
    const Capabilities claims = record != nullptr ? context_.describer.capabilities(record->lsa()) : Capabilities{};
    if (claims.two_part_metric) claims_.reach(router).two_part_metric += step;
    if (claims.host_router) claims_.reach(router).host_router += step;
  }
  recount_features(router);
}

void Area::as_wide_claims_changed(RouterId router) {
  if (const auto vertex = find_router(router)) recount_features(*vertex);
}

void Area::recount_features(VertexId vertex) {
  VertexState& own = states_[vertex];
  const bool router = is_router(vertex);
  const Claims claims = claims_.covers(vertex) ? claims_[vertex] : Claims{};
  const bool lacks_host = router && claims.host_router == 0;
  lacking_host_ += static_cast<int>(lacks_host) - static_cast<int>(own.lacks_host);
  own.lacks_host = lacks_host;

  const auto& as_wide = context_.two_part_claims;
  const bool lacks_two_part =
      router && claims.two_part_metric == 0 && (as_wide.empty() || !as_wide.contains(RouterId{graph_.key(vertex).id}));
  if (lacks_two_part == lacking_two_part_.contains(vertex)) return;
  lacks_two_part ? lacking_two_part_.insert(vertex) : lacking_two_part_.erase(vertex);
  lacking_two_part_count_ += lacks_two_part ? 1 : -1;
  two_part_inputs_changed_ = true;
}

bool Area::allows_transit(const RouterTraits& traits) const {
  return !traits.not_forwarding && !(traits.host && host_bit_in_force_);
}

// RFC 8770 §5.
void Area::update_host_bit() {
  if (host_bit_in_force_ == (lacking_host_ == 0)) return;
  host_bit_in_force_ = !host_bit_in_force_;
  for (const VertexId host : hosts_) graph_.set_transit(host, allows_transit(states_[host].traits));
}

// RFC 8042 §3.7. A router that is reachable from one router on a LAN is reachable from all, so the answer is the LAN's.
void Area::update_two_part_metric() {
  if (!std::exchange(two_part_inputs_changed_, false) || protocol() != Protocol::ospfv2) return;
  if (lacking_two_part_count_ == 0 && rules_.all_two_part_lans_in_force()) return;
  std::vector<VertexId> lans;
  for (const auto& entry : rules_.two_part_lans()) lans.push_back(entry.first);
  const std::vector<bool> legacy = reached_from_legacy_routers(lans);
  for (std::size_t at = 0; at < lans.size(); ++at) {
    if (rules_.set_two_part_in_force(lans[at], !legacy[at])) graph_.add_all_pairs(lans[at]);
  }
  rules_.settle(graph_);
}

std::vector<bool> Area::reached_from_legacy_routers(std::span<const VertexId> wanted) const {
  std::vector<bool> answer(wanted.size());
  std::unordered_map<VertexId, std::size_t> open;
  for (std::size_t at = 0; at < wanted.size() && lacking_two_part_count_ != 0; ++at) {
    const auto arcs = graph_.arcs(wanted[at]);
    // The usual case needs no search: hardly any router has the capability.
    answer[at] =
        std::ranges::any_of(arcs, [&](const Arc& arc) { return arc.live && lacking_two_part_.contains(arc.to); });
    if (!answer[at] && std::ranges::any_of(arcs, [](const Arc& arc) { return arc.live; })) open.emplace(wanted[at], at);
  }
  if (open.empty()) return answer;

  std::vector<bool> seen(graph_.size());
  std::vector<VertexId> queue;
  lacking_two_part_.for_each([&](VertexId router) {
    queue.push_back(router);
    seen[raw(router)] = true;
  });
  for (std::size_t next = 0; next < queue.size() && !open.empty(); ++next) {
    for (const Arc& arc : graph_.arcs(queue[next])) {
      if (!arc.live || seen[raw(arc.to)]) continue;
      seen[raw(arc.to)] = true;
      queue.push_back(arc.to);
      if (!arc.to_network) continue;
      if (const auto lan = open.extract(queue.back())) answer[lan.mapped()] = true;
    }
  }
  return answer;
}

}  // namespace weir::spf
