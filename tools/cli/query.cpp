#include "tools/cli/query.hpp"

#include <algorithm>
#include <charconv>

namespace weir::cli {
namespace {

std::optional<Interface> parse_interface(std::string_view text) {
  if (const auto address = parse_dotted_quad(text)) return Interface{*address, true};
  std::uint32_t id = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(Interface{id, false}) : std::nullopt;
}

}  // namespace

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

std::vector<std::string_view> protocol_names() {
  std::vector<std::string_view> names;
  for (std::uint8_t number = 0; number <= raw(Protocol::ospfv3_ipv4_multicast); ++number)
    names.push_back(to_string(Protocol{number}));
  return names;
}

std::optional<Protocol> parse_protocol(std::string_view name) {
  const std::vector<std::string_view> names = protocol_names();
  const auto found = std::ranges::find(names, name);
  return found != names.end() ? std::optional(static_cast<Protocol>(found - names.begin())) : std::nullopt;
}

}  // namespace weir::cli
