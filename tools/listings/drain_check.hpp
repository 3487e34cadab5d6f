// The drain states that a query asks for, and whether they let the links be pulled.
#pragma once

#include "tools/listings/selection.hpp"

namespace weir::listings {

constexpr std::string_view kNoneFlagged = "no link carries the graceful-shutdown sub-TLV";

struct DrainReport {
  /// For each selected domain. With a choice of link, only its rows.
  std::vector<std::pair<DomainId, std::vector<Drain>>> domains;
  /// Whether any link is in shutdown, chosen or not.
  bool any_flagged = false;
  /// Why a check fails, even if the database is whole.
  std::optional<std::string> objection;
};

/// A Full neighbour, through which the area's changes arrive.
struct Informant {
  DomainId domain;
  AreaId area{};
  RouterId router{};
};

/// With a choice, every link that it fits must be flagged and drained. Without, every flagged link must be drained.
/// In an area with informants, it must also have an end that one of them can reach.
DrainReport judge_drains(const Selection& selection, const std::optional<LinkChoice>& choice,
                         std::span<const Informant> informants = {});

void write_drains(const Query& query, const Selection& selection, const DrainReport& report, const Sink& sink);

}  // namespace weir::listings
