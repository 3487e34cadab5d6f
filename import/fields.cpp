#include "import/fields.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "import/saved_text.hpp"

namespace weir::import {
namespace {

#define WEIR_WORD(name) std::string_view(#name),
constexpr std::array kFieldNames{WEIR_DUMP_FIELDS(WEIR_WORD)};
#undef WEIR_WORD

std::string display_name(Field field) {
  std::string name(to_string(field));
  std::ranges::replace(name, '_', ' ');
  return name;
}

std::optional<std::uint32_t> parse_number(std::string_view text, int base) {
  if (text.starts_with("0x") || text.starts_with("0X")) {
    text = trimmed(text.substr(2));
    base = 16;
  }
  return parse_whole<std::uint32_t>(text, base);
}

}  // namespace

std::string_view to_string(Field field) { return kFieldNames.at(raw(field)); }

std::optional<Field> parse_field(std::string_view name) {
  const auto* found = std::ranges::find(kFieldNames, name);
  return found != kFieldNames.end() ? std::optional(static_cast<Field>(found - kFieldNames.begin())) : std::nullopt;
}

Unreadable Value::is_not(std::string_view wanted) const {
  return {line, fmt::format("the {} {} is not {}", display_name(field), excerpt(text), wanted)};
}

std::uint32_t Value::number(std::uint32_t maximum) const {
  const auto value = parse_number(text, 10);
  if (!value || *value > maximum) throw is_not(fmt::format("a number up to {}", maximum));
  return *value;
}

std::uint32_t Value::hexadecimal(std::uint32_t maximum) const {
  const auto value = parse_number(text, 16);
  if (!value || *value > maximum) throw is_not(fmt::format("a hexadecimal number up to {:x}", maximum));
  return *value;
}

std::uint32_t Value::quad() const {
  if (const auto value = parse_dotted_quad(text)) return *value;
  const bool name = !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0;
  throw is_not(name ? "a dotted quad: turn the router's name lookup off" : "a dotted quad");
}

std::uint32_t Value::identifier() const {
  const auto value = parse_number(text, 10);
  return value ? *value : quad();
}

Address Value::address() const {
  if (const auto value = Address::parse(text)) return *value;
  throw is_not("an address");
}

std::uint32_t Value::mask() const {
  const auto length = parse_number(std::string_view(text).substr(text.starts_with('/') ? 1 : 0), 10);
  return length && *length <= 32 ? static_cast<std::uint32_t>(0xffffffff00000000 >> *length) : quad();
}

float Value::bandwidth() const {
  double amount = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), amount);
  const std::string unit = lower_case({end, text.data() + text.size()});
  const std::array units{"bps", "kbps", "mbps", "gbps", "tbps"};
  const auto* power = std::ranges::find(units, unit);
  if (error != std::errc{} || !(amount >= 0 && amount < 1e18) || (!unit.empty() && power == units.end())) {
    throw is_not("a bandwidth");
  }
  return static_cast<float>(unit.empty() ? amount : amount * std::pow(1000, power - units.begin()) / 8);
}

bool Value::has_word(std::string_view word) const {
  std::string words = ' ' + lower_case(text) + ' ';
  std::ranges::replace_if(
      words, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '/'; }, ' ');
  const std::size_t at = words.find(fmt::format(" {} ", word));
  return at != std::string::npos && !std::string_view(words).substr(0, at).ends_with(" no");
}

const Value* Values::find(Field field) const {
  const auto found = std::ranges::find(values_, field, &Value::field);
  return found != values_.end() ? &*found : nullptr;
}

const Value& Values::operator[](Field field) const {
  if (const Value* value = find(field)) return *value;
  throw Unreadable(line(), fmt::format("this {} is cut short: it has no {}",
                                       values_.front().field == Field::link ? "link" : "LSA", display_name(field)));
}

std::vector<const Value*> Values::all(Field field) const {
  std::vector<const Value*> found;
  for (const Value& value : values_) {
    if (value.field == field) found.push_back(&value);
  }
  return found;
}

std::vector<Values> Values::links() const {
  const auto begins_part = [](const Value& value) {
    return value.field == Field::link || value.field == Field::link_end;
  };
  std::vector<Values> parts;
  for (auto first = std::ranges::find_if(values_, begins_part); first != values_.end();) {
    const auto last = std::find_if(first + 1, values_.end(), begins_part);
    if (first->field == Field::link) parts.emplace_back(std::span(first, last));
    first = last;
  }
  return parts;
}

}  // namespace weir::import
