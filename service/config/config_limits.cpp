#include "service/config/config_parts.hpp"

namespace weir::service {

void overlay_limits(const std::vector<std::string>& words, Setting& table) {
  for (const std::string& word : words) {
    const std::size_t sign = word.find('=');
    const Setting flag = Setting::flag("--limit " + word.substr(0, sign), word.substr(sign + 1));
    if (sign == std::string::npos) flag.fail("must be NAME=N");
    table.put(word.substr(0, sign), flag);
  }
}

Limits read_limits(const Setting& table) {
  Limits limits;
  if (table && table.kind != Setting::Kind::table) table.allow({});
  for (const Setting& own : table.children) {
    const auto* known = std::ranges::find(kLimitNames, own.name, &LimitName::name);
    if (known != kLimitNames.end()) {
      own.read(limits.*known->value, 1, known->most);
      continue;
    }
    std::string names;
    for (const LimitName& limit : kLimitNames) names.append(" ").append(limit.name);
    own.fail("is no limit. They are:" + names);
  }
  return limits;
}

Limits limits_from(const std::vector<std::string>& words) {
  Setting table{.kind = Setting::Kind::table};
  overlay_limits(words, table);
  return read_limits(table);
}

}  // namespace weir::service
