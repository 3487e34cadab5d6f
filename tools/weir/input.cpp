#include "tools/weir/input.hpp"

#include <fmt/format.h>
#include <tbb/info.h>

#include <utility>

#include "base/input_error.hpp"
#include "dataplane/port/eal.hpp"
#include "import/repeats.hpp"

namespace weir::cli {
namespace {

EngineOptions engine_options(const InputArguments& arguments, Input::Pace pace, const import::DumpSet& dumps) {
  EngineOptions options{
      .routing = arguments.routing, .threads = arguments.threads, .background = pace == Input::Pace::at_once};
  // No root is watched until the input ends, so a long batch delays nothing but ageing.
  options.max_batch_delay = std::chrono::seconds(10);
  if (!dumps.empty()) options.cure_for_gaps = "the dump is cut short or filtered, or the LSA is gone. " + dumps.cure();
  options.ingest.workers = arguments.workers != 0
                               ? arguments.workers
                               : static_cast<unsigned>(std::clamp(tbb::info::default_concurrency() / 2, 1, 4));
  options.ingest.limits = arguments.limits;
  for (const std::string& rule : arguments.instance_rules) options.ingest.instances.add(rule);
  dataplane::start_eal(arguments.eal);
  return options;
}

}  // namespace

Input::Sorted Input::sort_by_content(const std::vector<std::string>& paths) {
  constexpr std::size_t kSample = 256;
  Sorted sorted;
  for (auto& stream : dataplane::open_inputs(paths)) {
    const bool text = !dataplane::has_binary_magic(*stream) && import::looks_like_text(stream->peek(kSample));
    (text ? sorted.texts : sorted.captures).push_back(std::move(stream));
  }
  return sorted;
}

Input::Input(const InputArguments& arguments, Pace pace) : Input(arguments, pace, sort_by_content(arguments.paths)) {}

Input::Input(const InputArguments& arguments, Pace pace, Sorted inputs)
    : arguments_(arguments),
      dumps_(inputs.texts, inputs.captures.empty(), arguments.limits),
      reader_(std::move(inputs.captures)),
      engine_(engine_options(arguments, pace, dumps_)),
      pace_(pace) {
  if (arguments.allow_incomplete) dumps_.forget_omissions();
}

void Input::read(const std::function<void(const Frame&)>& take) {
  std::optional<Frame> frame = reader_.next();
  dumps_.for_each_frame(frame ? frame->time : Timestamp(), take);
  link_state_.emplace(arguments_.limits, pace_ == Pace::stepwise, take);
  if (!dumps_.empty()) link_state_->give_way_to_ospf();
  for (; frame; frame = reader_.next()) {
    link_state_->read(*frame);
    take(*frame);
  }
  link_state_->finish();
}

void Input::feed(const Frame& frame) {
  ++frames_;
  if (frame.time > latest_time_) {
    latest_time_ = frame.time;
    latest_frame_ = frames_;
  } else if (latest_time_ - frame.time > std::chrono::seconds(tlv::kMinLsArrival) && backward_frames_++ == 0) {
    frame_before_jump_ = latest_frame_;
  }
  engine_.feed(frame);
}

void Input::load() {
  progress_.begin("reading");
  reader_.before_waiting([this] { engine_.flush(); });
  read([this](const Frame& frame) {
    feed(frame);
    if (frames_ % 1024 == 0) progress_.set_done(reader_.progress().value_or(-1));
  });
  progress_.begin("building the graph");
  engine_.sync();
  report_losses();
}

void Input::replay(std::chrono::nanoseconds interval, const std::function<void()>& after_step) {
  progress_.begin("replaying");
  std::optional<Timestamp> step_start;
  const auto end_step = [&] {
    if (!std::exchange(step_start, std::nullopt)) return;
    engine_.sync();
    after_step();
    progress_.set_done(reader_.progress().value_or(-1));
  };
  // When a pipe falls quiet, the step ends, so that the changes which have already arrived are printed.
  reader_.before_waiting([&] {
    if (link_state_) link_state_->catch_up();
    end_step();
  });
  read([&](const Frame& frame) {
    if (step_start && frame.time > *step_start + interval) end_step();
    if (!step_start) step_start = frame.time;
    feed(frame);
  });
  end_step();
  reader_.before_waiting([] {});
  report_losses();
}

void Input::report_losses() {
  progress_.end();
  report_ = engine_.ingest_report();
  for (const std::string& note : dumps_.notes()) progress_.say(note);
  warn(dumps_.faults());
  warn(dumps_.warnings());
  warn(reader_.warnings());
  warn(report_.warnings());
  if (const std::uint64_t aged_out = engine_.aged_out(); aged_out != 0) {
    progress_.say(fmt::format(
        "warning: {} LSA(s) reached MaxAge before the input ended, and are left out: their routers are gone, or the "
        "input has a gap in which their refreshes were missed",
        aged_out));
  }
  if (backward_frames_ != 0) {
    progress_.say(
        fmt::format("warning: the clock runs backwards after frame {}, and stood still for {} frame(s), so ageing and "
                    "restarts may be "
                    "misread. Sort the capture with reordercap, or remove that frame",
                    frame_before_jump_, backward_frames_));
  }
  lost_input_ = report_.lost_lsas() || !reader_.warnings().empty() || backward_frames_ != 0 || !dumps_.faults().empty();
  report_link_state();
  if (report_.ospf_packets() == 0) require_lsas();
}

void Input::report_link_state() {
  for (const std::string& note : link_state_->notes()) progress_.say(note);
  warn(link_state_->faults());
  for (const std::string& doubt : link_state_->doubts())
    progress_.say("warning: " + doubt +
                  (arguments_.allow_incomplete ? "" : ". If it is whole, add --allow-incomplete"));
  lost_input_ |= !link_state_->faults().empty() || (!link_state_->doubts().empty() && !arguments_.allow_incomplete);
}

std::string Input::names() const { return fmt::format("{}", fmt::join(arguments_.paths, ", ")); }

void Input::require_lsas() const {
  if (link_state_ && link_state_->is_source() && report_.lsas_read == 0)
    throw InputError(names() + ": its BGP-LS sessions leave no node, link or prefix of OSPF");
  if (const auto cause = report_.why_empty()) throw InputError(fmt::format("{}: {}", names(), *cause));
  if (engine_.domains().empty()) throw InputError(names() + ": every LSA in it is flushed or has aged out");
  if (const auto held = selection().all_left_out()) {
    throw InputError(fmt::format(
        "{}: nothing is left after --only-instance, --only-protocol or --topology. It holds {}", names(), *held));
  }
}

void Input::require_whole_dumps() const {
  if (!dumps_.faults().empty() && !arguments_.allow_incomplete) {
    throw InputError("the dump cannot give routes, as the warnings say. " + dumps_.cure() +
                     ". Or add --allow-incomplete");
  }
}

void Input::require_routers() const {
  require_lsas();
  require_whole_dumps();
  if (selection().has_routers()) return;
  if (!dumps_.empty()) throw InputError(names() + ": it has no Router-LSA. " + dumps_.cure());
  throw InputError(names() + (engine_.aged_out() != 0
                                  ? ": every Router-LSA aged out before the input ended. Cut it at its gap"
                                  : ": it leaves no Router-LSA: the capture began after the database "
                                    "exchange. Capture while an adjacency comes up, or for over 30 minutes"));
}

void Input::warn(std::span<const std::string> warnings) {
  for (const std::string& warning : import::without_repeats(warnings)) progress_.say("warning: " + warning);
}

void Input::finish() {
  progress_.end();
  if (!arguments_.stats) return;
  for (const auto& [name, count] : report_.named()) fmt::print(stderr, "{}\t{}\n", name, count);
  const BatchStats totals = engine_.totals();
  fmt::print(stderr, "lsas_aged_out\t{}\nspf_full_runs\t{}\nspf_repairs\t{}\n", engine_.aged_out(), totals.full_runs,
             totals.repairs);
  std::vector<Progress::Stage> stages = progress_.stages();
  stages.insert(
      stages.end(),
      {{"in the feed", totals.feed_time}, {"in graph edits", totals.graph_time}, {"in spf", totals.route_time}});
  for (auto& [name, time] : stages) {
    std::ranges::replace(name, ' ', '_');
    fmt::print(stderr, "seconds_{}\t{:.3f}\n", name, time.count());
  }
}

}  // namespace weir::cli
