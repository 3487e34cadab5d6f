// What an operator may do to links, and the edits that its routers' LSAs would bring.
#pragma once

#include "analysis/inspect/cables.hpp"
#include "spf/graph/alteration.hpp"

namespace weir::spf {

class Domain;

struct LinkChange {
  Cable cable;
  LinkAction action{};
  /// For `cost`: the new metric of the cable's router's end.
  std::uint16_t metric = 0;
};

/// All that one what-if supposes.
struct Proposal {
  std::vector<LinkChange> links;
  /// These two are in order. A failed router takes all its links with it.
  std::vector<RouterId> failed_routers;
  /// RFC 6987.
  std::vector<RouterId> max_metric_routers;

  bool empty() const { return links.empty() && failed_routers.empty() && max_metric_routers.empty(); }
};

/// Which moment of a maintenance the edits bring.
enum class Stage : std::uint8_t {
  /// The links are shut down and the routers in max-metric, and they are still there.
  drained,
  /// They have been pulled, too.
  pulled,
  /// The same, but a subnet that may be a pulled link's or a parallel link's goes too.
  pulled_at_worst,
};

struct Draft {
  /// What the routers at the links originate, and nothing that follows from it in other areas.
  Alteration alteration;
  /// The own subnets of the links that go, each with its link.
  std::map<Prefix, Cable> subnets;
  /// The routers that go, in order.
  std::vector<RouterId> gone_routers;
};

/// A link that is failed as well as anything else is failed.
Draft draft_of(const Domain& domain, const Proposal& proposal, Stage stage);

}  // namespace weir::spf
