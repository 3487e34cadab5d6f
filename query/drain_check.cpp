#include "query/drain_check.hpp"

#include <fmt/format.h>

#include "analysis/drain/check.hpp"
#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/inspect/gaps.hpp"
#include "base/sort_unique.hpp"
#include "engine/judged_drains.hpp"
#include "query/link_choice.hpp"

namespace weir::query {
namespace {

bool is_drained(const auto& row) { return row.state == DrainState::drained; }

/// Finds shutdown flags for the chosen link that match no link in the Router-LSA. A flag is in an LSA of its own, so it
/// can outlive its link.
std::vector<Drain> stray_flags_that_fit(const spf::Domain& domain, DomainId id, const LinkChoice& choice) {
  std::vector<Drain> strays;
  for (const auto& area : domain.areas()) {
    for (const auto& [router, other] :
         std::set{std::pair(raw(choice.router), *choice.other), std::pair(*choice.other, raw(choice.router))}) {
      const auto vertex = choice.admits(id) ? area->graph().find(spf::VertexKey{router}) : std::nullopt;
      for (Drain& stray : vertex ? unmatched_flags_of(*area, *vertex) : std::vector<Drain>()) {
        const bool fits = stray.link.neighbor == other && stray.link.local == choice.local.value_or(stray.link.local);
        if (fits) strays.push_back(std::move(stray));
      }
    }
  }
  return strays;
}

/// The links that one `--link` matches in one domain.
struct Chosen {
  std::vector<Drain> rows;
  /// The matching links that are not being drained, as far as their own flags or those of parallel links show.
  std::vector<LinkName> unmarked;
  std::size_t count = 0;
  bool by_far_end = false;
};

Chosen judge_chosen(const spf::Domain& domain, DomainId id, const LinkChoice& choice, bool with_costed_out) {
  const std::vector<FoundLink> found = find_links(domain, id, choice);
  Chosen chosen{.rows = stray_flags_that_fit(domain, id, choice)};
  chosen.count = found.size() + chosen.rows.size();
  chosen.by_far_end = !found.empty() && found.front().by_far_end;
  spf::Sandbox sandbox(domain);
  std::set<std::pair<spf::AreaIndex, spf::ArcId>> judged;
  std::vector<bool> marked;
  for (const FoundLink& link : found) {
    const spf::Area& area = domain.area(link.cable.area);
    std::vector<spf::ArcAt> halves{{link.cable.router, link.cable.arc(area.graph())}};
    if (link.cable.far_position)
      halves.push_back({link.cable.far, area.graph().arc_at(link.cable.far, *link.cable.far_position)});
    std::erase_if(halves, [&](spf::ArcAt half) {
      return !area.graph().arc(half.id).flagged && !(with_costed_out && is_costed_out(area, half));
    });
    marked.push_back(!halves.empty());
    std::erase_if(halves, [&](spf::ArcAt half) { return !judged.emplace(area.index(), half.id).second; });
    for (const spf::ArcAt half : halves) {
      chosen.rows.push_back(drains(sandbox, area, {&half, 1}).front());
      chosen.rows.back().costed_out = !area.graph().arc(half.id).flagged;
    }
  }
  // Where parallel links cannot be told apart, it is enough that one of the two routers has marked all of them.
  const auto is_covered_by_parallel_links = [&](const FoundLink& link) {
    std::ptrdiff_t lead = 0;
    for (std::size_t at = 0; at < found.size(); ++at) {
      if (!found[at].cable.ambiguous || found[at].cable.area != link.cable.area) continue;
      const bool opposite = found[at].cable.router != link.cable.router;
      if (opposite && !marked[at]) return false;
      lead += opposite ? 1 : -1;
    }
    return link.cable.ambiguous && !choice.local && lead >= 0;
  };
  for (std::size_t at = 0; at < found.size(); ++at) {
    if (!marked[at] && !is_covered_by_parallel_links(found[at])) chosen.unmarked.push_back(found[at].name);
  }
  return chosen;
}

/// Checks the drained links and routers together. Links that are each safe to pull can together remove the last path to
/// a forwarding address, or the last part of a range that decides its cost. For links alone, that takes several areas
/// or a forwarding address.
std::optional<Objection> object_to_all_together(const spf::Domain& domain, DomainId id,
                                                const DrainReport::OfDomain& rows) {
  const bool may_interact = domain.areas().size() > 1 || !domain.prefixes().forwarders().empty();
  if (rows.links.size() + rows.routers.size() < 2 || (!may_interact && rows.routers.empty())) return std::nullopt;
  spf::Equipment equipment;
  for (const RouterDrain& row : rows.routers) equipment.routers.push_back(row.router);
  for (const Drain& row : rows.links) {
    for (const FoundLink& link : find_links(domain, id, LinkChoice::of(row.link))) {
      if (routes_may_depend_on(domain, link.cable)) equipment.links.push_back(link.cable);
    }
  }
  spf::Sandbox sandbox(domain);
  const std::vector<Objection> objections = check(sandbox, equipment, Metrics::advertised, false).objections;
  return objections.empty() ? std::nullopt : std::optional(objections.front());
}

/// The gaps in each connected part of an area that has a listed link or router.
std::vector<std::string> gaps_near(const EngineView& view, const spf::Domain& domain,
                                   const DrainReport::OfDomain& rows) {
  std::vector<std::string> gaps = spf::unusable_input(domain);
  spf::Flushes flushes = view.flushes(rows.id);
  for (const auto& area : domain.areas()) {
    const auto survey = area->survey();
    if (survey->loose_ends().empty()) continue;
    std::set<std::uint32_t> parts;
    const auto add = [&](RouterId router) {
      if (const auto vertex = area->find_router(router)) parts.insert(survey->part_of(*vertex));
    };
    for (const Drain& row : rows.links) {
      if (row.link.area != area->id()) continue;
      add(row.link.router);
      if (row.link.type != tlv::LinkType::transit) add(RouterId{row.link.neighbor});
    }
    for (const RouterDrain& row : rows.routers) add(row.router);
    for (const std::uint32_t part : parts) {
      std::ranges::move(gaps_in_part(*area, part, flushes, view.cure_for_gaps()), std::back_inserter(gaps));
    }
  }
  return gaps;
}

void add_costed_out(spf::CostedOut costed_out, DrainReport::OfDomain& rows) {
  std::ranges::move(costed_out.links, std::back_inserter(rows.links));
  spf::sort_by_link(rows.links);
  rows.routers = std::move(costed_out.routers);
}

class Judge {
 public:
  Judge(const Selection& selection, const Query& query) : selection_(selection), query_(query) {}

  DrainReport run() {
    for (const DomainId id : selection_.domains()) {
      findings_.emplace_back();
      report_.domains.push_back({id});
      if (take_published(report_.domains.back())) continue;
      // The domain is read in one call, so that the links and their states are from the same moment.
      selection_.view().read_domain(
          id, [&](const spf::Domain& domain) { read(domain, report_.domains.back(), findings_.back()); });
    }
    if (choice_ != nullptr) prefer_matches_at_first_router();
    if (query_.check) give_verdict();
    return std::move(report_);
  }

 private:
  struct Findings {
    Chosen chosen;
    std::optional<Objection> together;
    std::vector<std::string> gaps;
    std::vector<spf::Restart> restarts;
  };

  /// A plain listing needs no graph if the states have been published. A check always judges for itself.
  bool take_published(DrainReport::OfDomain& rows) {
    if (query_.check || choice_ != nullptr) return false;
    const auto judged = selection_.view().published_drains(rows.id, selection_.full_neighbors(rows.id));
    if (!judged) return false;
    rows.links = judged->flagged.all();
    report_.any_flagged = report_.any_flagged || !rows.links.empty();
    if (query_.costed_out) add_costed_out(judged->costed_out, rows);
    return true;
  }

  void read(const spf::Domain& domain, DrainReport::OfDomain& rows, Findings& findings) {
    const std::span<const spf::FullNeighbor> full_neighbors = selection_.full_neighbors(rows.id);
    report_.any_flagged = report_.any_flagged || spf::has_shutdown(domain);
    if (choice_ != nullptr) findings.chosen = judge_chosen(domain, rows.id, *choice_, query_.costed_out);
    rows.links = choice_ != nullptr ? std::move(findings.chosen.rows) : spf::drains(domain);
    mark_far_side(domain, full_neighbors, rows.links);
    if (choice_ != nullptr) {
      spf::sort_by_link(rows.links);
    } else if (query_.costed_out) {
      add_costed_out(spf::costed_out(domain, full_neighbors), rows);
    }
    if (choice_ == nullptr || findings.chosen.count != 0)
      findings.restarts = domain.restarts().in_progress(selection_.view().clock());
    if (!query_.check || (rows.links.empty() && rows.routers.empty())) return;
    findings.gaps = gaps_near(selection_.view(), domain, rows);
    if (std::ranges::all_of(rows.links, is_drained<Drain>) &&
        std::ranges::all_of(rows.routers, is_drained<RouterDrain>)) {
      findings.together = object_to_all_together(domain, rows.id, rows);
    }
  }

  /// In `A:B:LOCAL`, LOCAL means A's end if A has such an end in any domain. Matches at B's end are then dropped.
  void prefer_matches_at_first_router() {
    const auto matches_at_first_router = [](const Findings& findings) {
      return findings.chosen.count != 0 && !findings.chosen.by_far_end;
    };
    if (std::ranges::none_of(findings_, matches_at_first_router)) return;
    for (std::size_t at = 0; at < findings_.size(); ++at) {
      if (!findings_[at].chosen.by_far_end) continue;
      findings_[at] = {};
      report_.domains[at].links.clear();
    }
  }

  std::string describe(DomainId domain, const LinkName& link) const {
    return selection_.heading(domain) + "the link " + link_text(link, selection_.names().namer(domain));
  }

  std::optional<std::string> object_to_chosen() const {
    std::size_t count = 0;
    for (const Findings& findings : findings_) count += findings.chosen.count;
    if (count == 0) return "the database has no link " + to_string(*choice_);
    for (const auto& [id, links, routers] : report_.domains) {
      const auto used = std::ranges::find_if_not(links, is_drained<Drain>);
      if (used == links.end()) continue;
      if (used->reason == DrainReason::may_be_old) return object_to_old(id, *used);
      return fmt::format("{} is {}: {}", describe(id, used->link), to_string(used->state),
                         explain(*used, selection_.names().namer(id)));
    }
    for (std::size_t at = 0; at < findings_.size(); ++at) {
      if (findings_[at].chosen.unmarked.empty()) continue;
      return describe(report_.domains[at].id, findings_[at].chosen.unmarked.front()) + " has no shutdown" +
             (query_.costed_out ? ", and is not costed out" : "") +
             (count > 1 ? ". Several links fit: name one by its local end, protocol or instance" : "") +
             ". weir check needs no flag";
    }
    return std::nullopt;
  }

  std::string object_to_old(DomainId id, const Drain& row) const {
    return describe(id, row.link) + " is cut off by a partition, so its state may be old";
  }

  std::optional<std::string> object_to_any() const {
    std::size_t rows = 0;
    std::size_t drained = 0;
    bool any_router = false;
    for (const auto& [id, links, routers] : report_.domains) {
      const auto old = std::ranges::find(links, DrainReason::may_be_old, &Drain::reason);
      if (old != links.end()) return object_to_old(id, *old);
      rows += links.size() + routers.size();
      drained += static_cast<std::size_t>(std::ranges::count_if(links, is_drained<Drain>) +
                                          std::ranges::count_if(routers, is_drained<RouterDrain>));
      any_router |= !routers.empty();
    }
    if (drained == rows) return std::nullopt;
    return fmt::format("{} of {} links{} are not drained", rows - drained, rows, any_router ? " and routers" : "");
  }

  void give_verdict() {
    report_.objection = choice_ != nullptr ? object_to_chosen() : object_to_any();
    bool any_row = false;
    for (std::size_t at = 0; at < findings_.size(); ++at) {
      const DrainReport::OfDomain& rows = report_.domains[at];
      any_row |= !rows.links.empty() || !rows.routers.empty();
      for (const std::string& gap : findings_[at].gaps) report_.gaps.push_back(selection_.incomplete(rows.id, gap));
      if (!report_.objection && !findings_[at].restarts.empty())
        report_.objection = selection_.may_be_old(rows.id, findings_[at].restarts.front());
      if (report_.objection || !findings_[at].together) continue;
      report_.objection = selection_.heading(rows.id) + "each is drained alone, but not all together: " +
                          explain(*findings_[at].together, selection_.names().namer(rows.id));
    }
    // If nothing is listed, any gap in the database could be hiding a drain.
    if (!any_row && choice_ == nullptr) report_.gaps = selection_.gaps();
    if (!report_.objection && !report_.gaps.empty())
      report_.objection = "the database is not whole, as the warnings say";
  }

  const Selection& selection_;
  const Query& query_;
  const LinkChoice* choice_ = query_.links.empty() ? nullptr : &query_.links.front();
  DrainReport report_;
  /// One entry for each of the report's domains.
  std::vector<Findings> findings_;
};

}  // namespace

bool DrainReport::needs_note() const {
  return !any_flagged &&
         std::ranges::all_of(domains, [](const OfDomain& rows) { return rows.links.empty() && rows.routers.empty(); });
}

DrainReport judge_drains(const Selection& selection, const Query& query) { return Judge(selection, query).run(); }

}  // namespace weir::query
