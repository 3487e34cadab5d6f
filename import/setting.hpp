// A value from the configuration file or a flag, which knows where it was written and so can be blamed.
#pragma once

#include <fmt/format.h>

#include <vector>

#include "tlv/address.hpp"

namespace weir::import {

/// Every reader throws InputError if the value is absent or of the wrong kind. No message quotes a value,
/// since a secret may have been put in the wrong place.
struct Setting {
  /// A flag's text may be read as a number too.
  enum class Kind : std::uint8_t { absent, flag, text, number, decimal, boolean, time, list, table, other };

  Kind kind{};
  /// In its table.
  std::string name;
  /// `FILE:LINE`, or the flag.
  std::string origin;
  /// From the top, such as `interface.hello`. Empty for a flag.
  std::string key;
  std::string string;
  /// A number, a boolean, or a time in nanoseconds.
  std::int64_t integer = 0;
  std::vector<Setting> children;
  double fraction = 0;

  static Setting flag(const std::string& name, const std::string& word) {
    return {.kind = Kind::flag, .origin = name, .string = word};
  }
  /// The child of that name, which is made of this kind if there is none.
  Setting& child(const std::string& child_name, Kind child_kind);
  void put(const std::string& child_name, Setting value);

  explicit operator bool() const { return kind != Kind::absent; }
  [[noreturn]] void fail(std::string_view cause) const;

  /// Refuses anything but a table of these keys, or absence.
  void allow(std::initializer_list<std::string_view> names) const;
  /// An absent one has its table's origin.
  Setting operator[](std::string_view child_name) const;
  /// None if it is absent.
  std::vector<Setting> items() const;

  /// Never empty.
  std::string text() const;
  std::int64_t number(std::int64_t minimum, std::int64_t maximum) const;
  /// It may have a fraction.
  double decimal(double minimum, double maximum) const;
  /// False if it is absent.
  bool is_true() const;
  Timestamp time() const;
  Address address() const;
  RouterId router_id() const;
  /// A relative one starts at the folder of the file that gives it.
  std::string path() const;

  /// Leaves `target` alone if it is absent.
  template <typename Target>
  void read(Target& target, std::int64_t minimum, std::int64_t maximum) const {
    if (*this) target = static_cast<Target>(number(minimum, maximum));
  }
  /// `names` are in the order of the enumeration.
  template <typename Enum>
  void choose(Enum& target, const std::vector<std::string_view>& names) const {
    if (*this) target = static_cast<Enum>(position_in(names));
  }
  /// For an enumeration that has a to_string().
  template <typename Enum>
  void choose_up_to(Enum& target, Enum last) const {
    std::vector<std::string_view> names;
    for (unsigned value = 0; value <= raw(last); ++value) names.push_back(to_string(static_cast<Enum>(value)));
    choose(target, names);
  }

 private:
  void expect(bool holds, std::string_view what) const;
  std::size_t position_in(const std::vector<std::string_view>& names) const;
};

struct Endpoint {
  /// As it was written, without brackets.
  std::string host;
  Address address;
  std::uint16_t port = 0;
};
/// `ADDRESS:PORT`, with an IPv6 address in brackets. A failure quotes the examples.
Endpoint read_endpoint(const Setting& setting, std::string_view examples);

/// Without a byte-order mark. `blamed` fails if the file cannot be read, or is in UTF-16.
std::string read_text_file(const std::string& path, const Setting& source);
/// The table's `name`, or the one line in its `name_file`. Nothing if it has neither.
std::optional<std::string> read_secret(const Setting& table, const std::string& name);
Setting read_toml(const std::string& path);

}  // namespace weir::import
