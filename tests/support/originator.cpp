#include "tests/support/originator.hpp"

#include <stdexcept>
#include <utility>

#include "tests/support/lsa_edits.hpp"
#include "tlv/build.hpp"

namespace weir::model {
namespace {

bool says_the_same(tlv::Lsa a, tlv::Lsa b) {
  return a.v2_options() == b.v2_options() && std::ranges::equal(a.body(), b.body());
}

}  // namespace

std::vector<Flooded> Originator::update(const Network& network) {
  std::vector<Flooded> to_flood;
  for (Flooded& wanted : lsas_of(network)) {
    const tlv::Lsa lsa{wanted.lsa};
    Sent& sent =
        sent_[{wanted.area, wanted.sender, lsa.type(version_of(network.protocol)), lsa.id(), lsa.advertising_router()}];
    if (std::exchange(sent.wanted, true)) throw std::logic_error("the model gives two LSAs one name");
    if (const tlv::Lsa last{sent.flooded.lsa}; !last.bytes.empty()) {
      if (!last.flushed() && says_the_same(last, lsa)) continue;
      wanted.lsa = test::with_sequence(std::move(wanted.lsa), last.sequence() + 1);
    }
    sent.flooded = std::move(wanted);
    to_flood.push_back(sent.flooded);
  }
  for (auto& [name, sent] : sent_) {
    if (std::exchange(sent.wanted, false) || tlv::Lsa{sent.flooded.lsa}.flushed()) continue;
    sent.flooded.lsa = tlv::flush_of(sent.flooded.lsa);
    to_flood.push_back(sent.flooded);
  }
  return to_flood;
}

}  // namespace weir::model
