// The text dumps among a command's inputs, merged by newest instance.
#pragma once

#include <map>

#include "dataplane/packet/frame.hpp"
#include "import/dump.hpp"

namespace weir::import {

class DumpSet {
 public:
  /// `alone` is whether there is no capture beside them. Throws InputError for a file that is no dump.
  DumpSet(std::span<const std::unique_ptr<InputStream>> streams, bool no_captures, const Limits& limits = {});

  bool empty() const { return lsas_.empty(); }
  /// LS Updates, so that the LSAs take the same way into the store as any others.
  void for_each_frame(Timestamp time, const std::function<void(const dataplane::Frame&)>& visit) const;
  /// Null unless this instance is a dump's.
  const PrintedHeader* printed(lsdb::Key key, tlv::Lsa stored) const;

  /// How the input was read.
  const std::vector<std::string>& notes() const { return notes_; }
  /// Of what it may lack.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Why it cannot give routes.
  const std::vector<std::string>& faults() const { return faults_; }
  /// The kinds of LSA that bear on a check in this area, and whose commands seem not to have been run.
  std::vector<std::string> omissions(DomainId domain, AreaId area) const;
  /// On the user's word that there are no such LSAs.
  void forget_omissions() { omissions_.clear(); }
  /// Says which commands give a whole database.
  std::string cure() const;
  /// Says which command shows shutdowns, if no dump has it.
  std::optional<std::string> hides_shutdowns() const;

 private:
  void merge(Dump& dump);
  void number_instances();
  void diagnose(bool no_captures);
  void find_missing_types();

  /// Until number_instances(), a key's instance is a position in contexts_.
  std::map<lsdb::Key, DumpedLsa> lsas_;
  std::vector<std::string> contexts_;
  Section last_section_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
  std::vector<std::string> faults_;
  std::set<std::string> titles_;
  std::multimap<std::pair<DomainId, AreaId>, std::string> omissions_;
  bool bird_dumps_disagree_ = false;
};

}  // namespace weir::import
