// `weir routes --changes` on files: replays the input on its own clock, and prints each route that changes.
#include <cstdlib>
#include <set>

#include "base/input_error.hpp"
#include "query/parameters.hpp"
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
    changed_domains_.insert(update.domains().begin(), update.domains().end());
    if (options_.summary) return;
    update.for_each_delta([&](const Root& root, const RouteDelta& delta) {
      if (next_hops_.admits(delta.prefix())) rows_.push_back({root, delta});
    });
  }

  /// The roots that the arguments name, as far as the LSAs so far tell.
  Query named_roots() const {
    // A selection lists every domain, so it is made only if a root is given by name.
    std::optional<Selection> selection;
    const RouterNames names = [&](std::string_view word) {
      if (const auto id = parse_dotted_quad(word)) return RouterId{*id};
      if (!selection) selection = input_.selection();
      return selection->names().router(word);
    };
    Query query;
    for (const ParameterValue& value : arguments_.given.all) {
      try {
        read_values(arguments_.declaration->parameters, {&value, 1}, names, query);
      } catch (const InputError&) {
        // The LSA with that name may still arrive. If it never does, run() reports the error.
      }
    }
    return query;
  }

  /// A router is watched from the step that brings its Router-LSA. So only the step's domains need a look, unless a
  /// name has come to mean another router.
  void watch_new_roots() {
    const Query query = named_roots();
    if (std::exchange(last_named_, query.roots) != query.roots) {
      const std::vector<DomainId> all = input_.engine().domains();
      changed_domains_.insert(all.begin(), all.end());
    }
    std::vector<Root> fresh;
    for (const DomainId domain : changed_domains_) {
      if (!first_selection_.admits(domain)) continue;
      for (const RouterId router : query.all_roots ? input_.engine().routers(domain) : query.roots) {
        const Root root{router, domain, options_.metrics};
        if (watched_.contains(root) || !input_.engine().has_router(domain, router)) continue;
        watched_.insert(root);
        seen_.insert(router);
        fresh.push_back(root);
      }
    }
    if (!fresh.empty()) input_.engine().watch(fresh);
    changed_domains_.clear();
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
  const NextHopFilter next_hops_{arguments_.given};
  /// Only the names from --names are used, since the header is written before any LSA has given a name.
  Directory names_{{arguments_.input.names}, {}};
  Listing listing_;
  /// Only its filter is used, since it was made before any domain.
  const Selection first_selection_ = input_.selection();
  std::set<DomainId> changed_domains_;
  std::vector<RouterId> last_named_;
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
