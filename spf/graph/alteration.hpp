// Edits to a domain that no LSA has made: those that a what-if makes, and takes back.
#pragma once

#include "spf/graph/prefix_table.hpp"

namespace weir::spf {

struct Alteration {
  /// All of a vertex's links. A vertex may have one of these.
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
  /// What a Router-LSA says beside its links. A router may have one of these in each area.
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
  /// Afterwards it has the effect of itself followed by `later`.
  void append(const Alteration& later);
};

}  // namespace weir::spf
