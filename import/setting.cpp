#include "import/setting.hpp"

#include <charconv>
#include <filesystem>
#include <memory>

#include "base/input_error.hpp"

namespace weir::import {

void Setting::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}{}{}", origin, key, key.empty() ? "" : ": ", cause));
}

void Setting::expect(bool holds, std::string_view what) const {
  if (!holds) fail(fmt::format("{} {}", *this ? "must be" : "is missing: give", what));
}

void Setting::allow(std::initializer_list<std::string_view> names) const {
  expect(!*this || kind == Kind::table, "a table");
  for (const Setting& member : children) {
    if (std::ranges::find(names, member.name) != names.end()) continue;
    member.fail(
        fmt::format("unknown key; {} has {}", key.empty() ? "the top level" : "this table", fmt::join(names, ", ")));
  }
}

Setting Setting::operator[](std::string_view child_name) const {
  const auto found = std::ranges::find(children, child_name, &Setting::name);
  if (found != children.end()) return *found;
  return {.origin = origin, .key = fmt::format("{}{}{}", key, key.empty() ? "" : ".", child_name)};
}

Setting& Setting::child(const std::string& child_name, Kind child_kind) {
  const auto found = std::ranges::find(children, child_name, &Setting::name);
  if (found != children.end()) return *found;
  Setting made = (*this)[child_name];
  made.kind = child_kind;
  made.name = child_name;
  return children.emplace_back(std::move(made));
}

void Setting::put(const std::string& child_name, Setting value) {
  value.name = child_name;
  child(child_name, {}) = std::move(value);
}

std::vector<Setting> Setting::items() const {
  if (kind == Kind::table) fail(fmt::format("must be a list: write [[{}]]", key));
  expect(!*this || kind == Kind::list, "a list");
  return children;
}

std::string Setting::text() const {
  expect(kind == Kind::text || kind == Kind::flag, "a string in quotes");
  if (string.empty()) fail("is empty");
  if (string.find('\0') != std::string::npos) fail("holds a NUL character");
  return string;
}

std::int64_t Setting::number(std::int64_t minimum, std::int64_t maximum) const {
  std::optional<std::int64_t> value;
  if (kind == Kind::number) value = integer;
  if (kind == Kind::flag) value = parse_whole<std::int64_t>(string);
  expect(value && *value >= minimum && *value <= maximum,
         fmt::format("a whole number from {} to {}{}", minimum, maximum, kind == Kind::text ? ", without quotes" : ""));
  return value.value();
}

double Setting::decimal(double minimum, double maximum) const {
  double value = kind == Kind::number ? static_cast<double>(integer) : fraction;
  bool numeric = kind == Kind::number || kind == Kind::decimal;
  if (kind == Kind::flag) {
    const auto [end, error] = std::from_chars(string.data(), string.data() + string.size(), value);
    numeric = error == std::errc{} && end == string.data() + string.size();
  }
  expect(numeric && value >= minimum && value <= maximum,
         fmt::format("a number from {} to {}{}", minimum, maximum, kind == Kind::text ? ", without quotes" : ""));
  return value;
}

bool Setting::is_true() const {
  expect(!*this || kind == Kind::boolean, "true or false, without quotes");
  return integer != 0;
}

Timestamp Setting::time() const {
  expect(kind == Kind::time, "a date and time with its offset and without quotes, such as 2030-01-31T12:00:00Z");
  return Timestamp(integer);
}

Address Setting::address() const {
  const std::optional<Address> parsed = Address::parse(string);
  expect(parsed.has_value(), "an IPv4 or IPv6 address");
  return *parsed;
}

RouterId Setting::router_id() const {
  const std::uint32_t id = parse_dotted_quad(string).value_or(0);
  expect(id != 0, "a router ID other than 0.0.0.0, such as \"192.0.2.2\"");
  return RouterId{id};
}

std::string Setting::path() const {
  if (kind == Kind::flag) return text();
  return std::filesystem::path(origin.substr(0, origin.rfind(':'))).parent_path() / text();
}

std::size_t Setting::position_in(const std::vector<std::string_view>& names) const {
  const auto found = std::ranges::find(names, string);
  expect(found != names.end(), fmt::format("one of {}", fmt::join(names, ", ")));
  return found - names.begin();
}

std::string read_text_file(const std::string& path, const Setting& source) {
  constexpr std::size_t kMaxSize = 16 << 20;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  std::string text;
  std::array<char, 4096> block{};
  while (file && text.size() <= kMaxSize) {
    const std::size_t count = std::fread(block.data(), 1, block.size(), file.get());
    text.append(block.data(), count);
    if (count < block.size()) break;
  }
  if (!file || std::ferror(file.get()) != 0) source.fail(fmt::format("cannot read the file: {}", std::strerror(errno)));
  if (text.size() > kMaxSize) source.fail("the file is larger than 16 MB");
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff") || text.find('\0') != std::string::npos) {
    source.fail("the file is in UTF-16, or is not text: save it as UTF-8");
  }
  return text.starts_with("\xef\xbb\xbf") ? text.substr(3) : text;
}

Endpoint read_endpoint(const Setting& setting, std::string_view examples) {
  const std::string text = setting.text();
  const std::size_t colon = std::min(text.rfind(':'), text.size());
  const bool bracketed = text.starts_with('[') && colon > 1 && text[colon - 1] == ']';
  const std::string host = bracketed ? text.substr(1, colon - 2) : text.substr(0, colon);
  const std::optional<Address> address = Address::parse(host == "localhost" ? "127.0.0.1" : host);
  const std::string port = text.substr(std::min(colon + 1, text.size()));
  const bool digits = !port.empty() && port.size() <= 5 && port.find_first_not_of("0123456789") == std::string::npos;
  if (!address || bracketed != (address->family == Family::ipv6) || !digits || std::stoi(port) > UINT16_MAX) {
    setting.fail(fmt::format("must be an address and a port, such as {}", examples));
  }
  return {host, *address, static_cast<std::uint16_t>(std::stoi(port))};
}

std::optional<std::string> read_secret(const Setting& table, const std::string& name) {
  const Setting inline_secret = table[name];
  const Setting file = table[name + "_file"];
  if (inline_secret && file) file.fail(fmt::format("does not go with {}: give one of the two", name));
  if (!file) return inline_secret ? std::optional(inline_secret.text()) : std::nullopt;
  std::string secret = read_text_file(file.path(), file);
  secret.erase(secret.find_last_not_of("\r\n") + 1);
  if (secret.empty()) file.fail("the file is empty");
  if (secret.find_first_of("\r\n") != std::string::npos) file.fail("the file has more than one line");
  return secret;
}

}  // namespace weir::import
