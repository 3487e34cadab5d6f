#include "speaker/status.hpp"

namespace weir::speaker {

std::string_view to_string(NeighborState state) {
  constexpr std::array<std::string_view, 7> kNames{"down", "init", "2-way", "exstart", "exchange", "loading", "full"};
  return kNames.at(raw(state));
}

}  // namespace weir::speaker
