// IPv4 and IPv6 addresses and prefixes, as small ordered values.
#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.hpp"
#include "tlv/ids.hpp"

namespace weir {

enum class Family : std::uint8_t { none, ipv4, ipv6 };

constexpr Family family_of(Protocol protocol) { return routes_ipv6(protocol) ? Family::ipv6 : Family::ipv4; }
constexpr unsigned address_bits(Family family) { return family == Family::ipv6 ? 128 : 32; }

using AddressWords = std::array<std::uint32_t, 4>;

/// Compares inline, where std::array's operator== would call memcmp().
constexpr bool same_words(const AddressWords& one, const AddressWords& other) {
  return ((one[0] ^ other[0]) | (one[1] ^ other[1]) | (one[2] ^ other[2]) | (one[3] ^ other[3])) == 0;
}

struct Address {
  Family family = Family::none;
  /// Host order, most significant first. IPv4 uses the first word.
  AddressWords words{};

  static Address ipv4(std::uint32_t value) { return {Family::ipv4, {value}}; }
  /// Bytes that are missing read as zero.
  static Address read(Family family, Bytes bytes);
  static std::optional<Address> parse(std::string_view text);

  explicit operator bool() const { return family != Family::none; }
  bool operator==(const Address& other) const { return family == other.family && same_words(words, other.words); }
  auto operator<=>(const Address&) const = default;
};

/// Host bits are always clear. Ordered by family, address and length.
class Prefix {
 public:
  Prefix() = default;
  Prefix(const Address& address, unsigned length);
  /// The length is the mask's run of leading ones.
  static Prefix ipv4(std::uint32_t address, std::uint32_t mask);
  static std::optional<Prefix> parse(std::string_view text);

  Address address() const { return {family_, words_}; }
  Family family() const { return family_; }
  unsigned length() const { return length_; }
  const AddressWords& words() const { return words_; }
  bool contains(const Address& address) const { return Prefix(address, length_) == *this; }

  bool operator==(const Prefix& other) const { return length_ == other.length_ && address() == other.address(); }
  std::strong_ordering operator<=>(const Prefix& other) const {
    const auto order = address() <=> other.address();
    return std::is_eq(order) ? length_ <=> other.length_ : order;
  }

 private:
  AddressWords words_{};
  Family family_ = Family::none;
  std::uint8_t length_ = 0;
};

std::string to_string(const Address& address);
std::string to_string(const Prefix& prefix);
void append(Buffer& out, const Address& address);

}  // namespace weir
