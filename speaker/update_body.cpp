#include "speaker/update_body.hpp"

#include <fmt/core.h>

namespace weir::speaker {

void warn_of_oversized_lsa(const Neighbor& neighbor, const lsdb::Record& record, Outbox& outbox) {
  outbox.warn(Sender::of(neighbor), "oversized_lsa",
              fmt::format("{} cannot be sent, since its {} bytes do not fit in an IP datagram",
                          describe(neighbor.interface.version(), id_of(record.key())), record.lsa().length()));
}

}  // namespace weir::speaker
