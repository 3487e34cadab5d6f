// Reads a command's INPUT into an engine, and tells the user what it lacks.
#pragma once

#include "dataplane/capture/capture_reader.hpp"
#include "import/dump_set.hpp"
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

  /// Reads everything. Throws if there is no OSPF in it.
  void load();
  /// The same, but calls after_step() whenever the engine has caught up with `interval` more of the input's time.
  void replay(std::chrono::nanoseconds interval, const std::function<void()>& after_step);

  /// These throw, with the cause, if the input leaves no LSA, or no Router-LSA. The second also refuses a dump
  /// that cannot give routes.
  void require_lsas() const;
  void require_whole_dumps() const;
  void require_routers() const;
  /// Warns of what the databases lack.
  void report_gaps() { warn(selection().gaps()); }
  void warn(std::span<const std::string> warnings);
  /// Whether any LSA may have been lost on the way in. The warnings have said how.
  bool lost_input() const { return lost_input_; }

  /// Of what has been read so far.
  Selection selection() const { return {engine_, arguments_.only, arguments_.routing, {dumps(), {arguments_.names}}}; }
  /// Null if no text was read.
  const import::DumpSet* dumps() const { return dumps_.empty() ? nullptr : &dumps_; }

  /// Ends the progress line, and prints --stats.
  void finish();

 private:
  /// Each by its content.
  struct Sorted {
    dataplane::InputStreams captures;
    dataplane::InputStreams texts;
  };
  static Sorted sort_by_content(const std::vector<std::string>& paths);
  Input(const InputArguments& arguments, Pace pace, Sorted inputs);

  /// The dumps come first, at the time that the captures start.
  void read(const std::function<void(const Frame&)>& take);
  void feed(const Frame& frame);
  void report_losses();
  std::string names() const;

  const InputArguments& arguments_;
  Progress progress_;
  import::DumpSet dumps_;
  dataplane::CaptureReader reader_;
  Engine engine_;
  dataplane::IngestReport report_;
  bool lost_input_ = false;
  std::uint64_t frames_ = 0;
  /// The frame with the latest time so far, and how many since have been long before it.
  std::uint64_t latest_frame_ = 0;
  Timestamp latest_time_{};
  std::uint64_t backward_frames_ = 0;
  /// The frame that the first of those ran back from.
  std::uint64_t leaping_frame_ = 0;
};

}  // namespace weir::cli
