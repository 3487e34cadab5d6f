// Edits to a domain that come from no LSA. A what-if applies them with Domain::alter(), and then takes them back.
#pragma once

#include "spf/graph/prefix_table.hpp"

namespace weir::spf {

struct Alteration {
  /// Replaces all of a vertex's links. An alteration may have only one such entry for a vertex.
  struct Links {
    AreaIndex area{};
    VertexId vertex{};
    std::vector<Link> links;
  };
  struct Note {
    AreaIndex area{};
    VertexId router{};
    LinkNote note;
    bool add = false;
  };
  /// Replaces what a Router-LSA says beside its links. An alteration may have only one such entry for a router in each
  /// area.
  struct Traits {
    AreaIndex area{};
    VertexId router{};
    RouterTraits traits;
    /// False for a router that has left the area.
    bool present = true;
  };
  struct AdvertEdit {
    /// AreaIndex::as_wide for an AS-external-LSA.
    AreaIndex area{};
    Advert advert;
    bool add = false;
  };

  std::vector<Links> links;
  std::vector<Note> notes;
  std::vector<AdvertEdit> adverts;
  std::vector<Traits> traits;

  bool empty() const { return links.empty() && notes.empty() && adverts.empty() && traits.empty(); }
  /// Extends this alteration, so that it has the effect of its present edits followed by those of `later`.
  void append(const Alteration& later);
};

}  // namespace weir::spf
