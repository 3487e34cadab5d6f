// The import/ folder reads the files that people save: routers' dumps of their databases (this file), spreadsheets
// (sheets.hpp) and TOML settings (setting.hpp). It starts no threads, and does all its work in the caller's.
//
// A dump is turned back into LSAs, which then take the same path into the store as those of a capture:
//
//   file -> clean lines          saved_text.hpp
//        -> each LSA's fields    labelled_text.cpp with the patterns in phrases.cpp, or frr_json.cpp
//        -> wire bytes           encode.hpp
//        -> newest instances     DumpSet, below, with diagnosis.cpp to say what is missing
//
// BIRD prints a topology and not LSAs, so bird_state.cpp and bird_lsas.cpp go from its lines straight to wire bytes.
#pragma once

#include <map>

#include "dataplane/packet/frame.hpp"
#include "import/dump.hpp"

namespace weir::import {

/// All the text dumps among a command's inputs, merged so that the newest instance of each LSA wins.
class DumpSet {
 public:
  /// Reads every stream. Pass `no_captures` if the dumps are the only input, so that they must hold a whole database.
  /// Throws InputError for a file that is not a dump, or if the dumps are the only input and hold no LSA.
  DumpSet(std::span<const std::unique_ptr<InputStream>> streams, bool no_captures, const Limits& limits = {});

  bool empty() const { return lsas_.empty(); }
  /// Visits the LSAs packed into LS Update frames, ready to feed to an engine.
  void for_each_frame(Timestamp time, const std::function<void(const dataplane::Frame&)>& visit) const;
  /// Returns the header as the dump printed it, or null if the stored instance of the LSA did not come from a dump.
  const PrintedHeader* printed(lsdb::Key key, tlv::Lsa stored) const;

  /// Returns remarks on how the input was read, such as which VRF became which instance.
  const std::vector<std::string>& notes() const { return notes_; }
  /// Returns signs that the dumps may be incomplete.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Returns the defects that make the dumps unfit for computing routes.
  const std::vector<std::string>& faults() const { return faults_; }
  /// Returns a warning for each kind of LSA that a safety check in this area needs, and whose `show` command seems not
  /// to have been run.
  std::vector<std::string> omissions(DomainId domain, AreaId area) const;
  /// Clears the omissions, for when the user vouches that the network has no such LSAs.
  void forget_omissions() { omissions_.clear(); }
  /// Returns a sentence that names the commands which print a whole database on the dump's kind of router.
  std::string cure() const;
  /// If no dump holds an LSA that could show a graceful shutdown, returns a phrase that names the command to run.
  std::optional<std::string> why_shutdowns_are_hidden() const;

 private:
  void merge(Dump& dump);
  void number_instances();
  void diagnose(bool no_captures);
  void find_missing_types();

  /// Until number_instances() has run, each key's instance is an index into `contexts_`.
  std::map<lsdb::Key, DumpedLsa> lsas_;
  /// The distinct values of Section::context, in the order in which they were met.
  std::vector<std::string> contexts_;
  /// The vendor and protocol that were seen last. They decide which commands the messages suggest.
  Section last_section_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
  std::vector<std::string> faults_;
  std::set<std::string> titles_;
  std::set<std::string> commands_;
  std::multimap<std::pair<DomainId, AreaId>, std::string> omissions_;
  bool bird_dumps_disagree_ = false;
};

}  // namespace weir::import
