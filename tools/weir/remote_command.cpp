// The query commands, when INPUT is a service's URL.
#include <fmt/format.h>

#include <csignal>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "base/input_error.hpp"
#include "query/rows.hpp"
#include "service/http/client.hpp"
#include "service/http/parameters.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

using namespace std::chrono_literals;
using http::Client;
using Clock = std::chrono::steady_clock;
using Json = nlohmann::json;

/// How long a service may be silent. An idle event stream speaks every 15 s.
constexpr std::chrono::seconds kListingPatience = 1h, kCheckPatience = 60s, kLeastPatience = 5s, kEventPatience = 45s;
constexpr Clock::duration kBetweenChecks = 200ms;
constexpr std::size_t kLongestError = 4096;

void say(const std::string& text) { fmt::print(stderr, "weir: {}\n", text); }

std::string read_token(const std::string& path) {
  const char* variable = std::getenv("WEIR_TOKEN");
  std::string token = variable != nullptr ? variable : "";
  if (!path.empty()) {
    std::ifstream file(path);
    if (!file) throw InputError(path + ": " + std::generic_category().message(errno));
    token.clear();
    std::getline(file, token);
  }
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  token.erase(0, token.find_first_not_of(" \t"));
  if (!path.empty() && token.empty()) throw InputError(path + ": its first line holds no token");
  if (std::ranges::any_of(token, [](unsigned char letter) { return std::iscntrl(letter) != 0; }))
    throw InputError((path.empty() ? "WEIR_TOKEN" : path) + ": the token has a control character");
  return token;
}

/// The events are asked for by a GET, which brings no names.
std::string watched_root(const Arguments& arguments, const std::string& word) {
  const auto routers = arguments.input.names ? arguments.input.names->routers_named(word) : std::set<RouterId>();
  return routers.size() == 1 ? to_string(*routers.begin()) : word;
}

/// The service reads the words, since it has the database that names may come from.
http::Fields parameters_of(const Arguments& arguments) {
  http::Fields parameters;
  for (const Word& word : arguments.question.words) {
    parameters.emplace(word.name, arguments.changes ? watched_root(arguments, word.value) : word.value);
  }
  const Command command = arguments.command;
  if (command != Command::lsdb && command != Command::drains && command != Command::check)
    parameters.emplace("metrics", to_string(arguments.metrics));
  if (command == Command::check) parameters.emplace("settle", std::to_string(arguments.settle_seconds));
  const DomainFilter& only = arguments.input.only;
  if (only.instance) parameters.emplace("instance", std::to_string(raw(*only.instance)));
  if (only.protocol) parameters.emplace("protocol", to_string(*only.protocol));
  if (arguments.part) parameters.emplace("list", kWhatIfParts[raw(*arguments.part)]);
  for (const auto& [name, given] : {std::pair("summary", arguments.summary),
                                    {"detail", arguments.detail},
                                    {"check", arguments.check},
                                    {"costed-out", arguments.costed_out},
                                    {"accept-loss", arguments.accept_loss},
                                    {"te-metric", arguments.path.te_metric},
                                    {"strict", arguments.path.strict}}) {
    if (given) parameters.emplace(name, "true");
  }
  if (arguments.changes) {
    parameters.emplace("type", "route");
  } else {
    parameters.emplace("format", kFormatNames.at(raw(arguments.format)));
  }
  return parameters;
}

/// A PE's circuits can be too many for a URL, and so can the routers' names. Empty if a GET will do.
std::string take_body(const Arguments& arguments, http::Fields& parameters) {
  if (arguments.changes ||
      (!arguments.input.names && arguments.question.circuits_file.empty() && arguments.command != Command::whatif))
    return {};
  if (arguments.input.names) {
    arguments.input.names->for_each_alias(
        [&](RouterId router, const std::string& name) { parameters.emplace("name", to_string(router) + '=' + name); });
  }
  Json body = Json::object();
  for (const auto& [parameter, member] : http::kBodyMembers) {
    // The gate of `drains` takes one link, and no list.
    if (parameter == "link" && arguments.command == Command::drains) continue;
    const std::string name(parameter);
    for (auto [at, end] = parameters.equal_range(name); at != end; ++at)
      body[std::string(member)].push_back(at->second);
    parameters.erase(name);
  }
  return body.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string header_of(const Client::Head& head, const char* name) {
  const auto found = head.headers.find(name);
  return found != head.headers.end() ? found->second : "";
}

void say_headers(const Client::Head& head) {
  for (const auto& [name, value] : head.headers) {
    if (name == http::header::kWarning) say("warning: " + value);
  }
  for (const auto& [name, value] : head.headers) {
    if (name == http::header::kNote) say(value);
  }
}

class Remote {
 public:
  explicit Remote(const Arguments& arguments)
      : arguments_(arguments),
        client_(arguments.remote.url, read_token(arguments.remote.token_file), arguments.remote.ca_file) {}

  int list(const std::string& name) const {
    Client::Head head;
    ask(
        name, kListingPatience, [&](const Client::Head& own) { say_headers(head = own); }, write_output);
    const std::string reason = header_of(head, http::header::kCheckReason);
    if (!reason.empty() && !prints_reasons()) say("check failed: " + reason);
    return header_of(head, http::header::kCheck) == "failed" ? kCheckFailed : kSuccess;
  }

  int check(const std::string& name) const {
    const auto deadline = Clock::now() + std::chrono::seconds(arguments_.remote.wait_seconds);
    // The service gives the equipment's own routers time to settle. A change elsewhere needs as long.
    const std::chrono::seconds settle(arguments_.command == Command::check ? arguments_.settle_seconds : 0);
    Clock::time_point settled;
    for (std::string waiting_for;;) {
      const auto start = Clock::now();
      const auto left = std::chrono::ceil<std::chrono::seconds>(deadline - start);
      const bool waits = arguments_.remote.wait_seconds != 0;
      std::string obstacle;
      try {
        Client::Head head;
        std::string rows;
        ask(
            name, waits ? std::clamp(left, kLeastPatience, kCheckPatience) : kCheckPatience,
            [&](const Client::Head& own) { head = own; }, [&](std::string_view text) { rows += text; });
        const bool passed = head.status == http::status::kOk && header_of(head, http::header::kCheck) == "passed";
        const bool too_soon = passed && start < settled;
        if (!passed && !head.headers.contains(http::header::kSettling)) settled = Clock::now() + settle;
        obstacle = too_soon ? fmt::format("it has been safe for under {} s, so routers may still be converging",
                                          settle.count())
                            : header_of(head, http::header::kCheckReason);
        if ((passed && !too_soon) || Clock::now() >= deadline) {
          // The rows of an answer that came too soon would say that it is safe.
          if (!too_soon) write_output(rows);
          say_headers(head);
          if (too_soon || (!passed && !prints_reasons())) say("check failed: " + obstacle);
          return passed && !too_soon ? kSuccess : kCheckFailed;
        }
      } catch (const http::Unreachable& error) {
        if (Clock::now() >= deadline) throw;
        obstacle = error.what();
      }
      if (std::exchange(waiting_for, obstacle) != obstacle) say("waiting: " + obstacle);
      // A check holds up the service's batches, so a slow one is followed by as long a rest.
      const auto now = Clock::now();
      std::this_thread::sleep_until(std::min(deadline, now + std::max(kBetweenChecks, now - start)));
    }
  }

  [[noreturn]] void follow() const {
    const Directory names({arguments_.input.names}, {});
    std::optional<Listing> listing;
    std::string unread;
    const auto on_head = [&](const Client::Head& head) {
      say_headers(head);
      listing.emplace(arguments_.format, change_columns(), DomainColumns::always, write_output, &names);
      // A table takes its widths from its first rows.
      if (arguments_.format != Format::table) listing->flush();
      say("following " + arguments_.remote.url);
    };
    const auto on_body = [&](std::string_view text) {
      unread += text;
      bool listed = false;
      for (std::size_t end = 0; (end = unread.find("\n\n")) != std::string::npos; unread.erase(0, end + 2))
        listed |= take_event(*listing, std::string_view(unread).substr(0, end));
      if (listed) listing->flush();
    };
    try {
      ask("events", kEventPatience, on_head, on_body);
    } catch (const http::Unreachable&) {
      if (!listing) throw;
    }
    listing->close();
    throw InputError(arguments_.remote.url + ": the event stream was cut short");
  }

 private:
  /// Whether the output is a page that says why a check has failed.
  bool prints_reasons() const {
    return arguments_.command != Command::drains && arguments_.format == Format::table && !arguments_.part;
  }

  /// The callbacks get only an answer. A refusal is thrown, as http::Unreachable if it may not last.
  void ask(const std::string& name, std::chrono::seconds patience,
           const std::function<void(const Client::Head&)>& on_head, const Sink& on_body) const {
    std::optional<Client::Head> refusal;
    std::string error;
    http::Fields parameters = parameters_of(arguments_);
    const std::string body = take_body(arguments_, parameters);
    client_.ask(
        "/api/v1/" + name, parameters, body, patience,
        [&](const Client::Head& head) {
          const bool answered = head.headers.contains(http::header::kSynchronised) &&
                                (head.status == http::status::kOk || head.headers.contains(http::header::kCheck));
          if (answered) return on_head(head);
          refusal = head;
        },
        [&](std::string_view text) {
          if (!refusal) return on_body(text);
          if (error.size() < kLongestError) error += text;
        });
    if (refusal) throw_refusal(*refusal, error);
  }

  [[noreturn]] void throw_refusal(const Client::Head& head, const std::string& body) const {
    const Json object = Json::parse(body, nullptr, false);
    const bool explained = object.is_object() && object.contains("error") && object["error"].is_string();
    std::string cause = arguments_.remote.url + ": " +
                        (explained ? http::printable(object["error"].get<std::string>())
                                   : fmt::format("the reply, with status {}, is not weir's", head.status));
    if (head.status == http::status::kUnauthorized) cause += ". Give it in WEIR_TOKEN or --token-file";
    if (arguments_.remote.wait_seconds == 0) say_headers(head);
    // A proxy answers with these while the service behind it restarts, and a rate limit passes.
    if (head.status > http::status::kInternalError || head.status == http::status::kTooManyRequests)
      throw http::Unreachable(cause);
    throw InputError(cause);
  }

  /// Returns whether it was a row.
  static bool take_event(Listing& listing, std::string_view message) {
    constexpr std::string_view kData = "\ndata: ";
    const std::size_t start = message.find(kData);
    if (start == std::string_view::npos) return false;
    const Json data = Json::parse(message.substr(start + kData.size()));
    if (message.find("event: missed\n") != std::string_view::npos) {
      say(fmt::format("warning: up to {} route changes were missed. Read the tables again", data.at("count").dump()));
      return false;
    }
    const auto protocol = parse_protocol(data.at("protocol").get<std::string>());
    if (!protocol) throw InputError("an event names a protocol that this release does not know");
    const DomainId domain{InstanceId{data.at("instance").get<std::uint32_t>()}, *protocol};
    for (const std::string_view column : change_columns()) {
      const Json& value = data.at(std::string(column));
      if (column == "root") {
        listing.router(RouterId{parse_dotted_quad(value.get<std::string>()).value()}, domain);
      } else if (value.is_array()) {
        listing.list(fmt::format("{}", fmt::join(value.get<std::vector<std::string>>(), ",")));
      } else if (value.is_string()) {
        listing.text(value.get<std::string>());
      } else if (value.is_number_float()) {
        listing.decimal(fmt::format("{:.6f}", value.get<double>()));
      } else {
        listing.number(value.is_null() ? std::nullopt : std::optional(value.get<std::uint64_t>()));
      }
    }
    listing.end_row(domain);
    return true;
  }

  const Arguments& arguments_;
  Client client_;
};

int run(const Arguments& arguments) {
  const Remote remote(arguments);
  if (arguments.changes) remote.follow();
  constexpr std::array kNames{"routes", "lsdb", "drains", "links", "whatif", "path", "check"};
  const std::string name = arguments.each_link ? "whatif/each-link" : kNames.at(raw(arguments.command));
  const bool gate = arguments.command == Command::check || (arguments.command == Command::drains && arguments.check);
  return gate ? remote.check(name) : remote.list(name);
}

}  // namespace

int ask_service(const Arguments& arguments) {
  // A service that closes its socket must not kill the command, but a reader that closes its pipe still does.
  const auto before = std::signal(SIGPIPE, SIG_IGN);
  try {
    return run(arguments);
  } catch (const std::system_error& error) {
    std::signal(SIGPIPE, before);
    if (error.code() == std::errc::broken_pipe) std::raise(SIGPIPE);
    throw;
  }
}

}  // namespace weir::cli
