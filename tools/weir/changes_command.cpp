// `weir routes --changes` on files: replays the input on its own clock, and prints each route that changes.
#include <cstdlib>
#include <set>

#include "base/input_error.hpp"
#include "query/rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

class Replay {
 public:
  Replay(const Arguments& arguments, Input& input)
      : arguments_(arguments),
        input_(input),
        options_(query_without_routers(arguments)),
        listing_(arguments.format, options_.summary ? work_columns() : change_columns(),
                 options_.summary ? DomainColumns::never : DomainColumns::always, write_output, &names_) {}

  void run() {
    const SubscriptionId subscription = input_.engine().subscribe([this](const Update& update) { record(update); });
    const std::chrono::duration<double> interval(
        std::strtod(arguments_.given.first("interval").value_or("0").c_str(), nullptr));
    input_.replay(std::chrono::duration_cast<std::chrono::nanoseconds>(interval), [this] { end_step(); });
    input_.engine().unsubscribe(subscription);
    input_.require_lsas();
    // What has been printed is closed properly, even if an error follows.
    const auto is_all = [](const std::string& root) { return root == "all"; };
    if (!seen_.empty() || std::ranges::all_of(arguments_.given.each("root"), is_all) || options_.summary)
      listing_.close();
    input_.require_whole_dumps();
    for (const RouterId router : query_for(arguments_, input_.selection()).roots) {
      if (!seen_.contains(router)) throw input_.selection().unknown_root(router);
    }
    input_.report_gaps();
    input_.warn(input_.selection().gaps(std::vector(watched_.begin(), watched_.end())));
  }

 private:
  struct Row {
    Root root;
    RouteDelta delta;
  };

  void record(const Update& update) {
    time_ = update.time();
    step_ += update.stats();
    if (options_.summary) return;
    update.for_each_delta([&](const Root& root, const RouteDelta& delta) { rows_.push_back({root, delta}); });
  }

  /// A router is watched from the step that brings its Router-LSA.
  void watch_new_roots() {
    std::vector<Root> fresh;
    const Selection selection = input_.selection();
    Query query;
    for (const ParameterValue& value : arguments_.given.all) {
      try {
        read_values(arguments_.declaration->parameters, {&value, 1}, selection.router_names(), query);
      } catch (const InputError&) {
        // The LSA with that name may still arrive. If it never does, run() reports the error.
      }
    }
    for (const DomainId domain : selection.domains()) {
      for (const RouterId router : query.all_roots ? input_.engine().routers(domain) : query.roots) {
        const Root root{router, domain, options_.metrics};
        if (watched_.contains(root) || !input_.engine().has_router(domain, router)) continue;
        watched_.insert(root);
        seen_.insert(router);
        fresh.push_back(root);
      }
    }
    if (!fresh.empty()) input_.engine().watch(fresh);
  }

  void end_step() {
    if (step_.changes == 0) return;
    watch_new_roots();
    const std::string time = epoch_seconds(time_);
    input_.progress().before_output();
    if (options_.summary) {
      add_work_cells(listing_, time_, step_);
      listing_.end_row({});
    }
    std::ranges::sort(rows_, {}, [](const Row& row) { return std::tie(row.root, row.delta.prefix()); });
    for (const Row& row : rows_) {
      add_change_cells(listing_, time, row.root, row.delta);
      listing_.end_row(row.root.domain);
    }
    if (options_.summary || !rows_.empty()) listing_.flush();
    rows_.clear();
    step_ = {};
  }

  const Arguments& arguments_;
  Input& input_;
  const Query options_;
  /// Only the names from --names are used, since the header is written before any LSA has given a name.
  Directory names_{{arguments_.input.names}, {}};
  Listing listing_;
  std::set<Root> watched_;
  std::set<RouterId> seen_;
  Timestamp time_{};
  BatchStats step_;
  std::vector<Row> rows_;
};

}  // namespace

int print_changes(const Arguments& arguments, Input& input) {
  Replay(arguments, input).run();
  return kSuccess;
}

}  // namespace weir::cli
