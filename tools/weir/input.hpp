// Reads a command's INPUT into an engine, and tells the user what it lacks.
#pragma once

#include "dataplane/capture/capture_reader.hpp"
#include "engine/engine.hpp"
#include "import/dump_set.hpp"
#include "import/link_state_capture.hpp"
#include "query/selection.hpp"
#include "tools/weir/arguments.hpp"
#include "tools/weir/progress.hpp"

namespace weir::cli {

class Input {
 public:
  enum class Pace : std::uint8_t { at_once, stepwise };

  Input(const InputArguments& arguments, Pace pace);

  Engine& engine() { return engine_; }
  Progress& progress() { return progress_; }

  /// Reads the whole input. Throws if it holds no OSPF.
  void load();
  /// Reads the input in steps of `interval` on its own clock, and calls after_step() once the engine has applied each
  /// step.
  void replay(std::chrono::nanoseconds interval, const std::function<void()>& after_step);

  /// These throw, with the cause, if the input leaves no LSA, or if a dump is too incomplete to give routes.
  /// require_routers() checks both, and also that there is a Router-LSA.
  void require_lsas() const;
  void require_whole_dumps() const;
  void require_routers() const;
  /// Warns of what the databases lack.
  void report_gaps() { warn(selection().gaps()); }
  void warn(std::span<const std::string> warnings);
  /// True if any LSA may have been lost while reading. The warnings have already said how.
  bool lost_input() const { return lost_input_; }

  /// The domains that have been read so far.
  Selection selection() const {
    const std::shared_ptr<const EngineView> unowned(std::shared_ptr<void>(), &engine_);
    return {unowned, arguments_.only, arguments_.routing, {dumps(), {arguments_.names}}};
  }
  /// Null if no text was read.
  const import::DumpSet* dumps() const { return dumps_.empty() ? nullptr : &dumps_; }

  /// Ends the progress line, and prints --stats.
  void finish();

 private:
  /// The inputs, classified by their content.
  struct Sorted {
    dataplane::InputStreams captures;
    dataplane::InputStreams texts;
  };
  static Sorted sort_by_content(const std::vector<std::string>& paths);
  Input(const InputArguments& arguments, Pace pace, Sorted inputs);

  /// Passes on every frame. The dumps come first, stamped with the time at which the captures start.
  void read(const std::function<void(const Frame&)>& take);
  void feed(const Frame& frame);
  void report_link_state();
  void report_losses();
  std::string names() const;

  const InputArguments& arguments_;
  Progress progress_;
  import::DumpSet dumps_;
  dataplane::CaptureReader reader_;
  Engine engine_;
  Pace pace_;
  /// It exists from the start of read().
  std::optional<import::LinkStateCapture> link_state_;
  dataplane::IngestReport report_;
  bool lost_input_ = false;
  std::uint64_t frames_ = 0;
  /// The frame with the latest time so far, and the number of frames that were over MinLSArrival earlier than such a
  /// frame.
  std::uint64_t latest_frame_ = 0;
  Timestamp latest_time_{};
  std::uint64_t backward_frames_ = 0;
  /// The frame after which the clock first ran backwards.
  std::uint64_t frame_before_jump_ = 0;
};

}  // namespace weir::cli
