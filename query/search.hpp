// Finds routers by ID or name, and who advertises an address.
#pragma once

#include "engine/engine.hpp"
#include "query/directory.hpp"
#include "spf/graph/describe.hpp"

namespace weir::query {

struct Hit {
  DomainId domain;
  spf::VertexKey vertex;
  /// What it advertises, if that is why it was found.
  std::optional<Prefix> prefix;
};

/// At most twenty, with the exact ones first.
std::vector<Hit> search(const Engine& engine, std::span<const DomainId> domains, const Directory& names,
                        std::string_view text);

}  // namespace weir::query
