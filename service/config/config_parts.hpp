// The steps of load_config().
#pragma once

#include <set>

#include "import/setting.hpp"
#include "service/config/config.hpp"

namespace weir::service {

using import::Setting;

constexpr std::int64_t kDay = 86400;

/// Writes the flags into the file's settings, so that both are checked alike.
void overlay_flags(const RunFlags& flags, Setting& top);

/// The file's keys, in their named chains.
class KeyChains {
 public:
  explicit KeyChains(const Setting& keys);

  /// The chain that an interface's or port's `key_chain` names, or else the default one. A mirror has no version.
  std::vector<speaker::Key> use(const Setting& name, std::optional<Version> version);
  /// A key that protects nothing is most likely meant to.
  void require_all_used() const;

 private:
  struct Entry {
    Setting table;
    std::string chain;
    speaker::Key key;
    bool used = false;
  };
  std::vector<Entry> entries_;
};

/// Fills the ports and the interfaces.
void read_ports(const Setting& top, Config& config);

void read_api(const Setting& table, ApiConfig& api);
void read_bgp(const Setting& table, const std::set<DomainId>& mirrored, Config& config);

void overlay_limits(const std::vector<std::string>& words, Setting& table);
Limits read_limits(const Setting& table);

}  // namespace weir::service
