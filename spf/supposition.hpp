// What an operator may do to links, and the edits that its routers' LSAs would bring.
#pragma once

#include "spf/alteration.hpp"
#include "spf/cables.hpp"

namespace weir::spf {

class Domain;

struct Supposition {
  Cable cable;
  LinkAction action{};
  /// For `cost`: the new metric of the cable's router's end.
  std::uint16_t metric = 0;
};

/// A summary that a border router would no longer advertise. The name lasts from one batch to the next.
struct Withdrawal {
  AreaIndex area{};
  RouterId border{};
  Prefix destination;
  auto operator<=>(const Withdrawal&) const = default;
};

/// A link that is failed as well as anything else is failed. With `pulled`, so are those that are shut down.
Alteration alteration_for(const Domain& domain, std::span<const Supposition> suppositions, bool pulled,
                          std::span<const Withdrawal> withdrawn = {});

}  // namespace weir::spf
