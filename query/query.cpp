#include "query/query.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace weir::query {
namespace {

std::optional<Interface> parse_interface(std::string_view text) {
  if (const auto address = parse_dotted_quad(text)) return Interface{*address, true};
  const auto id = parse_whole<std::uint32_t>(text);
  return id ? std::optional(Interface{*id, false}) : std::nullopt;
}

/// Decimal, or hexadecimal after 0x.
std::uint32_t number_in(std::string_view text, std::uint32_t least, std::uint32_t most) {
  const bool hexadecimal = text.starts_with("0x");
  const auto value = parse_whole<std::uint32_t>(text.substr(hexadecimal ? 2 : 0), hexadecimal ? 16 : 10);
  if (value && *value >= least && *value <= most) return *value;
  throw std::invalid_argument(fmt::format("'{:.64}' is not a whole number from {} to {}", text, least, most));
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
    choice.instance = InstanceId{number_in(take('/'), 0, UINT32_MAX)};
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
  const auto metric = static_cast<std::uint16_t>(number_in(text.substr(sign + 1), 1, UINT16_MAX));
  return {action, parse_choice(text.substr(0, sign), origin, names), metric};
}

}  // namespace

std::string to_string(const LinkChoice& choice, const RouterNamer& name) {
  std::string text = (choice.instance ? fmt::format("{}/", raw(*choice.instance)) : "") + name(choice.router);
  if (choice.other) text += ':' + name(RouterId{*choice.other});
  if (choice.local) text += ':' + to_string(*choice.local);
  return choice.all ? text + ":all" : text;
}

void read_question_word(std::string_view name, std::string_view value, const std::string& origin,
                        const RouterNames& names, Query& query) {
  PathRequest& path = query.path;
  const bool two_ends = value.find(':') != std::string_view::npos;
  if (const auto* action = std::ranges::find(kActionNames, name); action != kActionNames.end()) {
    query.suppose.push_back(parse_change(LinkAction(action - kActionNames.begin()), value, origin, names));
  } else if (name == "link") {
    if (!two_ends) {
      throw std::invalid_argument(fmt::format(
          "'{:.64}' is not two routers and an optional local address or interface ID, as in A:B or A:B:3", value));
    }
    query.links.push_back(parse_choice(value, origin, names));
  } else if (name == "router" || name == "max-metric") {
    if (two_ends) throw std::invalid_argument(fmt::format("'{:.64}' is a link, and not a router", value));
    (name == "router" ? query.routers : query.max_metric).push_back(parse_choice(value, origin, names));
  } else if (name == "root") {
    query.all_roots |= value == "all";
    if (value != "all") query.roots.push_back(names(value));
  } else if (name == "from") {
    path.from = names(value);
  } else if (name == "to") {
    const auto address = Address::parse(value);
    path.to = address ? *address : Address::ipv4(raw(names(value)));
  } else if (name == "bandwidth") {
    path.bandwidth = tlv::parse_bandwidth(value);
    if (!path.bandwidth)
      throw std::invalid_argument(fmt::format("'{:.64}' is not bits a second, such as 100M or 10G", value));
  } else if (name == "priority") {
    path.priority = static_cast<std::uint8_t>(number_in(value, 0, 7));
  } else if (name == "include-any" || name == "include-all" || name == "exclude-any") {
    (name == "include-any"   ? path.include_any
     : name == "include-all" ? path.include_all
                             : path.exclude_any) = number_in(value, 0, UINT32_MAX);
  }
}

}  // namespace weir::query
