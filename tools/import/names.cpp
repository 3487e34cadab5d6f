#include <fmt/format.h>

#include <sstream>

#include "dataplane/frame.hpp"
#include "tools/import/sheets.hpp"

namespace weir::import {

Names::Names(const std::string& path) {
  dataplane::InputStream stream(path);
  for (auto& [line, cells] : parse_sheet(read_text(stream), path)) {
    const auto is_id = [](const std::string& cell) { return parse_dotted_quad(cell).has_value(); };
    if (std::ranges::none_of(cells, is_id)) {
      std::istringstream words(cells.front());
      cells.assign(std::istream_iterator<std::string>(words), {});
    }
    std::erase(cells, "");
    const auto id = std::ranges::find_if(cells, is_id);
    // A title or a header, or a hosts file's IPv6 address.
    if (id == cells.end() && (names_.empty() || cells.front().find(':') != std::string::npos)) continue;
    if (id == cells.end() || cells.size() < 2) {
      throw dataplane::InputError(
          fmt::format("{}:{}: the row with {} needs a router ID and a name", path, line, excerpt(cells.front())));
    }
    std::string name = id == cells.begin() ? id[1] : id[-1];
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, ' ');
    const RouterId router{*parse_dotted_quad(*id)};
    // As in a hosts file, the first name counts.
    if (names_.try_emplace(router, name).second) routers_.emplace(lower_case(name), router);
  }
  if (names_.empty()) throw dataplane::InputError(path + ": no row has a router ID and a name");
}

std::string_view Names::of(RouterId router) const {
  const auto found = names_.find(router);
  return found != names_.end() ? found->second : std::string_view();
}

RouterId Names::router(std::string_view word) const {
  if (const auto id = parse_dotted_quad(word)) return RouterId{*id};
  const std::string key = lower_case(word);
  if (routers_.count(key) == 1) return routers_.find(key)->second;
  throw std::invalid_argument(excerpt(word) + (routers_.contains(key) ? " is the name of several routers"
                                               : names_.empty()       ? " is not a router ID, such as 10.0.0.1"
                                                                : " is neither a router ID nor a name in --names"));
}

}  // namespace weir::import
