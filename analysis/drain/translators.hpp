// What becomes of the AS-external-LSAs that an NSSA's border routers make of its NSSA-LSAs (RFC 3101 §3).
#pragma once

#include <functional>

#include "spf/routes/route_probe.hpp"

namespace weir::spf {

/// One NSSA's translations, as the database shows them.
class Translations {
 public:
  /// `borders` are the area's border routers. The domain must give the same answers for as long as this lives.
  Translations(const Domain& domain, const Area& nssa, std::span<const RouterId> borders);

  bool empty() const { return translations_.empty(); }

  /// Gives a border router's routes, or null for one that has failed.
  using RoutesOf = std::function<RouteProbe*(RouterId)>;
  /// The edits to `altered`, a copy of the domain: translations that lose their source are withdrawn, those that have
  /// a new one follow it, and a border router that no longer reaches the translator takes over.
  Alteration follow(const Domain& altered, const RoutesOf& routes_before, const RoutesOf& routes_after) const;

 private:
  struct Translation {
    RouterId translator{};
    Advert external;
    /// Those of the NSSA-LSAs that it stands for: its own, or for a range several.
    std::vector<Prefix> sources;
  };

  std::optional<Advert> best_source(const Domain& domain, RouteProbe& routes, const Prefix& prefix) const;
  std::optional<Advert> translate(const Domain& domain, RouteProbe& routes, const Translation& translation) const;
  bool is_elected(const Domain& altered, const RouteProbe& routes) const;
  bool translates(RouterId border) const;

  const Domain& domain_;
  AreaIndex nssa_;
  std::vector<RouterId> borders_;
  std::vector<Translation> translations_;
};

}  // namespace weir::spf
