// What a dump says of one LSA, as labelled text. Every vendor's reader fills one, and encode() makes the wire bytes.
#pragma once

#include <span>
#include <stdexcept>

#include "tlv/address.hpp"

namespace weir::import {

// The phrases name them, so one list gives both the enum and its words.
// clang-format off
#define WEIR_DUMP_FIELDS(X) \
  /* Of a heading. */ \
  X(local_router) X(process) X(vrf) X(family) X(area) X(title) \
  /* Of the header. */ \
  X(age) X(type) X(id) X(router) X(sequence) X(checksum) X(length) X(options) \
  /* Of a router and its links. `link` begins a link, and `link_end` what is none. */ \
  X(bits) X(letters) X(border) X(boundary) X(virtual_endpoint) X(translator) X(count) X(link) X(link_end) \
  X(link_type) X(link_id) X(link_data) X(interface_id) X(neighbor_interface_id) X(topology) X(metric) \
  /* Of networks and routes. */ \
  X(mask) X(attached) X(metric_type) X(forwarding) X(tag) X(destination) X(prefix) X(prefix_length) \
  X(prefix_options) X(link_local) X(referenced_type) X(referenced_id) \
  /* Of opaque LSAs. `hex` begins the body's bytes. */ \
  X(opaque_type) X(hex) X(octets) X(te_router) X(local_address) X(remote_address) X(te_metric) X(bandwidth) \
  X(reservable) X(unreserved) X(admin_group) X(capabilities) X(shutdown) X(sub_tlv)
// clang-format on

#define WEIR_ENUMERATOR(name) name,
enum class Field : std::uint8_t { WEIR_DUMP_FIELDS(WEIR_ENUMERATOR) };
#undef WEIR_ENUMERATOR

std::string_view to_string(Field field);
std::optional<Field> parse_field(std::string_view name);

class Unreadable : public std::runtime_error {
 public:
  Unreadable(std::uint32_t line, const std::string& cause) : std::runtime_error(cause), line_(line) {}
  std::uint32_t line() const { return line_; }

 private:
  std::uint32_t line_;
};

/// The methods throw Unreadable.
struct Value {
  Field field{};
  std::uint32_t line = 0;
  std::string text;

  /// Decimal, or hexadecimal after 0x.
  std::uint32_t number(std::uint32_t maximum = UINT32_MAX) const;
  std::uint32_t hexadecimal(std::uint32_t maximum = UINT32_MAX) const;
  std::uint32_t quad() const;
  /// A dotted quad or a number.
  std::uint32_t identifier() const;
  Address address() const;
  /// A dotted quad, or a length with or without a slash.
  std::uint32_t mask() const;
  /// In bytes a second.
  float bandwidth() const;
  /// Whether it has this word, in any case, and not after `no`.
  bool has_word(std::string_view word) const;
  Unreadable is_not(std::string_view wanted) const;
};

/// An LSA's values, or one link's, in the order of the dump. It is never empty.
class Values {
 public:
  explicit Values(std::span<const Value> values) : values_(values) {}

  std::uint32_t line() const { return values_.front().line; }
  std::span<const Value> list() const { return values_; }
  /// The first, or null.
  const Value* find(Field field) const;
  /// Throws Unreadable if there is none.
  const Value& operator[](Field field) const;
  std::vector<const Value*> all(Field field) const;
  std::vector<Values> links() const;

 private:
  std::span<const Value> values_;
};

}  // namespace weir::import
