// Predicts what becomes of the AS-external-LSAs that an NSSA's border routers translate from its NSSA-LSAs (RFC 3101
// §3). No LSA says that it is a translation, so translations are recognised by their prefixes.
#pragma once

#include <functional>

#include "spf/routes/route_probe.hpp"

namespace weir::spf {

/// One NSSA's translations, as the database shows them.
class Translations {
 public:
  /// `borders` are the area's border routers. The domain must not change during this object's lifetime.
  Translations(const Domain& domain, const Area& nssa, std::span<const RouterId> borders);

  bool empty() const { return translations_.empty(); }

  /// Returns a border router's routes, or null if the router has failed.
  using RoutesOf = std::function<RouteProbe*(RouterId)>;
  /// Returns the edits for `altered`, a changed copy of the domain. A translation that loses its source is withdrawn,
  /// one with a new source is updated, and a border router that no longer reaches the translator takes over.
  Alteration follow(const Domain& altered, const RoutesOf& routes_before, const RoutesOf& routes_after) const;

 private:
  struct Translation {
    RouterId translator{};
    Advert external;
    /// The prefixes of the NSSA-LSAs that the external stands for: the same prefix, or several for a range.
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
