// `weir path`: the hops from one router to another, perhaps under TE constraints or after a change.
#include <fmt/format.h>

#include "analysis/inspect/paths.hpp"
#include "analysis/whatif/what_if.hpp"
#include "query/context.hpp"
#include "query/link_choice.hpp"
#include "query/parameters.hpp"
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

Columns path_columns() {
  return {{"from", Type::router},
          {"to", Type::router},
          {"local", Type::text, kOrNull},
          {"lan", Type::text, kOrNull},
          {"cost", Type::integer},
          {"total", Type::integer},
          {"bandwidth", Type::integer, kOrNull},
          {"shutdown", Type::boolean},
          {"relaxed", Type::text_list, kOrNull},
          {"area", Type::text}};
}

class PathReport {
 public:
  /// Finds the path in each domain that has the first router. Throws NotFound and BadQuestion.
  PathReport(Selection selection, Query query);

  bool found() const { return !paths_.empty(); }
  /// Warns if the first router is beyond a partition.
  std::vector<std::string> warnings() const { return selection_.old_roots(roots_); }
  /// Why there is no path, or which constraints were given up.
  std::vector<std::string> notes() const;
  void write(const Sink& sink) const;

 private:
  std::string name_of_target(DomainId domain) const;
  std::string summary(DomainId domain, const spf::Path& path) const;

  Selection selection_;
  Query query_;
  std::vector<Root> roots_;
  std::vector<std::pair<DomainId, spf::Path>> paths_;
  std::vector<std::pair<DomainId, spf::DeadEnd>> dead_ends_;
  bool to_router_ = false;
};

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
      selection_.view().read_domain(root.domain, find);
      continue;
    }
    selection_.view().what_if(root.domain, [&](spf::WhatIf& trial) {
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
      listing.number(bits_per_second(hop.bandwidth)).boolean(hop.shut_down);
      (relaxed.empty() ? listing.none() : listing.list(relaxed)).quad(raw(hop.link.area)).end_row(domain);
    }
  }
  listing.close();
}

Answer answer_path(Context& context) {
  const Selection selection = context.selection();
  context.warn(selection.gaps());
  context.begin_stage("finding the path");
  PathReport report(selection, context.query());
  context.warn(report.warnings());
  Answer answer{.notes = report.notes(), .outcome = CheckOutcome{.passed = report.found()}};
  answer.write = [report = std::move(report)](Output& output) { report.write(output.sink()); };
  return answer;
}

void read_from(const ParameterValue& value, const RouterNames& names, Query& query) {
  query.path.from = names(value.text);
}

void read_to(const ParameterValue& value, const RouterNames& names, Query& query) {
  const auto address = Address::parse(value.text);
  query.path.to = address ? *address : Address::ipv4(raw(names(value.text)));
}

void read_bandwidth(const ParameterValue& value, const RouterNames& /*names*/, Query& query) {
  query.path.bandwidth = tlv::parse_bandwidth(value.text);
  if (!query.path.bandwidth)
    throw std::invalid_argument(fmt::format("'{:.64}' is not bits a second, such as 100M or 10G", value.text));
}

void read_priority(const ParameterValue& value, const RouterNames& /*names*/, Query& query) {
  query.path.priority = static_cast<std::uint8_t>(parse_number(value.text, 0, 7));
}

template <std::uint32_t PathRequest::*Mask>
void read_affinity(const ParameterValue& value, const RouterNames& /*names*/, Query& query) {
  query.path.*Mask = parse_number(value.text, 0, UINT32_MAX);
}

template <bool PathRequest::*Member>
void set_path_flag(const ParameterValue& /*value*/, const RouterNames& /*names*/, Query& query) {
  query.path.*Member = true;
}

void check_usage_of_path(const Usage& usage) {
  if (!usage.has_any({"bandwidth"})) usage.refuse({"priority"}, "needs --bandwidth");
  if (!usage.has_any({"bandwidth", "include-any", "include-all", "exclude-any", "te-metric"}))
    usage.refuse({"strict"}, "needs a constraint");
}

}  // namespace

Declaration declare_path() {
  constexpr std::string_view kGroup = "Constraints. With any, links in graceful shutdown are avoided";
  return {
      .name = "path",
      .help = "Print the hops from one router to another",
      .api_help = "The hops from one router to another, with every equal-cost branch",
      .footer = "Example:\n  weir path dump.txt --from 10.0.0.1 --to 10.0.0.4 --bandwidth 10G",
      .parameters = with_change_parameters(
          {{.name = "from",
            .value_name = "ID",
            .help = "A router",
            .api_help = "A router's ID or name",
            .required = true,
            .read = read_from},
           {.name = "to",
            .value_name = "ID|ADDRESS",
            .help = "A router, or any address",
            .api_help = "A router, or an address",
            .required = true,
            .read = read_to},
           {.name = "bandwidth",
            .value_name = "10G",
            .help = "Bits a second that each link must have unreserved",
            .api_help = "Bits a second that each link must have unreserved, such as 10G",
            .group = kGroup,
            .read = read_bandwidth},
           {.name = "priority",
            .kind = Parameter::Kind::integer,
            .value_name = "0-7",
            .help = "The TE priority at which the bandwidth must be unreserved. Default: 7",
            .group = kGroup,
            .read = read_priority},
           {.name = "include-any",
            .value_name = "MASK",
            .help = "Each link has one of these administrative groups",
            .api_help = "A mask of administrative groups, one of which each link must have",
            .group = kGroup,
            .read = read_affinity<&PathRequest::include_any>},
           {.name = "include-all",
            .value_name = "MASK",
            .help = "Each link has all of these",
            .api_help = "A mask of administrative groups, all of which each link must have",
            .group = kGroup,
            .read = read_affinity<&PathRequest::include_all>},
           {.name = "exclude-any",
            .value_name = "MASK",
            .help = "No link has any of these",
            .api_help = "A mask of administrative groups, none of which a link may have",
            .group = kGroup,
            .read = read_affinity<&PathRequest::exclude_any>},
           {.name = "te-metric",
            .kind = Parameter::Kind::flag,
            .help = "Go by the TE metric",
            .group = kGroup,
            .read = set_path_flag<&PathRequest::te_metric>},
           {.name = "strict",
            .kind = Parameter::Kind::flag,
            .help =
                "Relax no constraint. Default: relax the bandwidth, then the affinities, then allow links in shutdown",
            .api_help = "Give up no constraint",
            .group = kGroup,
            .read = set_path_flag<&PathRequest::strict>}}),
      .shapes = {path_columns()},
      .answer = answer_path,
      .check_usage = check_usage_of_path,
      .load = [](const Query& query) { return query.has_changes() ? Load::trial : Load::listing; }};
}

}  // namespace weir::query
