// Reads the configuration's [limits] table and the `--limit` flags.
#include "service/config/config_parts.hpp"

namespace weir::service {

void overlay_limits(const std::vector<std::string>& words, Setting& table) {
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    const Setting flag = Setting::flag("--limit " + word.substr(0, equals), word.substr(equals + 1));
    if (equals == std::string::npos) flag.fail("must be NAME=N");
    table.put(word.substr(0, equals), flag);
  }
}

Limits read_limits(const Setting& table) {
  Limits limits;
  // allow() is called only for its error message, which says that a table is needed.
  if (table && table.kind != Setting::Kind::table) table.allow({});
  for (const Setting& setting : table.children) {
    const auto* known = std::ranges::find(kLimitNames, setting.name, &LimitName::name);
    if (known != kLimitNames.end()) {
      setting.read(limits.*known->value, 1, known->most);
      continue;
    }
    std::string names;
    for (const LimitName& limit : kLimitNames) names.append(" ").append(limit.name);
    setting.fail("is no limit. They are:" + names);
  }
  return limits;
}

Limits limits_from(const std::vector<std::string>& words) {
  Setting table{.kind = Setting::Kind::table};
  overlay_limits(words, table);
  return read_limits(table);
}

}  // namespace weir::service
