// A tree of settings from a TOML file or from flags. Each value remembers where it was written, so that an error can
// name the file, line and key, or the flag.
#pragma once

#include <fmt/format.h>

#include <vector>

#include "tlv/address.hpp"

namespace weir::import {

/// The accessors throw InputError if the value is of the wrong kind, or is absent where their comment does not allow
/// for that. No message quotes a value, since a secret may have been put in the wrong place.
struct Setting {
  /// A `flag` is a word from the command line. It has no type of its own, so it may be read as text or as a number.
  enum class Kind : std::uint8_t { absent, flag, text, number, decimal, boolean, time, list, table, other };

  Kind kind{};
  /// The setting's name in its parent table.
  std::string name;
  /// Where the setting was written: `FILE:LINE`, or the flag's name.
  std::string origin;
  /// The full dotted name, such as `interface.hello`. It is empty for a flag.
  std::string key;
  std::string string;
  /// The value of a number, of a boolean, or of a time in nanoseconds.
  std::int64_t integer = 0;
  std::vector<Setting> children;
  double fraction = 0;

  static Setting flag(const std::string& name, const std::string& word) {
    return {.kind = Kind::flag, .origin = name, .string = word};
  }
  /// Returns the child with this name, and first creates it with this kind if there is none.
  Setting& child(const std::string& child_name, Kind child_kind);
  void put(const std::string& child_name, Setting value);

  explicit operator bool() const { return kind != Kind::absent; }
  [[noreturn]] void fail(std::string_view cause) const;

  /// Throws unless the setting is absent, or is a table whose keys are all among `names`.
  void allow(std::initializer_list<std::string_view> names) const;
  /// Returns a copy of the named child. A missing child is returned as an absent setting with its table's origin, so
  /// that an error about it still has a line to point to.
  Setting operator[](std::string_view child_name) const;
  /// Returns the items of a list, or none if the setting is absent.
  std::vector<Setting> items() const;

  /// Returns a string, which must not be empty.
  std::string text() const;
  std::int64_t number(std::int64_t minimum, std::int64_t maximum) const;
  /// Returns a number that may have a fractional part.
  double decimal(double minimum, double maximum) const;
  /// Returns a boolean, or false if the setting is absent.
  bool is_true() const;
  Timestamp time() const;
  Address address() const;
  RouterId router_id() const;
  /// Returns a file's path. A relative path in a TOML file starts from that file's folder.
  std::string path() const;

  /// Reads a whole number into `target`, which keeps its value if the setting is absent.
  template <typename Target>
  void read(Target& target, std::int64_t minimum, std::int64_t maximum) const {
    if (*this) target = static_cast<Target>(number(minimum, maximum));
  }
  /// Reads one of `names`, which must be in the order of the enum. `target` keeps its value if the setting is absent.
  template <typename Enum>
  void choose(Enum& target, const std::vector<std::string_view>& names) const {
    if (*this) target = static_cast<Enum>(position_in(names));
  }
  /// The same as choose(), with the names that to_string() gives to the enum's values from zero to `last`.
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
  /// The host as it was written, but without an IPv6 address's brackets.
  std::string host;
  Address address;
  std::uint16_t port = 0;
};
/// Parses `ADDRESS:PORT`, where an IPv6 address is in brackets. The error message quotes `examples`.
Endpoint read_endpoint(const Setting& setting, std::string_view examples);

/// Returns a file's contents without any byte order mark. If the file cannot be read, is too large or is in UTF-16, the
/// error names `source`, the setting that gave the path.
std::string read_text_file(const std::string& path, const Setting& source);
/// Returns a secret that the table gives either as `NAME`, or as the only line of the file that `NAME_file` names.
/// Returns nothing if the table has neither key.
std::optional<std::string> read_secret(const Setting& table, const std::string& name);
Setting read_toml(const std::string& path);

}  // namespace weir::import
