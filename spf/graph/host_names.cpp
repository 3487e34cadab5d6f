#include "spf/graph/host_names.hpp"

#include <algorithm>

#include "tlv/opaque.hpp"

namespace weir::spf {
namespace {

/// Any router can send any bytes, and the name goes into tables, headers and spreadsheets. So every character that a
/// host name cannot have becomes an underscore, and a name that could pass for a router ID is dropped.
std::string safe_name_in(const lsdb::Record* record) {
  if (record == nullptr) return {};
  const std::string_view sent = tlv::RouterInfo{record->lsa()}.host_name();
  constexpr std::size_t kLongest = 255;
  std::string name(sent.substr(0, std::min(sent.find('\0'), kLongest)));
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '.' && letter != '-'; }, '_');
  if (name.starts_with('-')) name.front() = '_';
  return parse_dotted_quad(name) ? std::string() : name;
}

}  // namespace

void HostNames::follow(const lsdb::Change& change) {
  const std::string before = safe_name_in(change.before);
  std::string after = safe_name_in(change.after);
  if (before == after) return;
  const RouterId router = change.record().lsa().advertising_router();
  if (!before.empty()) {
    const auto [first, last] = names_.equal_range(router);
    names_.erase(std::find_if(first, last, [&](const auto& entry) { return entry.second == before; }));
  }
  if (!after.empty()) names_.emplace(router, std::move(after));
  table_.reset();
  ++changes_;
}

std::string HostNames::name_of(RouterId router) const {
  const auto [first, last] = names_.equal_range(router);
  return first != last ? std::min_element(first, last)->second : "";
}

std::shared_ptr<const HostNames::Table> HostNames::table() const {
  const std::lock_guard lock(mutex_);
  if (table_ || names_.empty()) return table_;
  auto table = std::make_shared<Table>();
  for (const auto& [router, name] : names_) {
    // While a router's LSAs disagree, the choice must not depend on their order of arrival.
    std::string& shown = table->by_router.try_emplace(router, name).first->second;
    if (name < shown) shown = name;
  }
  for (const auto& [router, name] : table->by_router) {
    std::string key = name;
    for (char& letter : key) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    table->by_name.emplace(std::move(key), router);
  }
  return table_ = std::move(table);
}

}  // namespace weir::spf
