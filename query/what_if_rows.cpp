#include "query/what_if_rows.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/drain/drain_state.hpp"
#include "query/check_rows.hpp"
#include "query/rows.hpp"
#include "query/what_if_page.hpp"

namespace weir::query {
namespace {

constexpr std::string_view kMayBeOld = "; it is cut off by a partition, so this may be old";

std::string_view verdict_word(const spf::Verdict& verdict, bool old) {
  if (verdict.action == LinkAction::fail) return "down";
  const bool used = verdict.drain.state != DrainState::drained;
  if (verdict.action == LinkAction::cost && used) return to_string(DrainState::in_use);
  return to_string(old ? DrainState::last_resort : verdict.drain.state);
}

std::string verdict_reason(const spf::Verdict& verdict, bool old, const RouterNamer& name) {
  const Drain& drain = verdict.drain;
  const std::string doubt(old ? kMayBeOld : "");
  if (verdict.action == LinkAction::cost) {
    const bool crossed = drain.state != DrainState::drained && drain.reason != DrainReason::route_depends_on_it;
    Drain plain = drain;
    plain.ambiguous = false;
    return (crossed ? "shortest paths still use it" : explain(plain, name)) + doubt;
  }
  const std::string loss = verdict.cut_off == 0
                               ? "cuts no router off"
                               : "cuts off " + list_routers(verdict.first_cut_off, verdict.cut_off, name);
  if (verdict.action == LinkAction::shut_down) return explain(drain, name) + "; pulling it " + loss + doubt;
  return "it " + loss + (drain.ambiguous ? "; parallel links cannot be told apart, so only this direction fails" : "") +
         doubt;
}

void add_side(Listing& listing, const std::optional<Route>& route, bool hops) {
  !route ? listing.none() : hops ? listing.hops(route->next_hops) : listing.number(route->cost);
}

class WhatIfWriter {
 public:
  WhatIfWriter(const WhatIfReport& report, const Sink& sink, const WhatIfReport::Progress& progress)
      : report_(report), selection_(report.selection()), sink_(sink), progress_(progress) {}

  void write(WhatIfPart part, Format format) {
    Listing listing = (part == WhatIfPart::check ? report_.check().selection() : selection_)
                          .listing(format, what_if_columns(part), sink_);
    if (part == WhatIfPart::changes) list_changes(listing);
    if (part == WhatIfPart::unreachable) list_unreachable(listing);
    if (part == WhatIfPart::check) list_check(listing, report_.check(), report_.query().accept_loss);
    if (part == WhatIfPart::gains) list_gains(listing);
    for (const Impact& impact : report_.impacts()) {
      if (part == WhatIfPart::verdicts) list_verdicts(listing, impact);
      if (part == WhatIfPart::detours) list_detours(listing, impact);
      if (part == WhatIfPart::stranded) list_stranded(listing, impact);
      if (part == WhatIfPart::lost) list_lost(listing, impact);
      if (part == WhatIfPart::exits) list_exits(listing, impact);
    }
    listing.close();
  }

  void write_all() {
    const std::vector<std::string> reasons = report_.reasons();
    sink_(fmt::format("{{\"safe\": {},\n\"reasons\": {},\n\"notes\": {}\n", reasons.empty(), json_strings(reasons),
                      json_strings(report_.notes())));
    for (std::size_t part = 0; part < raw(WhatIfPart::all); ++part) {
      sink_(fmt::format(", \"{}\": ", kWhatIfParts[part]));
      write(WhatIfPart(part), Format::json);
    }
    const WhatIfCounts counts(report_);
    const auto fill = [&](Listing& object) {
      object.number(counts.stranded).number(counts.lost).number(counts.paths).number(counts.paths_changed);
      object.boolean(counts.sources < counts.routers).number(report_.roots().size()).number(routes_changed_);
    };
    sink_(", \"counts\": " +
          json_object({"stranded", "lost", "paths", "paths_changed", "sampled", "roots", "routes_changed"},
                      std::nullopt, fill) +
          "}\n");
  }

 private:
  void list_changes(Listing& listing) {
    const auto add = [&](const Root& root, const RouteDelta& delta) {
      add_change_row(listing, root, delta);
      ++routes_changed_;
    };
    const bool with_losses = report_.part() == WhatIfPart::all;
    RootLosses losses = report_.try_on_roots(add, with_losses, progress_);
    if (with_losses) losses_ = std::move(losses);
  }

  void list_unreachable(Listing& listing) {
    if (!losses_)
      losses_ = report_.try_on_roots([](const Root& /*root*/, const RouteDelta& /*delta*/) {}, true, progress_);
    constexpr std::array kCauses{"no path is left", "the link's own subnet", "the router's own address",
                                 "a range draws it to a border router that cannot deliver it"};
    for (const auto& [key, loss] : *losses_) {
      listing.prefix(key.second).number(loss.roots).text(kCauses.at(raw(loss.cause))).end_row(key.first);
    }
  }

  void list_verdicts(Listing& listing, const Impact& impact) const {
    const DomainId domain = impact.domain;
    const RouterNamer name = selection_.names().namer(domain);
    for (const spf::Verdict& verdict : impact.verdicts) {
      const LinkName& link = verdict.drain.link;
      const bool old = report_.may_be_old(domain, link);
      add_link_name(listing.text(kActionNames[raw(verdict.action)]), link, domain).text(verdict_word(verdict, old));
      listing.number(verdict.cut_off).quad(raw(link.area)).text(verdict_reason(verdict, old, name)).end_row(domain);
    }
    for (const RouterDrain& verdict : impact.router_verdicts) {
      listing.text("max-metric").router(verdict.router, domain).none().none().text(to_string(verdict.state));
      listing.number(verdict.objection ? verdict.objection->cut_off : 0)
          .none()
          .text(explain(verdict, name))
          .end_row(domain);
    }
  }

  static void list_detours(Listing& listing, const Impact& impact) {
    for (const auto& [link, link_cost, way] : impact.detours) {
      add_link_name(listing, link, impact.domain).number(link_cost).number(way.cost);
      std::string routers;
      for (const RouterId router : way.routers) routers.append(routers.empty() ? "" : ",").append(to_string(router));
      (routers.empty() ? listing.none() : listing.list(routers)).quad(raw(link.area)).end_row(impact.domain);
    }
  }

  void list_gains(Listing& listing) const {
    for (const auto& [domain, gain] : gains_of(report_)) {
      add_gain_cells(add_link_name(listing, gain.link, domain), gain).quad(raw(gain.link.area)).end_row(domain);
    }
  }

  static void list_stranded(Listing& listing, const Impact& impact) {
    for (const RouterId router : impact.damage.stranded) listing.router(router, impact.domain).end_row(impact.domain);
  }

  static void list_exits(Listing& listing, const Impact& impact) {
    for (const spf::ExitChange& change : impact.exits) add_exit_row(listing, impact.domain, change);
  }

  static void list_lost(Listing& listing, const Impact& impact) {
    for (const spf::Loss& loss : impact.damage.losses) {
      listing.prefix(loss.prefix).router(loss.router, impact.domain);
      listing.text(loss.range ? fmt::format("its range {} draws traffic that it cannot deliver", to_string(*loss.range))
                   : impact.damage.own_prefixes.is_network(loss.prefix) ? "only the routers that go advertise it"
                                                                        : "no path is left");
      listing.end_row(impact.domain);
    }
  }

  const WhatIfReport& report_;
  const Selection& selection_;
  const Sink& sink_;
  const WhatIfReport::Progress& progress_;
  std::optional<RootLosses> losses_;
  std::uint64_t routes_changed_ = 0;
};

}  // namespace

Columns what_if_columns(WhatIfPart part) {
  switch (part) {
    case WhatIfPart::changes:
      return {{"root", Type::router},
              {"prefix", Type::text},
              {"old_cost", Type::integer, kOrNull},
              {"new_cost", Type::integer, kOrNull},
              {"old_nexthops", Type::text_list, kOrNull},
              {"new_nexthops", Type::text_list, kOrNull}};
    case WhatIfPart::verdicts:
      return {{"action", Type::text},         {"router", Type::router}, {"neighbor", Type::router, kOrNull},
              {"local", Type::text, kOrNull}, {"verdict", Type::text},  {"cut_off", Type::integer},
              {"area", Type::text, kOrNull},  {"reason", Type::text}};
    case WhatIfPart::unreachable:
      return {{"prefix", Type::text}, {"roots_affected", Type::integer}, {"reason", Type::text}};
    case WhatIfPart::check:
      return check_columns();
    case WhatIfPart::detours:
      return {
          {"router", Type::router},    {"neighbor", Type::router},           {"local", Type::text, kOrNull},
          {"old_cost", Type::integer}, {"new_cost", Type::integer, kOrNull}, {"way_round", Type::text_list, kOrNull},
          {"area", Type::text}};
    case WhatIfPart::gains:
      return {{"router", Type::router},
              {"neighbor", Type::router},
              {"local", Type::text, kOrNull},
              {"paths_before", Type::integer},
              {"paths_after", Type::integer},
              {"gain", Type::integer},
              {"area", Type::text}};
    case WhatIfPart::stranded:
      return {{"router", Type::router}};
    case WhatIfPart::lost:
      return {{"prefix", Type::text}, {"router", Type::router}, {"reason", Type::text}};
    case WhatIfPart::exits:
      return {{"group", Type::text},
              {"old_root", Type::router, kOrNull},
              {"new_root", Type::router, kOrNull},
              {"old_cost", Type::integer, kOrNull},
              {"new_cost", Type::integer, kOrNull},
              {"old_nexthops", Type::text_list, kOrNull},
              {"new_nexthops", Type::text_list, kOrNull}};
    case WhatIfPart::all:
      break;
  }
  Columns members{{"safe", Type::boolean}, {"reasons", Type::text_list}, {"notes", Type::text_list}};
  for (std::size_t at = 0; at < raw(WhatIfPart::all); ++at) members.emplace_back(kWhatIfParts[at], Type::object_list);
  members.emplace_back("counts", Type::object);
  return members;
}

void add_change_row(Listing& listing, const Root& root, const RouteDelta& delta) {
  listing.router(root.router, root.domain).prefix(delta.prefix());
  for (const bool hops : {false, true}) {
    add_side(listing, delta.before, hops);
    add_side(listing, delta.after, hops);
  }
  listing.end_row(root.domain);
}

void add_exit_row(Listing& listing, DomainId domain, const spf::ExitChange& change) {
  const std::array sides{&change.before, &change.after};
  listing.text(change.group);
  for (const auto* side : sides) side->root ? listing.router(*side->root, domain) : listing.none();
  for (const auto* side : sides) listing.number(side->cost);
  for (const auto* side : sides) {
    std::string next_hops;
    for (const Prefix& next_hop : side->next_hops) {
      const bool is_host = next_hop.length() == address_bits(next_hop.family());
      next_hops.append(next_hops.empty() ? "" : ",")
          .append(is_host ? to_string(next_hop.address()) : to_string(next_hop));
    }
    next_hops.empty() ? listing.none() : listing.list(next_hops);
  }
  listing.end_row(domain);
}

WhatIfCounts::WhatIfCounts(const WhatIfReport& report) {
  for (const Impact& impact : report.impacts()) {
    stranded += impact.damage.stranded.size();
    std::set<Prefix> prefixes;
    for (const spf::Loss& loss : impact.damage.losses) prefixes.insert(loss.prefix);
    lost += prefixes.size();
    for (const spf::PathShift& shift : impact.shifts) {
      paths += shift.paths;
      paths_changed += shift.paths_changed;
      sources += shift.sources;
      routers += shift.routers;
    }
  }
}

std::vector<std::pair<DomainId, spf::PathShift::Gain>> gains_of(const WhatIfReport& report) {
  std::vector<std::pair<DomainId, spf::PathShift::Gain>> gains;
  for (const Impact& impact : report.impacts()) {
    for (const spf::PathShift& shift : impact.shifts) {
      for (const spf::PathShift::Gain& gain : shift.gains) gains.emplace_back(impact.domain, gain);
    }
  }
  std::ranges::stable_sort(gains, {},
                           [](const auto& entry) { return entry.second.paths_before - entry.second.paths_after; });
  return gains;
}

Listing& add_gain_cells(Listing& listing, const spf::PathShift::Gain& gain) {
  const auto before = static_cast<std::uint64_t>(std::llround(gain.paths_before));
  const auto gained = static_cast<std::uint64_t>(std::llround(gain.paths_after - gain.paths_before));
  return listing.number(before).number(before + gained).number(gained);
}

std::vector<std::string> what_if_notes(const WhatIfReport& report) {
  const std::optional<WhatIfPart> part = report.part();
  // The page already includes the notes.
  if (!part) return {};
  std::vector<std::string> verdicts;
  const bool shows_only_routes = part == WhatIfPart::changes || part == WhatIfPart::unreachable;
  for (const Impact& impact : shows_only_routes ? report.impacts() : std::span<const Impact>()) {
    const std::string heading = report.selection().heading(impact.domain);
    const RouterNamer name = report.selection().names().namer(impact.domain);
    for (const spf::Verdict& verdict : impact.verdicts) {
      const bool old = report.may_be_old(impact.domain, verdict.drain.link);
      verdicts.push_back(fmt::format("{}{} would be {}: {}", heading, link_text(verdict.drain.link, name),
                                     verdict_word(verdict, old), verdict_reason(verdict, old, name)));
    }
    for (const RouterDrain& verdict : impact.router_verdicts) {
      verdicts.push_back(fmt::format("{}{} would be {}: {}", heading, name(verdict.router), to_string(verdict.state),
                                     explain(verdict, name)));
    }
  }
  constexpr std::size_t kMostVerdicts = 10;
  if (verdicts.size() > kMostVerdicts) {
    const std::size_t more = verdicts.size() - kMostVerdicts;
    verdicts.resize(kMostVerdicts);
    verdicts.push_back(fmt::format("the listing 'verdicts' has {} more", more));
  }
  std::ranges::move(report.notes(), std::back_inserter(verdicts));
  return verdicts;
}

void write_what_if(const WhatIfReport& report, const Sink& sink, const WhatIfReport::Progress& progress) {
  const std::optional<WhatIfPart> part = report.part();
  if (!part) return write_what_if_page(report, sink, progress);
  WhatIfWriter writer(report, sink, progress);
  part == WhatIfPart::all ? writer.write_all() : writer.write(*part, report.query().format);
}

}  // namespace weir::query
