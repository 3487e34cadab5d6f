// Plays every router of a model network: says which LSAs they must flood to describe it as it now is.
#pragma once

#include "tests/support/lsas.hpp"

namespace weir::model {

class Originator {
 public:
  /// New instances of what has changed since the last call, and flushes of what has gone.
  std::vector<Flooded> update(const Network& network);

 private:
  using Name = std::tuple<AreaId, Address, std::uint16_t, std::uint32_t, RouterId>;
  struct Sent {
    Flooded flooded;
    bool wanted = false;
  };
  std::map<Name, Sent> sent_;
};

}  // namespace weir::model
