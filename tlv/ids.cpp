#include "tlv/ids.hpp"

#include <arpa/inet.h>

#include <array>
#include <charconv>

namespace weir {

char* write_dotted_quad(char* out, std::uint32_t value) {
  for (int shift = 24; shift >= 0; shift -= 8) {
    out = std::to_chars(out, out + 3, value >> shift & 0xff).ptr;
    if (shift != 0) *out++ = '.';
  }
  return out;
}

std::string dotted_quad(std::uint32_t value) {
  std::array<char, INET_ADDRSTRLEN> text{};
  return {text.data(), write_dotted_quad(text.data(), value)};
}

std::optional<std::uint32_t> parse_dotted_quad(std::string_view text) {
  in_addr address{};
  if (inet_pton(AF_INET, std::string(text).c_str(), &address) != 1) return std::nullopt;
  return ntohl(address.s_addr);
}

std::string_view to_string(Protocol protocol) {
  constexpr std::array kNames{"ospfv2", "ospfv3", "ospfv3-ipv6-multicast", "ospfv3-ipv4", "ospfv3-ipv4-multicast"};
  return kNames.at(raw(protocol));
}

std::string_view to_string(Dialect dialect) { return std::array{"rfc8379", "draft-16", "draft-05"}.at(raw(dialect)); }

}  // namespace weir
