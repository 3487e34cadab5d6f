#include "query/path_report.hpp"

#include <fmt/format.h>

#include "analysis/whatif/what_if.hpp"
#include "query/link_choice.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

std::string with_unit(float bytes) {
  double bits = 8.0 * bytes;
  std::size_t unit = 0;
  for (; bits >= 999.95 && unit < 4; ++unit) bits /= 1000;
  return fmt::format("{:.4g}{}", bits, std::array{"", "k", "M", "G", "T"}.at(unit));
}

std::string relaxed_words(const spf::Path::Relaxed& relaxed) {
  std::vector<std::string_view> words;
  if (relaxed.bandwidth) words.emplace_back("bandwidth");
  if (relaxed.affinities) words.emplace_back("affinities");
  if (relaxed.shutdown) words.emplace_back("shutdown");
  return fmt::format("{}", fmt::join(words, ","));
}

}  // namespace

Columns path_columns() {
  return {"from", "to", "local", "lan", "cost", "total", "bandwidth", "shutdown", "relaxed", "area"};
}

PathReport::PathReport(Selection selection, Query query)
    : selection_(std::move(selection)),
      query_(std::move(query)),
      roots_(selection_.roots({.roots = {query_.path.from}})) {
  const std::vector<DomainId> changed = domains_changed(selection_, query_);
  std::optional<std::string> obstacle;
  for (const Root& root : roots_) {
    const auto find = [&](const spf::Domain& domain) {
      const Address& to = query_.path.to;
      to_router_ |= to.family == Family::ipv4 && domain.has_router(RouterId{to.words[0]});
      try {
        auto [path, dead_end] = spf::find_path(domain, query_.path, query_.metrics);
        if (path) paths_.emplace_back(root.domain, std::move(*path));
        if (dead_end) dead_ends_.emplace_back(root.domain, *dead_end);
      } catch (const std::invalid_argument& error) {
        if (!obstacle) obstacle = selection_.heading(root.domain) + error.what();
      }
    };
    if (!std::ranges::binary_search(changed, root.domain)) {
      selection_.engine().read_domain(root.domain, find);
      continue;
    }
    selection_.engine().what_if(root.domain, [&](spf::WhatIf& trial) {
      trial.inspect(proposal_in(trial.domain(), root.domain, query_), query_.metrics, [&] { find(trial.domain()); });
    });
  }
  if (obstacle && paths_.empty()) throw BadQuestion(*obstacle);
}

std::string PathReport::name_of_target(DomainId domain) const {
  const Address& to = query_.path.to;
  return to_router_ ? selection_.names().namer(domain)(RouterId{to.words[0]}) : to_string(to);
}

std::string PathReport::summary(DomainId domain, const spf::Path& path) const {
  constexpr std::size_t kMostNamed = 16;
  const RouterNamer name = selection_.names().namer(domain);
  std::vector<RouterId> routers{query_.path.from};
  bool branches = false;
  for (const spf::PathHop& hop : path.hops) {
    branches |= hop.link.router != routers.back();
    routers.push_back(hop.to);
  }
  std::string text = name(routers.front());
  if (branches || routers.size() > kMostNamed) {
    text += fmt::format(" to {} over {} links{}", name_of_target(domain), path.hops.size(),
                        branches ? ", with equal-cost branches" : "");
  } else {
    for (const RouterId router : std::span(routers).subspan(1)) text += " > " + name(router);
  }
  text += fmt::format(", cost {}", path.cost);
  if (path.route && (path.route->cost != path.cost || query_.path.to != Address::ipv4(raw(routers.back()))))
    text += fmt::format(" to the last router. The route is {}, {}, at cost {}", to_string(path.route->prefix),
                        to_string(path.route->type), path.route->cost);
  if (path.relaxed.bandwidth) {
    float least = std::numeric_limits<float>::max();
    for (const spf::PathHop& hop : path.hops) least = std::min(least, hop.bandwidth.value_or(0));
    text +=
        fmt::format(". Relaxed: gave up the bandwidth of {}, and this path has {}", with_unit(*query_.path.bandwidth),
                    std::ranges::all_of(path.hops, [](const spf::PathHop& hop) { return hop.bandwidth.has_value(); })
                        ? with_unit(least)
                        : "a link with no TE data");
  }
  if (path.relaxed.affinities) text += ". Relaxed: gave up the affinities";
  if (path.relaxed.shutdown) text += ". Relaxed: it uses a link in graceful shutdown, since there is no other way";
  return text;
}

std::vector<std::string> PathReport::notes() const {
  const std::string from = selection_.names().namer(roots_.front().domain)(query_.path.from);
  const std::string to = name_of_target(roots_.front().domain);
  std::vector<std::string> notes;
  for (const auto& [domain, dead_end] : dead_ends_) {
    notes.push_back(
        fmt::format("{}no path from {} to {}: the range {} draws its traffic to {}, which cannot deliver it",
                    selection_.heading(domain), from, to, to_string(dead_end.range),
                    selection_.names().namer(domain)(dead_end.border)));
  }
  if (paths_.empty() && !notes.empty()) return notes;
  if (paths_.empty() && !to_router_)
    return {fmt::format("no path: {} is no router's ID, and no route leads there from {}", to, from)};
  if (paths_.empty())
    return {fmt::format("no path from {} to {}{}", from, to, query_.path.strict ? " meets the constraints" : "")};
  for (const auto& [domain, path] : paths_) {
    if (query_.format != Format::table && path.relaxed != spf::Path::Relaxed{})
      notes.push_back(selection_.heading(domain) + summary(domain, path));
  }
  return notes;
}

void PathReport::write(const Sink& sink) const {
  for (const auto& [domain, path] : paths_) {
    if (query_.format == Format::table) sink(selection_.heading(domain) + summary(domain, path) + ".\n\n");
  }
  Listing listing = selection_.listing(query_.format, path_columns(), sink);
  for (const auto& [domain, path] : paths_) {
    const std::string relaxed = relaxed_words(path.relaxed);
    for (const spf::PathHop& hop : path.hops) {
      add_interface(listing.router(hop.link.router, domain).router(hop.to, domain), hop.link.local);
      (hop.lan ? listing.text(vertex_name(*hop.lan)) : listing.none()).number(hop.cost).number(hop.total);
      listing.number(bits_a_second(hop.bandwidth)).boolean(hop.shut_down);
      (relaxed.empty() ? listing.none() : listing.list(relaxed)).quad(raw(hop.link.area)).end_row(domain);
    }
  }
  listing.close();
}

}  // namespace weir::query
