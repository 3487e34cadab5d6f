// Edits to a domain that no LSA has made: those that a what-if makes, and takes back.
#pragma once

#include "spf/prefix_table.hpp"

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
  struct AdvertEdit {
    AreaIndex area{};
    Advert advert;
    bool add = false;
  };

  std::vector<Links> links;
  std::vector<Note> notes;
  std::vector<AdvertEdit> adverts;
};

}  // namespace weir::spf
