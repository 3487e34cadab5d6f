// What a listing is asked for, whether by flags or by a URL's parameters.
#pragma once

#include <optional>
#include <vector>

#include "spf/results.hpp"

namespace weir::cli {

enum class Format : std::uint8_t { table, tsv, json };

/// `A:B` or `A:B:LOCAL`: the links between two routers, or between a router and a LAN's Link ID.
struct LinkChoice {
  std::uint32_t one = 0;
  std::uint32_t other = 0;
  std::optional<Interface> local;

  static constexpr std::string_view kForm = "two IDs and an optional local address or interface ID, as in A:B or A:B:3";
  static std::optional<LinkChoice> parse(std::string_view text);
};

std::string to_string(const LinkChoice& link);

/// In the order of Protocol.
std::vector<std::string_view> protocol_names();
std::optional<Protocol> parse_protocol(std::string_view name);

struct DomainFilter {
  std::optional<InstanceId> instance;
  std::optional<Protocol> protocol;

  bool admits(DomainId domain) const {
    return domain.instance == instance.value_or(domain.instance) &&
           domain.protocol == protocol.value_or(domain.protocol);
  }
};

struct Query {
  Format format = Format::table;
  Metrics metrics = Metrics::enforced;
  std::vector<RouterId> roots;
  bool all_roots = false;
  bool summary = false;
  bool detail = false;
  bool check = false;
  std::optional<LinkChoice> link;
};

}  // namespace weir::cli
