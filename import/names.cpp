// Reads routers' names from a spreadsheet or a hosts file.
#include <fmt/format.h>

#include <sstream>

#include "base/input_error.hpp"
#include "import/sheets.hpp"

namespace weir::import {
namespace {

bool is_id(const std::string& cell) { return parse_dotted_quad(cell).has_value(); }

/// If the row is a header with titles for both a router ID and a name, returns the indices of those two columns.
std::optional<std::array<std::size_t, 2>> name_columns(const std::vector<std::string>& cells) {
  const auto column = [&](std::initializer_list<std::string_view> titles) {
    for (const std::string_view title : titles) {
      const auto found = std::ranges::find(cells, title, bare_word);
      if (found != cells.end()) return static_cast<std::size_t>(found - cells.begin());
    }
    return cells.size();
  };
  const std::array columns{column({"routerid", "ospfrouterid", "rid", "loopback"}),
                           column({"hostname", "name", "host", "device", "router"})};
  return std::ranges::max(columns) < cells.size() ? std::optional(columns) : std::nullopt;
}

}  // namespace

Names::Names(const std::string& path) {
  InputStream stream(path);
  std::optional<std::array<std::size_t, 2>> columns;
  for (auto& [line, cells] : parse_sheet(read_text(stream), path)) {
    if (const auto header = name_columns(cells)) {
      columns = header;
      continue;
    }
    const bool hosts_line = !columns && std::ranges::none_of(cells, is_id);
    if (hosts_line) {
      std::istringstream words(cells.front().substr(0, cells.front().find('#')));
      cells.assign(std::istream_iterator<std::string>(words), {});
    } else if (columns) {
      cells.resize(std::max(cells.size(), std::ranges::max(*columns) + 1));
      cells = {cells[(*columns)[0]], cells[(*columns)[1]]};
      // A row without a router ID is a device that does not run OSPF.
      if (cells.front().empty()) continue;
    }
    std::erase(cells, "");
    const auto id = std::ranges::find_if(cells, is_id);
    // Skip captions and headers before the first name, comments, and the IPv6 lines of a hosts file.
    if (id == cells.end() && (names_.empty() || cells.empty() || cells.front().find(':') != std::string::npos))
      continue;
    if (id == cells.end() || cells.size() < 2 || (!hosts_line && cells.size() > 2)) {
      throw InputError(
          fmt::format("{}:{}: the row with {} needs a router ID and a name. With more columns, a header must say which "
                      "are 'router id' and 'name'",
                      path, line, excerpt(cells.front())));
    }
    const RouterId router{*parse_dotted_quad(*id)};
    cells.erase(id);
    for (std::string& name : cells) add(router, std::move(name));
  }
  if (names_.empty()) throw InputError(path + ": no row has a router ID and a name");
}

std::string_view Names::of(RouterId router) const {
  const auto found = names_.find(router);
  return found != names_.end() ? found->second : std::string_view();
}

std::set<RouterId> Names::routers_named(std::string_view name) const {
  const auto found = routers_.find(lower_case(name));
  return found != routers_.end() ? found->second : std::set<RouterId>();
}

void Names::add(RouterId router, std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, ' ');
  routers_[lower_case(name)].insert(router);
  names_.try_emplace(router, std::move(name));
}

void Names::for_each_alias(const std::function<void(RouterId, const std::string&)>& visit) const {
  for (const auto& [router, name] : names_) visit(router, name);
  for (const auto& [alias, routers] : routers_) {
    for (const RouterId router : routers) {
      if (alias != lower_case(names_.at(router))) visit(router, alias);
    }
  }
}

}  // namespace weir::import
