#include "tools/listings/query.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace weir::listings {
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

Change parse_change(LinkAction action, std::string_view text, const RouterNames& names) {
  Change change{action};
  const auto take = [&](char separator) {
    const std::string_view part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
  };
  if (action == LinkAction::cost) {
    const std::size_t sign = text.rfind('=');
    if (sign == std::string_view::npos) throw std::invalid_argument("give the link and its new cost, as in A:B=100");
    change.metric = static_cast<std::uint16_t>(number_in(text.substr(sign + 1), 1, UINT16_MAX));
    text = text.substr(0, sign);
  }
  const std::size_t digits = text.find_first_not_of("0123456789");
  if (digits != 0 && digits != std::string_view::npos && text[digits] == '/')
    change.instance = InstanceId{number_in(take('/'), 0, UINT32_MAX)};
  const auto colons = std::ranges::count(text, ':');
  change.router = names(take(':'));
  if (colons > 0) change.other = raw(names(take(':')));
  change.all = text == "all";
  if (colons < 2 || change.all) return change;
  change.local = parse_interface(text);
  if (!change.local)
    throw std::invalid_argument(fmt::format("'{:.64}' is not a local address, an interface ID or 'all'", text));
  return change;
}

}  // namespace

std::string to_string(const Change& change) {
  std::string text = change.instance ? fmt::format("{}/", raw(*change.instance)) : "";
  text +=
      change.other ? to_string(LinkChoice{raw(change.router), *change.other, change.local}) : to_string(change.router);
  return text + (change.all ? ":all" : "") +
         (change.action == LinkAction::cost ? fmt::format("={}", change.metric) : "");
}

void read_question_word(std::string_view name, std::string_view value, const std::string& origin,
                        const RouterNames& names, Query& query) {
  PathRequest& path = query.path;
  if (const auto* action = std::ranges::find(kActionNames, name); action != kActionNames.end()) {
    query.suppose.push_back(parse_change(LinkAction(action - kActionNames.begin()), value, names));
    query.suppose.back().origin = origin;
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

std::vector<std::pair<std::string, std::string>> question_words(const Query& query, bool with_path) {
  std::vector<std::pair<std::string, std::string>> words;
  for (const Change& change : query.suppose) words.emplace_back(kActionNames[raw(change.action)], to_string(change));
  if (query.part) words.emplace_back("list", kWhatIfParts[raw(*query.part)]);
  if (!with_path) return words;
  const PathRequest& path = query.path;
  words.insert(words.end(), {{"from", to_string(path.from)},
                             {"to", to_string(path.to)},
                             {"priority", std::to_string(path.priority)},
                             {"include-any", std::to_string(path.include_any)},
                             {"include-all", std::to_string(path.include_all)},
                             {"exclude-any", std::to_string(path.exclude_any)},
                             {"te-metric", path.te_metric ? "true" : "false"},
                             {"strict", path.strict ? "true" : "false"}});
  if (path.bandwidth) words.emplace_back("bandwidth", fmt::format("{:f}", 8.0 * *path.bandwidth));
  return words;
}

std::optional<LinkChoice> LinkChoice::parse(std::string_view text) {
  const std::size_t first = text.find(':');
  if (first == std::string_view::npos) return std::nullopt;
  const std::string_view rest = text.substr(first + 1);
  const std::size_t second = rest.find(':');
  const auto one = parse_dotted_quad(text.substr(0, first));
  const auto other = parse_dotted_quad(rest.substr(0, second));
  if (!one || !other) return std::nullopt;
  if (second == std::string_view::npos) return LinkChoice{*one, *other};
  const auto local = parse_interface(rest.substr(second + 1));
  return local ? std::optional(LinkChoice{*one, *other, local}) : std::nullopt;
}

std::string to_string(const LinkChoice& link) {
  return dotted_quad(link.one) + ':' + dotted_quad(link.other) + (link.local ? ':' + to_string(*link.local) : "");
}

}  // namespace weir::listings
