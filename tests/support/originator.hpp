// Acts as every router of a model network: gives the LSAs that they must flood after each change to it.
#pragma once

#include "tests/support/lsas.hpp"

namespace weir::model {

class Originator {
 public:
  /// Returns new instances of the LSAs that have changed since the last call, and flushes of those that have gone.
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
