// The identifiers and units that every folder shares.
#pragma once

#include <charconv>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>

namespace weir {

enum class RouterId : std::uint32_t {};
enum class AreaId : std::uint32_t { backbone = 0 };
/// One OSPF domain. Overlay customers reuse router IDs, so each has an instance of its own.
enum class InstanceId : std::uint32_t { common = 0 };
/// The cost of one link or prefix, as an LSA states it.
enum class Metric : std::uint32_t { max_link = 0xffff, ls_infinity = 0xffffff };

enum class Version : std::uint8_t { v2 = 2, v3 = 3 };
/// The version and, for OSPFv3, the address family of RFC 5838. Each has a database of its own.
enum class Protocol : std::uint8_t { ospfv2, ospfv3, ospfv3_ipv6_multicast, ospfv3_ipv4, ospfv3_ipv4_multicast };
/// Which code points mark a shutdown, beside those of RFC 8379: none, or those of draft -16 or -05 of
/// draft-ietf-ospf-link-overload.
enum class Dialect : std::uint8_t { rfc8379, draft16, draft05 };

/// Time since the Unix epoch on the input's clock, which for a file is the capture's.
using Timestamp = std::chrono::nanoseconds;

template <typename Enum>
constexpr std::underlying_type_t<Enum> raw(Enum value) {
  return static_cast<std::underlying_type_t<Enum>>(value);
}

constexpr Version version_of(Protocol protocol) { return protocol == Protocol::ospfv2 ? Version::v2 : Version::v3; }

constexpr bool routes_ipv6(Protocol protocol) {
  return protocol == Protocol::ospfv3 || protocol == Protocol::ospfv3_ipv6_multicast;
}

/// The routers that share one set of databases.
struct DomainId {
  InstanceId instance{};
  Protocol protocol{};
  bool operator==(const DomainId&) const = default;
  auto operator<=>(const DomainId&) const = default;
};

std::string dotted_quad(std::uint32_t value);
/// Writes at most 15 characters and returns their end.
char* write_dotted_quad(char* out, std::uint32_t value);
std::optional<std::uint32_t> parse_dotted_quad(std::string_view text);
/// Parses an integer. Returns nothing unless all of the text is a number that fits.
template <typename Number>
std::optional<Number> parse_whole(std::string_view text, int base = 10) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

inline std::string to_string(RouterId id) { return dotted_quad(raw(id)); }
inline std::string to_string(AreaId id) { return dotted_quad(raw(id)); }
std::string_view to_string(Protocol protocol);
std::string_view to_string(Dialect dialect);

}  // namespace weir
