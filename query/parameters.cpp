#include "query/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace weir::query {
namespace {

std::optional<Interface> parse_interface(std::string_view text) {
  if (const auto address = parse_dotted_quad(text)) return Interface{*address, true};
  const auto id = parse_whole<std::uint32_t>(text);
  return id ? std::optional(Interface{*id, false}) : std::nullopt;
}

LinkChoice parse_choice(std::string_view text, const std::string& origin, const RouterNames& names) {
  LinkChoice choice{.origin = origin};
  const auto take = [&](char separator) {
    const std::string_view part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
  };
  const std::size_t digits = text.find_first_not_of("0123456789");
  if (digits != 0 && digits != std::string_view::npos && text[digits] == '/')
    choice.instance = InstanceId{parse_number(take('/'), 0, UINT32_MAX)};
  const auto colons = std::ranges::count(text, ':');
  choice.router = names(take(':'));
  if (colons > 0) choice.other = raw(names(take(':')));
  choice.all = text == "all";
  if (colons < 2 || choice.all) return choice;
  choice.local = parse_interface(text);
  if (!choice.local)
    throw std::invalid_argument(fmt::format("'{:.64}' is not a local address, an interface ID or 'all'", text));
  return choice;
}

Change parse_change(LinkAction action, std::string_view text, const std::string& origin, const RouterNames& names) {
  if (action != LinkAction::cost) return {action, parse_choice(text, origin, names)};
  const std::size_t sign = text.rfind('=');
  if (sign == std::string_view::npos) throw std::invalid_argument("give the link and its new cost, as in A:B=100");
  const auto metric = static_cast<std::uint16_t>(parse_number(text.substr(sign + 1), 1, UINT16_MAX));
  return {action, parse_choice(text.substr(0, sign), origin, names), metric};
}

template <LinkAction Action>
void read_change(const ParameterValue& value, const RouterNames& names, Query& query) {
  query.changes.push_back(parse_change(Action, value.text, value.origin, names));
}

void read_max_metric(const ParameterValue& value, const RouterNames& names, Query& query) {
  query.max_metric.push_back(parse_router_choice(value, names));
}

void read_root(const ParameterValue& value, const RouterNames& names, Query& query) {
  query.all_roots |= value.text == "all";
  if (value.text != "all") query.roots.push_back(names(value.text));
}

void read_metrics(const ParameterValue& value, const RouterNames& /*names*/, Query& query) {
  query.metrics = value.text == "advertised" ? Metrics::advertised : Metrics::enforced;
}

}  // namespace

Parameter root_parameter(std::string_view help, std::string_view api_help, bool required) {
  return {.name = "root",
          .value_name = "ID|all",
          .help = help,
          .api_help = api_help,
          .required = required,
          .repeatable = true,
          .body_name = "roots",
          .read = read_root};
}

Parameter metrics_parameter() {
  return {
      .name = "metrics",
      .help =
          "enforced (default): as once both ends of each flagged link have acted. advertised: as routers forward now",
      .api_help = "The view of the metrics. Default: enforced",
      .choices = {"enforced", "advertised"},
      .read = read_metrics};
}

Parameter summary_parameter(std::string_view help, std::string_view api_help, std::string_view excludes) {
  return {.name = "summary",
          .kind = Parameter::Kind::flag,
          .help = help,
          .api_help = api_help,
          .excludes = excludes,
          .read = set_flag<&Query::summary>};
}

Parameter check_parameter(std::string_view help, std::string_view api_help) {
  return {.name = "check",
          .kind = Parameter::Kind::flag,
          .help = help,
          .api_help = api_help,
          .read = set_flag<&Query::check>};
}

Parameter accept_loss_parameter() {
  return {.name = "accept-loss",
          .kind = Parameter::Kind::flag,
          .help = "Excuse the prefixes that only the routers that go advertise",
          .read = set_flag<&Query::accept_loss>};
}

Parameter list_file_parameter(std::string_view name, std::string_view lists, std::string_view help) {
  return {.name = name, .value_name = "FILE", .help = help, .command_only = true, .lists = lists};
}

Parameter rfc1583_parameter() {
  return {.name = "rfc1583-compatibility",
          .kind = Parameter::Kind::flag,
          .help = "Choose between external routes by cost alone. Off by default, as in FRRouting and BIRD",
          .command_only = true};
}

Parameter wait_parameter(std::string_view help, std::string_view needs) {
  constexpr std::uint64_t kSecondsInAWeek = 7 * 86400;
  return {.name = "wait",
          .kind = Parameter::Kind::integer,
          .value_name = "SECONDS",
          .help = help,
          .range = Parameter::Range{0, kSecondsInAWeek, "seconds"},
          .needs = needs,
          .command_only = true};
}

Parameter maintain_parameter(std::string_view help, std::string_view group) {
  return {.name = "maintain",
          .value_name = "[COLUMN=]NAME",
          .help = help,
          .group = group,
          .repeatable = true,
          .needs = "circuits",
          .command_only = true};
}

Parameter circuits_parameter(std::string_view needs) {
  return {.name = "circuits",
          .value_name = "FILE",
          .help = "A CSV with the columns router, neighbor, maybe local, and groups such as pe or fibre",
          .needs = needs,
          .command_only = true};
}

Parameters with_change_parameters(Parameters parameters) {
  constexpr std::string_view kGroup = "Suppose that (each is repeatable)";
  const Parameters changes{
      {.name = "shutdown",
       .value_name = "A:B[:LOCAL|all]|A",
       .help = "A shuts down its link to a router or LAN, or all its links",
       .api_help = "A:B, A:B:LOCAL, A:B:all, or a router: suppose that it is shut down",
       .group = kGroup,
       .repeatable = true,
       .read = read_change<LinkAction::shut_down>},
      {.name = "fail",
       .value_name = "A:B[:LOCAL|all]|A",
       .help = "The link or the router fails",
       .api_help = "The same: suppose that it fails",
       .group = kGroup,
       .repeatable = true,
       .read = read_change<LinkAction::fail>},
      {.name = "cost",
       .value_name = "A:B[:LOCAL|all]=N|A=N",
       .help = "A's cost on the link is N",
       .api_help = "A:B=N: suppose that A's cost on the link is N",
       .group = kGroup,
       .repeatable = true,
       .read = read_change<LinkAction::cost>},
      {.name = "max-metric",
       .value_name = "A",
       .help = "The router is in max-metric (RFC 6987)",
       .api_help = "A router: suppose that it is in max-metric (RFC 6987)",
       .group = kGroup,
       .repeatable = true,
       .read = read_max_metric},
      maintain_parameter("Every link of this PE, fibre or other group in the sheet is shut down", kGroup),
      circuits_parameter(/*needs=*/{}),
      metrics_parameter(),
      rfc1583_parameter()};
  parameters.insert(parameters.end(), changes.begin(), changes.end());
  return parameters;
}

void read_link(const ParameterValue& value, const RouterNames& names, Query& query) {
  if (value.text.find(':') == std::string::npos) {
    throw std::invalid_argument(fmt::format(
        "'{:.64}' is not two routers and an optional local address or interface ID, as in A:B or A:B:3", value.text));
  }
  query.links.push_back(parse_choice(value.text, value.origin, names));
}

LinkChoice parse_router_choice(const ParameterValue& value, const RouterNames& names) {
  if (value.text.find(':') != std::string::npos)
    throw std::invalid_argument(fmt::format("'{:.64}' is a link, and not a router", value.text));
  return parse_choice(value.text, value.origin, names);
}

std::uint32_t parse_number(std::string_view text, std::uint32_t least, std::uint32_t most) {
  const bool hexadecimal = text.starts_with("0x");
  const auto value = parse_whole<std::uint32_t>(text.substr(hexadecimal ? 2 : 0), hexadecimal ? 16 : 10);
  if (value && *value >= least && *value <= most) return *value;
  throw std::invalid_argument(fmt::format("'{:.64}' is not a whole number from {} to {}", text, least, most));
}

std::vector<Address> addresses_in(const ParameterValues& values, std::string_view name) {
  std::vector<Address> addresses;
  for (const ParameterValue& value : values.all) {
    if (value.name != name) continue;
    const auto address = Address::parse(value.text);
    if (!address)
      throw BadQuestion(fmt::format("{}: '{:.64}' is not an IPv4 or IPv6 address", value.origin, value.text));
    addresses.push_back(*address);
  }
  return addresses;
}

NextHopFilter::NextHopFilter(const ParameterValues& values) : next_hops_(addresses_in(values, "nexthop")) {
  std::sort(next_hops_.begin(), next_hops_.end());
}

bool NextHopFilter::admits(const Prefix& prefix) const {
  const auto first = std::lower_bound(next_hops_.begin(), next_hops_.end(), prefix.address());
  return next_hops_.empty() || (first != next_hops_.end() && prefix.contains(*first));
}

}  // namespace weir::query
