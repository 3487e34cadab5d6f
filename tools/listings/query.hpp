// What a listing is asked for, whether by flags or by a URL's parameters.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "spf/results.hpp"
#include "tlv/names.hpp"

namespace weir::listings {

enum class Format : std::uint8_t { table, tsv, json };
constexpr std::array<std::string_view, 3> kFormatNames{"table", "tsv", "json"};

/// `A:B` or `A:B:LOCAL`: the links between two routers, or between a router and a LAN's Link ID.
struct LinkChoice {
  std::uint32_t one = 0;
  std::uint32_t other = 0;
  std::optional<Interface> local;

  static constexpr std::string_view kForm = "two IDs and an optional local address or interface ID, as in A:B or A:B:3";
  static std::optional<LinkChoice> parse(std::string_view text);
  static LinkChoice of(const LinkName& link) {
    return {raw(link.router), link.neighbor, link.local.value != 0 ? std::optional(link.local) : std::nullopt};
  }
};

std::string to_string(const LinkChoice& link);

struct DomainFilter {
  std::optional<InstanceId> instance;
  std::optional<Protocol> protocol;

  bool admits(DomainId domain) const {
    return domain.instance == instance.value_or(domain.instance) &&
           domain.protocol == protocol.value_or(domain.protocol);
  }
};

/// `[INSTANCE/]A[:B[:LOCAL|all]]`: what a what-if does to a link, or to all of a router's.
struct Change {
  LinkAction action{};
  std::optional<InstanceId> instance;
  RouterId router{};
  /// A neighbour, or a LAN's Link ID.
  std::optional<std::uint32_t> other;
  std::optional<Interface> local;
  /// Every one of the parallel links.
  bool all = false;
  /// For `cost`, after `=`.
  std::uint16_t metric = 0;
  /// The flag, or the file and line.
  std::string origin;
};

std::string to_string(const Change& change);

/// The listings of a what-if. With none chosen a table has them all.
enum class WhatIfPart : std::uint8_t { changes, verdicts, unreachable };
constexpr std::array<std::string_view, 3> kWhatIfParts{"changes", "verdicts", "unreachable"};
/// The flags and parameters, in the order of LinkAction.
constexpr std::array<std::string_view, 3> kActionNames{"shutdown", "fail", "cost"};

struct Query {
  Format format = Format::table;
  Metrics metrics = Metrics::enforced;
  std::vector<RouterId> roots;
  bool all_roots = false;
  bool summary = false;
  bool detail = false;
  bool check = false;
  std::optional<LinkChoice> link;
  std::vector<Change> suppose;
  std::optional<WhatIfPart> part;
  bool each_link = false;
  PathRequest path;
};

/// Gives a router's ID for a word, or throws std::invalid_argument.
using RouterNames = std::function<RouterId(std::string_view)>;
/// Takes one flag or parameter of a what-if or a path, named without its dashes, and passes over any other. Throws
/// std::invalid_argument with what is wrong with the value.
void read_question_word(std::string_view name, std::string_view value, const std::string& origin,
                        const RouterNames& names, Query& query);
/// The inverse.
std::vector<std::pair<std::string, std::string>> question_words(const Query& query, bool with_path);

}  // namespace weir::listings
