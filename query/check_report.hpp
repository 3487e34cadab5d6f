// The answer to "may I pull it?", which `check` and `whatif` share, as do the commands and the HTTP API.
#pragma once

#include "analysis/drain/check.hpp"
#include "query/other_protocols.hpp"

namespace weir::query {

constexpr std::string_view kInputNotWhole = "the input is not whole, as the warnings say";

/// The first, with the number of the others. Nothing if there is none.
std::optional<std::string> first_reason(std::span<const std::string> reasons);

/// What was judged in one topology of one domain, and what stands against it.
struct Judgement {
  DomainId domain;
  std::uint8_t topology = 0;
  std::vector<FoundLink> links;
  std::vector<RouterId> routers;
  spf::CheckResult result;
};

class CheckReport {
 public:
  /// Judges the query's links and routers together, with the metrics as advertised, in every protocol and topology.
  /// With the time on a live service, routers that have just changed must settle first. Throws NotFound.
  static CheckReport of_equipment(const Selection& selection, const Query& query, std::optional<Timestamp> now = {});
  /// What that would say afterwards of the links that the query shuts down or costs out, and the routers that it puts
  /// in max-metric. What it fails is only looked at for doubts. Throws BadQuestion.
  static CheckReport of_what_if(const Selection& selection, const Query& query);
  /// For a database that cannot be asked yet.
  static CheckReport of_nothing(const Selection& selection) { return CheckReport(selection); }

  /// Something that is wrong with the input as a whole, and so refuses any check.
  void add_doubt(std::string_view doubt) { doubts_.emplace_back(doubt); }

  const Selection& selection() const { return selection_; }
  std::span<const Judgement> judgements() const { return judgements_; }
  std::span<const std::string> doubts() const { return doubts_; }
  bool safe() const { return reasons().empty(); }
  /// Whether it is refused only because routers may still be converging.
  bool only_unsettled() const;
  /// Why it is refused, with what the input lacks first.
  std::vector<std::string> reasons() const;
  /// What else was judged, and what could not be.
  const std::vector<std::string>& notes() const { return notes_; }
  /// Such as `ospfv3 in instance 0: `, or nothing where there is only one judgement to tell apart.
  std::string heading(const Judgement& judgement) const;

 private:
  /// Judges one topology. `complete` is whether its domain is the engine's own, whose gaps and ages count.
  using JudgeTopology = std::function<spf::Equipment(const spf::Domain&, Judgement&, bool complete)>;

  explicit CheckReport(const Selection& selection) : selection_(selection.in_every_topology()) {}
  void judge_each_topology(DomainId id, const JudgeTopology& judge);
  void add_doubts(spf::Sandbox& sandbox, const spf::Equipment& equipment, Judgement& judgement);
  void note_guessed_subnets(const Judgement& judgement);
  std::vector<Counterpart> add_counterparts(std::span<const LinkChoice> choices);

  Selection selection_;
  std::vector<Judgement> judgements_;
  std::vector<std::string> doubts_;
  std::vector<std::string> notes_;
};

}  // namespace weir::query
