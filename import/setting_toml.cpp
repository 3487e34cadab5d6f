// Parses a TOML file into a tree of settings. This is the only file that includes toml++.
#include <toml++/toml.h>

#include "import/setting.hpp"

namespace weir::import {
namespace {

using Kind = Setting::Kind;

/// Converts a TOML date and time. A year outside Timestamp's range is clamped, so that 9999 can stand for "never".
Timestamp time_of(const toml::date_time& written) {
  using namespace std::chrono;
  const sys_days date = year(written.date.year) / written.date.month / written.date.day;
  const seconds whole = date.time_since_epoch() + hours(written.time.hour) +
                        minutes(written.time.minute - written.offset->minutes) + seconds(written.time.second);
  constexpr seconds kLimit = floor<seconds>(Timestamp::max()) - seconds(1);
  return std::clamp(whole, -kLimit, kLimit) + nanoseconds(written.time.nanosecond);
}

Setting convert(const toml::node& node, const std::string& path, const std::string& key) {
  Setting setting{.kind = Kind::other, .origin = fmt::format("{}:{}", path, node.source().begin.line), .key = key};
  if (const auto* table = node.as_table()) {
    setting.kind = Kind::table;
    for (const auto& [name, child] : *table) {
      setting.children.push_back(convert(child, path, (key.empty() ? "" : key + '.') + std::string(name.str())));
      setting.children.back().name = name.str();
    }
  } else if (const auto* list = node.as_array()) {
    setting.kind = Kind::list;
    for (const toml::node& item : *list) setting.children.push_back(convert(item, path, key));
  } else if (const auto* text = node.as_string()) {
    setting.kind = Kind::text;
    setting.string = text->get();
  } else if (const auto* number = node.as_integer()) {
    setting.kind = Kind::number;
    setting.integer = number->get();
  } else if (const auto* decimal = node.as_floating_point()) {
    setting.kind = Kind::decimal;
    setting.fraction = decimal->get();
  } else if (const auto* boolean = node.as_boolean()) {
    setting.kind = Kind::boolean;
    setting.integer = boolean->get() ? 1 : 0;
  } else if (const auto* time = node.as_date_time(); time != nullptr && time->get().offset) {
    setting.kind = Kind::time;
    setting.integer = time_of(time->get()).count();
  }
  return setting;
}

/// Removes the quoted input from a toml++ error message, since that input may be part of a secret.
std::string without_input(std::string_view description) {
  std::string text(description.substr(0, description.find(", saw")));
  const std::size_t quote = text.find('\'');
  // These two messages quote only TOML's grammar or a key's name, which are safe to show.
  if (quote == std::string::npos || text.find(": expected ") < quote || text.find(": cannot redefine ") < quote) {
    return text;
  }
  return text.replace(quote, text.rfind('\'') + 1 - quote, "(not shown)");
}

/// toml++ reports unquoted text, such as an address, as a malformed value of whichever type it begins like. This
/// recognises those errors, and returns a hint to add quotes.
std::string_view hint_for(std::string_view description) {
  for (const auto* sign :
       {"floating-point:", "decimal integer:", "boolean:", "parsing time: expected ':'", "value type"}) {
    if (description.find(sign) != std::string_view::npos) return ". Text and addresses need quotes";
  }
  return "";
}

/// Returns the key on the given line if the line starts with `key =`, and otherwise an empty string.
std::string key_on_line(std::string_view text, std::size_t line) {
  for (; line > 1; --line) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  const std::string_view name = text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_."));
  return std::string(text.substr(name.size()).starts_with(" =") ? name : "");
}

}  // namespace

Setting read_toml(const std::string& path) {
  const std::string text = read_text_file(path, {.origin = path});
  try {
    return convert(toml::parse(text), path, "");
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    Setting{.origin = fmt::format("{}:{}", path, line), .key = key_on_line(text, line)}.fail(
        fmt::format("not valid TOML: {}{}", without_input(error.description()), hint_for(error.description())));
  }
}

}  // namespace weir::import
