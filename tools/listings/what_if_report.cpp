#include "tools/listings/what_if_report.hpp"

#include <fmt/format.h>

#include "spf/withdrawals.hpp"
#include "tools/listings/rows.hpp"
#include "tools/listings/suppositions.hpp"

namespace weir::listings {
namespace {

using Depth = spf::WhatIf::Depth;

std::string_view verdict_word(const spf::Verdict& verdict) {
  if (verdict.action == LinkAction::fail) return "down";
  const bool used = verdict.drain.state != DrainState::drained;
  return verdict.action == LinkAction::cost && used ? to_string(DrainState::in_use) : to_string(verdict.drain.state);
}

std::string verdict_reason(const spf::Verdict& verdict) {
  const Drain& drain = verdict.drain;
  const bool used = drain.state != DrainState::drained;
  if (verdict.action == LinkAction::cost)
    return used ? "shortest paths still use it" : explain({drain.link, drain.state, drain.reason});
  std::vector<std::string> names;
  for (const RouterId router : verdict.first_cut_off) names.push_back(to_string(router));
  if (names.size() < verdict.cut_off) names.push_back(fmt::format("and {} more", verdict.cut_off - names.size()));
  const std::string loss = names.empty() ? "cuts no router off" : fmt::format("cuts off {}", fmt::join(names, ", "));
  if (verdict.action == LinkAction::shut_down) return explain(drain) + "; pulling it " + loss;
  return "it " + loss + (drain.ambiguous ? "; parallel links cannot be told apart, so only this direction fails" : "");
}

void add_side(Listing& listing, const std::optional<Route>& route, bool hops) {
  !route ? listing.none() : hops ? listing.hops(route->next_hops) : listing.number(route->cost);
}

}  // namespace

Columns what_if_columns(WhatIfPart part) {
  if (part == WhatIfPart::changes) return {"root", "prefix", "old_cost", "new_cost", "old_nexthops", "new_nexthops"};
  if (part == WhatIfPart::verdicts)
    return {"action", "router", "neighbor", "local", "verdict", "cut_off", "area", "reason"};
  return {"prefix", "roots_affected", "reason"};
}

WhatIfReport::WhatIfReport(Selection selection, Query query)
    : selection_(std::move(selection)), query_(std::move(query)), roots_(selection_.roots(query_)) {
  if (query_.suppose.empty()) throw BadQuestion("nothing is supposed: give shutdown, fail or cost");
  // A URL does not keep the order of unlike parameters.
  std::ranges::stable_sort(query_.suppose, {}, &Change::action);
  if (roots_.empty() && query_.part.value_or(WhatIfPart::verdicts) != WhatIfPart::verdicts)
    throw BadQuestion("that listing needs a root");
  const std::vector<DomainId> domains = domains_changed(selection_, query_.suppose);
  std::erase_if(roots_, [&](const Root& root) { return !std::ranges::binary_search(domains, root.domain); });
  for (const DomainId id : domains) {
    selection_.engine().what_if(id, [&](spf::WhatIf& trial) {
      trial.set_roots({}, query_.metrics);
      const auto suppositions = suppositions_in(trial.domain(), id, query_.suppose);
      for (spf::Verdict& verdict : trial.run(suppositions).verdicts) verdicts_.emplace_back(id, std::move(verdict));
      if (trial.domain().areas().size() < 2) return;
      auto& withdrawn = withdrawn_[id];
      if (shows(WhatIfPart::unreachable)) withdrawn = find_withdrawals(trial, suppositions, query_.metrics);
    });
  }
}

bool WhatIfReport::shows(WhatIfPart part) const {
  if (query_.part) return part == query_.part;
  if (!query_.all_roots && query_.roots.empty()) return part == WhatIfPart::verdicts;
  return part == WhatIfPart::changes || query_.format == Format::table;
}

std::vector<std::string> WhatIfReport::notes() const {
  constexpr std::size_t kMostVerdicts = 10;
  std::vector<std::string> notes;
  for (std::size_t at = 0; at < verdicts_.size() && !shows(WhatIfPart::verdicts); ++at) {
    if (at == kMostVerdicts) {
      notes.push_back(fmt::format("the listing 'verdicts' has {} more", verdicts_.size() - at));
      break;
    }
    const auto& [domain, verdict] = verdicts_[at];
    const LinkChoice name = LinkChoice::of(verdict.drain.link);
    notes.push_back(fmt::format("{}{} would be {}: {}", selection_.heading(domain), to_string(name),
                                verdict_word(verdict), verdict_reason(verdict)));
  }
  if (!withdrawn_.empty())
    notes.emplace_back(
        "border routers' summaries and virtual links are held as they are, so routes between areas may move more than "
        "this shows");
  return notes;
}

std::uint64_t WhatIfReport::try_on_roots(Listing* changes, Losses& losses,
                                         const std::function<void(double)>& progress) const {
  std::uint64_t count = 0;
  for (std::size_t done = 0; done < roots_.size();) {
    progress(static_cast<double>(done) / static_cast<double>(roots_.size()));
    const DomainId id = roots_[done].domain;
    std::vector<RouterId> group;
    spf::WhatIfResult result;
    selection_.engine().what_if(id, [&](spf::WhatIf& trial) {
      constexpr std::size_t kRoutesAtATime = 1 << 18;
      const std::size_t most = std::max<std::size_t>(2, kRoutesAtATime / (trial.domain().prefixes().size() + 1));
      while (done < roots_.size() && roots_[done].domain == id && group.size() < most)
        group.push_back(roots_[done++].router);
      trial.set_roots(group, query_.metrics);
      const auto withdrawn = withdrawn_.find(id);
      result = trial.run(suppositions_in(trial.domain(), id, query_.suppose),
                         shows(WhatIfPart::unreachable) ? Depth::losses : Depth::changes,
                         withdrawn != withdrawn_.end() ? withdrawn->second : std::span<const spf::Withdrawal>());
    });
    for (std::size_t root = 0; root < group.size(); ++root) {
      for (const Prefix& prefix : result.roots[root].lost) {
        auto& [roots, own] = losses[{id, prefix}];
        ++roots;
        own = std::ranges::binary_search(result.subnets, prefix);
      }
      count += result.roots[root].changes.size();
      for (const RouteDelta& delta : changes != nullptr ? result.roots[root].changes : std::span<const RouteDelta>()) {
        changes->quad(raw(group[root])).prefix(delta.prefix());
        for (const bool hops : {false, true}) {
          add_side(*changes, delta.before, hops);
          add_side(*changes, delta.after, hops);
        }
        changes->end_row(id);
      }
    }
  }
  return count;
}

void WhatIfReport::list_verdicts(Listing& listing) const {
  for (const auto& [domain, verdict] : verdicts_) {
    add_link_name(listing.text(kActionNames[raw(verdict.action)]), verdict.drain.link).text(verdict_word(verdict));
    listing.number(verdict.cut_off).quad(raw(verdict.drain.link.area)).text(verdict_reason(verdict)).end_row(domain);
  }
}

void WhatIfReport::write(const Sink& sink, const std::function<void(double)>& progress) const {
  const bool all = shows(WhatIfPart::changes) && shows(WhatIfPart::verdicts);
  const auto section = [&](WhatIfPart part, std::string_view title, const std::function<void(Listing&)>& fill) {
    if (!shows(part)) return;
    if (all) sink(title);
    Listing listing(query_.format, what_if_columns(part), selection_.domain_columns(), sink);
    fill(listing);
    listing.close();
  };
  Losses losses;
  std::uint64_t changed = 0;
  section(WhatIfPart::changes, "", [&](Listing& listing) { changed = try_on_roots(&listing, losses, progress); });
  if (all && changed == 0) sink("No route changes.\n");
  section(WhatIfPart::verdicts, "\n", [&](Listing& listing) { list_verdicts(listing); });
  if (query_.part == WhatIfPart::unreachable) try_on_roots(nullptr, losses, progress);
  if (all && losses.empty()) return sink("\nNothing becomes unreachable.\n");
  section(WhatIfPart::unreachable, "\nUnreachable once pulled:\n", [&](Listing& listing) {
    for (const auto& [key, loss] : losses) {
      listing.prefix(key.second)
          .number(loss.first)
          .text(loss.second ? "the link's own subnet" : "no path is left")
          .end_row(key.first);
    }
  });
}

}  // namespace weir::listings
