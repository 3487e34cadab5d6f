#include "bgp/feed_originator.hpp"

#include <fmt/core.h>

#include "tlv/build_v2.hpp"
#include "tlv/feed_mark.hpp"

namespace weir::bgp {
namespace {

using SourceKind = LsaSource::Kind;

bool is_route(const LsaSource& source) { return source.kind != SourceKind::lan && source.kind != SourceKind::router; }

bool says_the_same(tlv::Lsa one, tlv::Lsa other) {
  return one.v2_options() == other.v2_options() && std::ranges::equal(one.body(), other.body());
}

bool has_lan_cost(const CostsFromLan& costs) {
  return std::ranges::any_of(costs, [](const auto& entry) { return entry.second.metric != 0; });
}

}  // namespace

void FeedOriginator::follow(FeedRib& rib, const LsaSink& sink) {
  lacks_prefix_metrics_ = rib.lacks_prefix_metrics();
  // Rebuilding a source may add others to the set.
  for (to_rebuild_.merge(rib.take_changed()); !to_rebuild_.empty();) {
    const LsaSource source = to_rebuild_.extract(to_rebuild_.begin()).value();
    rebuild(source, rib.objects_of(source));
  }
  send_changes(sink);
}

void FeedOriginator::flush_all(const LsaSink& sink) {
  for (const auto& entry : sent_) wanted_[entry.first].clear();
  send_changes(sink);
}

void FeedOriginator::rebuild(const LsaSource& source, std::span<const LinkStateObject> objects) {
  Made& made = made_[source];
  std::vector<Buffer> lsas;
  too_large_.erase(source);
  try {
    lsas = lsas_for(source, objects, made);
    // An LSA must also fit in a packet, with its headers.
    constexpr std::size_t kLongestLsa = tlv::Lsa::kMaxSize - 64;
    if (std::ranges::any_of(lsas, [](const Buffer& lsa) { return lsa.size() > kLongestLsa; }))
      throw std::length_error("");
  } catch (const std::length_error&) {
    too_large_.insert(source);
    lsas.clear();
  }
  if (is_route(source) && lsas.empty() != made.lsas.empty()) count_route(source, lsas.empty() ? -1 : 1);
  for (const lsdb::Key& key : std::exchange(made.lsas, {})) {
    wanted_[key].clear();
    route_ids_.erase(key);
  }
  for (Buffer& lsa : lsas) {
    const lsdb::Key key = lsdb::Key::of({source.domain, source.node.area.value_or(AreaId{})}, {lsa});
    made.lsas.push_back(key);
    wanted_[key] = std::move(lsa);
    if (is_route(source) && source.domain.protocol == Protocol::ospfv2) route_ids_.emplace(key, source);
  }
  if (made.lsas.empty() && made.costs_from_lan.empty()) made_.erase(source);
}

std::vector<Buffer> FeedOriginator::lsas_for(const LsaSource& source, std::span<const LinkStateObject> objects,
                                             Made& made) {
  if (source.kind == SourceKind::router) return router_lsas(source, objects, surroundings_of(source));
  if (source.kind == SourceKind::lan) {
    follow_lan(source, costs_from_lan(objects), made);
    return lan_lsas(source, objects);
  }
  const LinkStateObject* route = chosen_route(objects);
  if (route == nullptr) return {};
  return {route_lsa(source, *route, link_state_id_for(source, made))};
}

RouterSurroundings FeedOriginator::surroundings_of(const LsaSource& router) const {
  const auto signs_at = [&](std::optional<AreaId> area, std::optional<RouterId> id) {
    const auto found = signs_.find({router.domain, area, id});
    return found != signs_.end() ? found->second : Signs();
  };
  const Signs of_area = signs_at(router.node.area, {});
  const Signs own = signs_at(router.node.area, router.node.router);
  const bool takes_externals = of_area.stub_area == 0 || router.node.area == AreaId::backbone;
  return {.takes_externals = takes_externals,
          .has_two_part_metric = of_area.two_part_metric != 0,
          .lacks_prefix_metrics = lacks_prefix_metrics_,
          .originates_summaries = own.summaries != 0,
          .originates_externals =
              own.externals != 0 || (takes_externals && signs_at({}, router.node.router).externals != 0),
          .costs_from = [this, domain = router.domain](const spf::NodeName& lan) {
            const auto found = made_.find({SourceKind::lan, domain, lan});
            return found != made_.end() ? &found->second.costs_from_lan : nullptr;
          }};
}

/// OSPFv3 just numbers its routes. An OSPFv2 route's ID is its address, with any host bits that make it unique (RFC
/// 2328 appendix E). A long prefix has few such IDs, so it may take one from a shorter prefix, which then looks for
/// another.
std::uint32_t FeedOriginator::link_state_id_for(const LsaSource& route, const Made& made) {
  if (!made.lsas.empty()) return made.lsas.front().id;
  if (route.domain.protocol != Protocol::ospfv2) return ++last_v3_route_id_;
  const std::uint16_t type = route.kind == SourceKind::summary ? tlv::v2_type::kSummary
                             : route.kind == SourceKind::nssa  ? tlv::v2_type::kNssa
                                                               : tlv::v2_type::kExternal;
  lsdb::Key key{route.domain.instance, Protocol::ospfv2, type, route.node.area.value_or(AreaId{}), 0, 0,
                route.node.router};
  const std::uint32_t host_bits = ~tlv::v2::mask_of(route.prefix);
  std::optional<lsdb::Key> of_shorter_prefix;
  // The address itself is tried first, and then the host bits from all ones downwards.
  for (std::uint64_t tried = 0; tried <= host_bits; ++tried) {
    key.id = route.prefix.words()[0] | (static_cast<std::uint32_t>(-tried) & host_bits);
    const auto holder = route_ids_.find(key);
    if (holder == route_ids_.end()) return key.id;
    if (holder->second.prefix.length() < route.prefix.length()) of_shorter_prefix = key;
  }
  if (!of_shorter_prefix) throw std::length_error("every ID of the prefix is taken");
  const LsaSource evicted = route_ids_.extract(*of_shorter_prefix).mapped();
  count_route(evicted, -1);
  made_.erase(evicted);
  to_rebuild_.insert(evicted);
  return of_shorter_prefix->id;
}

void FeedOriginator::follow_lan(const LsaSource& lan, CostsFromLan costs, Made& made) {
  if (costs == made.costs_from_lan) return;
  for (const CostsFromLan* old_or_new : {&made.costs_from_lan, &costs}) {
    for (const auto& entry : *old_or_new)
      to_rebuild_.insert({SourceKind::router, lan.domain, {lan.node.area, entry.first.first}});
  }
  const int step = static_cast<int>(has_lan_cost(costs)) - static_cast<int>(has_lan_cost(made.costs_from_lan));
  if (step != 0) count_sign({lan.domain, lan.node.area, {}}, &Signs::two_part_metric, step);
  made.costs_from_lan = std::move(costs);
}

void FeedOriginator::count_route(const LsaSource& route, int step) {
  const bool is_summary = route.kind == SourceKind::summary;
  count_sign({route.domain, route.node.area, route.node.router}, is_summary ? &Signs::summaries : &Signs::externals,
             step);
  if (route.kind == SourceKind::nssa || (is_summary && route.prefix.length() == 0))
    count_sign({route.domain, route.node.area, {}}, &Signs::stub_area, step);
}

/// When a sign first shows, or last goes, the routers that it bears on are built again.
void FeedOriginator::count_sign(const Place& place, std::size_t Signs::*sign, int step) {
  const std::size_t count = signs_[place].*sign += step;
  if (signs_[place] == Signs()) signs_.erase(place);
  if (count != (step > 0 ? 1 : 0)) return;
  const auto& [domain, area, router] = place;
  for (auto at = made_.lower_bound({SourceKind::router, domain, {area}});
       at != made_.end() && at->first.domain == domain;) {
    const std::optional<AreaId> here = at->first.node.area;
    if (area && here != area) return;
    if (!router) {
      to_rebuild_.insert(at++->first);
      continue;
    }
    to_rebuild_.insert({SourceKind::router, domain, {here, *router}});
    at = made_.upper_bound({SourceKind::router, domain, {here, RouterId{UINT32_MAX}}});
  }
}

void FeedOriginator::send_changes(const LsaSink& sink) {
  // The new instances go first, so that a route which has only changed its LSA is not missing in between.
  for (const auto& [key, lsa] : wanted_) {
    if (lsa.empty()) continue;
    Buffer& sent = sent_[key];
    if (!sent.empty() && says_the_same({sent}, {lsa})) continue;
    const std::uint32_t sequence =
        sent.empty() ? static_cast<std::uint32_t>(first_sequence_) : tlv::Lsa{sent}.sequence() + 1;
    sent =
        tlv::build_lsa(version_of(key.protocol), key.type,
                       {key.router, key.id, sequence, tlv::kFeedAge, tlv::Lsa{lsa}.v2_options()}, tlv::Lsa{lsa}.body());
    sink(key.domain(), key.area, sent);
  }
  for (const auto& [key, lsa] : wanted_) {
    const auto ended = lsa.empty() ? sent_.extract(key) : decltype(sent_)::node_type();
    if (!ended) continue;
    first_sequence_ = std::max(first_sequence_, static_cast<std::int32_t>(tlv::Lsa{ended.mapped()}.sequence() + 1));
    sink(key.domain(), key.area, tlv::flush_of(ended.mapped()));
  }
  wanted_.clear();
}

std::optional<std::string> FeedOriginator::why_incomplete() const {
  if (too_large_.empty()) return std::nullopt;
  return fmt::format("BGP-LS gives {} more links or prefixes than its LSAs can hold",
                     to_string(too_large_.begin()->node.router));
}

}  // namespace weir::bgp
