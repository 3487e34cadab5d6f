// The fields of one LSA as a dump prints them: pieces of text, each tagged with its meaning. A reader collects the
// fields in a form that no longer depends on the vendor, and Dump::add() encodes them as wire bytes.
#pragma once

#include <span>
#include <stdexcept>

#include "tlv/address.hpp"

namespace weir::import {

// The patterns in phrases.cpp refer to fields by name, so this one list generates both the enum and the names.
// clang-format off
#define WEIR_DUMP_FIELDS(X) \
  /* Headings. `local_router` is the router on which the command was run. */ \
  X(local_router) X(process) X(vrf) X(family) X(area) X(title) \
  /* The LSA header. */ \
  X(age) X(type) X(id) X(router) X(sequence) X(checksum) X(length) X(options) \
  /* Router-LSAs. The flags come as hexadecimal `bits`, as `letters` such as B and E, or as one mark for each. */ \
  /* The mark `link` begins a link, and `link_end` begins lines that belong to no link. */ \
  X(bits) X(letters) X(border) X(boundary) X(virtual_endpoint) X(translator) X(count) X(link) X(link_end) \
  X(link_type) X(link_id) X(link_data) X(interface_id) X(neighbor_interface_id) X(topology) X(metric) \
  /* Network, summary, external, link and prefix LSAs. */ \
  X(mask) X(attached) X(metric_type) X(forwarding) X(tag) X(destination) X(prefix) X(prefix_length) \
  X(prefix_options) X(link_local) X(referenced_type) X(referenced_id) \
  /* Opaque LSAs. The mark `hex` announces a hex dump of the body, whose lines are `octets`. */ \
  X(opaque_type) X(hex) X(octets) X(te_router) X(local_address) X(remote_address) X(te_metric) X(bandwidth) \
  X(reservable) X(unreserved) X(admin_group) X(capabilities) X(shutdown) X(sub_tlv)
// clang-format on

#define WEIR_ENUMERATOR(name) name,
enum class Field : std::uint8_t { WEIR_DUMP_FIELDS(WEIR_ENUMERATOR) };
#undef WEIR_ENUMERATOR

std::string_view to_string(Field field);
std::optional<Field> parse_field(std::string_view name);

/// Thrown when a field is missing or cannot be parsed. The readers catch it and report it with its line number.
class Unreadable : public std::runtime_error {
 public:
  Unreadable(std::uint32_t line, const std::string& cause) : std::runtime_error(cause), line_(line) {}
  std::uint32_t line() const { return line_; }

 private:
  std::uint32_t line_;
};

/// The text of one field. Each method that parses the text throws Unreadable if it cannot.
struct Value {
  Field field{};
  std::uint32_t line = 0;
  std::string text;

  /// Parses a decimal number, or a hexadecimal number after 0x.
  std::uint32_t number(std::uint32_t maximum = UINT32_MAX) const;
  std::uint32_t hexadecimal(std::uint32_t maximum = UINT32_MAX) const;
  std::uint32_t quad() const;
  /// Parses an ID, which may be a dotted quad or a number.
  std::uint32_t identifier() const;
  Address address() const;
  /// Parses a network mask, given as a dotted quad or as a prefix length with or without a slash.
  std::uint32_t mask() const;
  /// Returns bytes a second. A bare number is already in that unit, and one with a unit such as `Mbps` is in bits.
  float bandwidth() const;
  /// True if the text has this lower-case word in any case, unless its first occurrence follows the word "no".
  bool has_word(std::string_view word) const;
  /// Makes the error "the FIELD 'TEXT' is not WANTED".
  Unreadable is_not(std::string_view wanted) const;
};

/// A view of the fields of one LSA, or of one link, in the order in which the dump prints them. It is never empty.
class Values {
 public:
  explicit Values(std::span<const Value> values) : values_(values) {}

  std::uint32_t line() const { return values_.front().line; }
  std::span<const Value> list() const { return values_; }
  /// Returns the field's first value, or null if it has none.
  const Value* find(Field field) const;
  /// Returns the field's first value, and throws Unreadable if it has none.
  const Value& operator[](Field field) const;
  std::vector<const Value*> all(Field field) const;
  /// Splits out the fields of each link, from its `link` mark up to the next `link` or `link_end`.
  std::vector<Values> links() const;

 private:
  std::span<const Value> values_;
};

}  // namespace weir::import
