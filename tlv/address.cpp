#include "tlv/address.hpp"

#include <arpa/inet.h>

#include <bit>

#include "tlv/ids.hpp"

namespace weir {

Address Address::read(Family family, Bytes bytes) {
  Address address{family};
  for (unsigned word = 0; word < address_bits(family) / 32; ++word) address.words[word] = read32(bytes, 4 * word);
  return address;
}

std::optional<Address> Address::parse(std::string_view text) {
  if (const auto value = parse_dotted_quad(text)) return ipv4(*value);
  std::array<std::uint8_t, 16> bytes{};
  if (inet_pton(AF_INET6, std::string(text).c_str(), bytes.data()) != 1) return std::nullopt;
  return read(Family::ipv6, bytes);
}

Prefix::Prefix(const Address& address, unsigned length)
    : family_(address.family), length_(static_cast<std::uint8_t>(std::min(length, address_bits(address.family)))) {
  for (unsigned word = 0; 32 * word < length_; ++word) {
    words_[word] = address.words[word] & ~0U << (32 - std::min(32U, length_ - 32 * word));
  }
}

Prefix Prefix::ipv4(std::uint32_t address, std::uint32_t mask) {
  return {Address::ipv4(address), static_cast<unsigned>(std::countl_one(mask))};
}

std::optional<Prefix> Prefix::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const auto address = Address::parse(text.substr(0, slash));
  const auto length = parse_whole<unsigned>(text.substr(slash + 1));
  if (!address || !length || *length > address_bits(address->family)) return std::nullopt;
  return Prefix(*address, *length);
}

void append(Buffer& out, const Address& address) {
  for (unsigned word = 0; word < address_bits(address.family) / 32; ++word) append32(out, address.words[word]);
}

std::string to_string(const Address& address) {
  if (address.family != Family::ipv6) return address ? dotted_quad(address.words[0]) : "-";
  std::array<std::uint32_t, 4> wire{};
  for (std::size_t word = 0; word < wire.size(); ++word) wire[word] = htonl(address.words[word]);
  std::array<char, INET6_ADDRSTRLEN> text{};
  return inet_ntop(AF_INET6, wire.data(), text.data(), text.size());
}

std::string to_string(const Prefix& prefix) {
  return to_string(prefix.address()) + '/' + std::to_string(prefix.length());
}

}  // namespace weir
