#include "tools/listings/drain_check.hpp"

#include <fmt/format.h>

#include "spf/drains.hpp"
#include "tools/listings/rows.hpp"

namespace weir::listings {
namespace {

/// A link that the choice may mean.
struct Candidate {
  DomainId domain;
  /// One, if the other end is a LAN, is not listed, or cannot be told from those of parallel links.
  std::vector<LinkName> ends;
  /// It cannot be told from its parallel links, but the other router has flagged every one of them.
  bool flagged_among_others = false;
};

bool joins(const LinkChoice& choice, const LinkName& link) {
  const std::pair ends(raw(link.router), link.neighbor);
  return ends == std::pair(choice.one, choice.other) || ends == std::pair(choice.other, choice.one);
}

void add_lan_links(const spf::Area& area, DomainId domain, const LinkChoice& choice, std::vector<Candidate>& out) {
  for (const std::uint32_t id : std::set{choice.one, choice.other}) {
    const auto router = area.find_router(RouterId{id});
    if (!router) continue;
    for (const spf::Link& link : area.graph().links(*router)) {
      const LinkName name = area.name_of(*router, link);
      if (link.type == tlv::LinkType::transit && joins(choice, name)) out.push_back({domain, {name}});
    }
  }
}

void add_direct_links(const spf::Area& area, DomainId domain, const LinkChoice& choice, std::vector<Candidate>& out) {
  using spf::Pairing;
  const spf::Graph& graph = area.graph();
  const auto one = graph.find(spf::VertexKey::of(RouterId{choice.one}));
  const auto other = graph.find(spf::VertexKey::of(RouterId{choice.other}));
  if (!one || !other || one == other) return;
  Pairing pairing;
  pairing.load(graph, *one, *other);
  pairing.match(area);
  const auto in_doubt = [](const Pairing::Half& half) { return half.match == Pairing::Match::unknown; };
  const auto add_side = [&](const auto& own, const auto& opposite, bool is_far_side) {
    const bool all_flagged =
        std::ranges::count_if(opposite.halves, in_doubt) >= std::ranges::count_if(own.halves, in_doubt) &&
        std::ranges::all_of(opposite.halves,
                            [&](const Pairing::Half& half) { return !in_doubt(half) || graph.arc(half.id).flagged; });
    for (const Pairing::Half& half : own.halves) {
      const LinkName name = area.name_of(own.router, graph.link(half.id));
      // A virtual link is no cable.
      if (name.type == tlv::LinkType::virtual_link) continue;
      if (half.match != Pairing::Match::found) {
        out.push_back({domain, {name}, in_doubt(half) && all_flagged});
        continue;
      }
      const Pairing::Half& partner = opposite.halves[half.partner];
      const bool mutual = partner.match == Pairing::Match::found && &own.halves[partner.partner] == &half;
      if (is_far_side && mutual) continue;
      out.push_back({domain, {name, area.name_of(opposite.router, graph.link(partner.id))}});
    }
  };
  add_side(pairing.near(), pairing.far(), false);
  add_side(pairing.far(), pairing.near(), true);
}

bool has_end(const Candidate& candidate, DomainId domain, const LinkName& end) {
  return candidate.domain == domain && std::ranges::find(candidate.ends, end) != candidate.ends.end();
}

void add_candidates(const spf::Domain& own, DomainId domain, std::span<const Drain> drains, const LinkChoice& choice,
                    std::vector<Candidate>& out) {
  for (const auto& area : own.areas()) {
    add_direct_links(*area, domain, choice, out);
    add_lan_links(*area, domain, choice, out);
  }
  // A flag outlives its link in the Router-LSA.
  for (const Drain& drain : drains) {
    const auto covers = [&](const Candidate& known) { return has_end(known, domain, drain.link); };
    if (joins(choice, drain.link) && std::ranges::none_of(out, covers)) out.push_back({domain, {drain.link}});
  }
}

/// Two routers may give one interface ID to different links, so the router that is named first has the first claim.
void narrow_to_local(const LinkChoice& choice, std::vector<Candidate>& candidates) {
  const auto lacks_end_at = [&](std::uint32_t router) {
    return [&choice, router](const Candidate& candidate) {
      return std::ranges::none_of(
          candidate.ends, [&](const LinkName& end) { return raw(end.router) == router && end.local == choice.local; });
    };
  };
  const bool at_other = std::ranges::all_of(candidates, lacks_end_at(choice.one));
  std::erase_if(candidates, lacks_end_at(at_other ? choice.other : choice.one));
  for (Candidate& candidate : candidates) candidate.flagged_among_others = false;
}

void keep_chosen(const LinkChoice& choice, std::vector<Candidate>& candidates, DrainReport& report) {
  if (choice.local) narrow_to_local(choice, candidates);
  for (auto& entry : report.domains) {
    std::erase_if(entry.second, [&](const Drain& drain) {
      return std::ranges::none_of(candidates,
                                  [&](const Candidate& own) { return has_end(own, entry.first, drain.link); });
    });
  }
}

std::string describe(const Selection& selection, DomainId domain, const LinkName& link) {
  return selection.heading(domain) + "the link " + to_string(LinkChoice{raw(link.router), link.neighbor, link.local});
}

/// The vertices whose floods can reach the informants. Empty if the area has none.
std::vector<bool> within_earshot(const spf::Area& area, DomainId domain, std::span<const Informant> informants) {
  const spf::Graph& graph = area.graph();
  std::vector<bool> heard;
  std::vector<spf::VertexId> open;
  const auto hear = [&](spf::VertexId vertex) {
    if (!heard[raw(vertex)]) open.push_back(vertex);
    heard[raw(vertex)] = true;
  };
  for (const Informant& informant : informants) {
    if (informant.domain != domain || informant.area != area.id()) continue;
    heard.resize(graph.size());
    if (const auto vertex = area.find_router(informant.router)) hear(*vertex);
  }
  while (!open.empty()) {
    const spf::VertexId vertex = open.back();
    open.pop_back();
    for (const spf::Arc& arc : graph.arcs(vertex)) {
      // A link outside the chosen topology still floods.
      if (arc.live || arc.excluded) hear(arc.to);
    }
  }
  return heard;
}

bool has_heard_end(const spf::Area& area, const std::vector<bool>& heard, const LinkName& link) {
  const spf::Graph& graph = area.graph();
  const auto is_heard = [&](std::optional<spf::VertexId> vertex) { return vertex && heard[raw(*vertex)]; };
  const auto router = graph.find(spf::VertexKey::of(link.router));
  if (is_heard(router)) return true;
  if (link.type != tlv::LinkType::transit) return is_heard(graph.find(spf::VertexKey::of(RouterId{link.neighbor})));
  return router && std::ranges::any_of(graph.links(*router), [&](const spf::Link& own) {
           return area.name_of(*router, own) == link && is_heard(graph.find(own.far_end()));
         });
}

using DomainLinks = std::set<std::pair<DomainId, LinkName>>;

/// Beyond a partition, LSAs stay as they last were for up to an hour, and prove nothing.
void add_cut_off(const spf::Domain& own, DomainId domain, std::span<const Drain> drains,
                 const std::optional<LinkChoice>& choice, std::span<const Informant> informants, DomainLinks& out) {
  for (const auto& area : own.areas()) {
    std::optional<std::vector<bool>> heard;
    for (const Drain& drain : drains) {
      if (drain.link.area != area->id() || drain.state != DrainState::drained) continue;
      if (choice && !joins(*choice, drain.link)) continue;
      if (!heard) heard = within_earshot(*area, domain, informants);
      if (!heard->empty() && !has_heard_end(*area, *heard, drain.link)) out.emplace(domain, drain.link);
    }
  }
}

std::optional<std::string> object_to_cut_off(const Selection& selection, const DomainLinks& cut_off,
                                             const DrainReport& report) {
  for (const auto& [domain, drains] : report.domains) {
    for (const Drain& drain : drains) {
      if (!cut_off.contains({domain, drain.link})) continue;
      return describe(selection, domain, drain.link) + " is cut off from weir's neighbours, so its state may be old";
    }
  }
  return std::nullopt;
}

std::optional<std::string> object_to_chosen(const Selection& selection, const LinkChoice& choice,
                                            std::span<const Candidate> candidates, const DrainReport& report) {
  if (candidates.empty()) return "the database has no link " + to_string(choice);
  std::vector<bool> flagged(candidates.size());
  for (const auto& [domain, drains] : report.domains) {
    for (const Drain& drain : drains) {
      if (drain.state != DrainState::drained) {
        return fmt::format("{} is {}: {}", describe(selection, domain, drain.link), to_string(drain.state),
                           explain(drain));
      }
      for (std::size_t at = 0; at < candidates.size(); ++at) {
        if (has_end(candidates[at], domain, drain.link)) flagged[at] = true;
      }
    }
  }
  for (std::size_t at = 0; at < candidates.size(); ++at) {
    if (flagged[at] || candidates[at].flagged_among_others) continue;
    return describe(selection, candidates[at].domain, candidates[at].ends.front()) + " has no shutdown" +
           (candidates.size() > 1 ? ". Several links fit: name one by its local end, protocol or instance" : "");
  }
  return std::nullopt;
}

std::optional<std::string> object_to_any(const DrainReport& report) {
  std::size_t flagged = 0;
  std::ptrdiff_t used = 0;
  for (const auto& [domain, drains] : report.domains) {
    flagged += drains.size();
    used += std::ranges::count_if(drains, [](const Drain& drain) { return drain.state != DrainState::drained; });
  }
  return used != 0 ? std::optional(fmt::format("{} of {} links are not drained", used, flagged)) : std::nullopt;
}

}  // namespace

DrainReport judge_drains(const Selection& selection, const std::optional<LinkChoice>& choice,
                         std::span<const Informant> informants) {
  DrainReport report;
  std::vector<Candidate> candidates;
  DomainLinks cut_off;
  for (const DomainId domain : selection.domains()) {
    std::vector<Drain>& drains = report.domains.emplace_back(domain, std::vector<Drain>{}).second;
    // One reading, so that the links and their states are of one moment.
    selection.engine().read_domain(domain, [&](const spf::Domain& own) {
      drains = spf::drains(own);
      if (choice) add_candidates(own, domain, drains, *choice, candidates);
      if (!informants.empty()) add_cut_off(own, domain, drains, choice, informants, cut_off);
    });
    report.any_flagged |= !drains.empty();
  }
  if (choice) keep_chosen(*choice, candidates, report);
  report.objection = choice ? object_to_chosen(selection, *choice, candidates, report) : object_to_any(report);
  if (!report.objection) report.objection = object_to_cut_off(selection, cut_off, report);
  return report;
}

void write_drains(const Query& query, const Selection& selection, const DrainReport& report, const Sink& sink) {
  Listing listing(query.format, drain_columns(query.summary), selection.domain_columns(), sink);
  for (const auto& [domain, drains] : report.domains) list_drains(listing, domain, drains, query.summary);
  listing.close();
}

}  // namespace weir::listings
