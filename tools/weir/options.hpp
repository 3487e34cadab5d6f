// The kinds of option that several commands have.
#pragma once

#include <CLI/CLI.hpp>

#include "tools/weir/arguments.hpp"

namespace weir::cli {

template <typename Value>
using Choices = std::vector<std::pair<std::string, Value>>;

template <typename Value, typename Target>
CLI::Option* add_choice(CLI::App& command, const std::string& name, Target& target, const Choices<Value>& choices,
                        const std::string& help) {
  std::string words;
  for (const auto& choice : choices) words += (words.empty() ? "" : "|") + choice.first;
  const auto store = [&target, name, choices, words](const std::string& word) {
    const auto found = std::find_if(choices.begin(), choices.end(), [&](const auto& own) { return own.first == word; });
    if (found == choices.end()) throw CLI::ValidationError(name, "'" + word + "' is not one of " + words);
    target = found->second;
  };
  return command.add_option_function<std::string>(name, store, help)->type_name(words);
}

/// CLI11 would read a leading zero as octal, and wrap a negative number round.
template <typename Target>
CLI::Option* add_number(CLI::App& command, const std::string& name, Target& target, std::uint64_t least,
                        std::uint64_t most, const std::string& help) {
  const auto store = [&target, name, least, most](const std::string& word) {
    const auto parsed = parse_whole<std::uint64_t>(word);
    const std::uint64_t value = parsed.value_or(0);
    if (!parsed || value < least || value > most) {
      throw CLI::ValidationError(
          name, "'" + word + "' is not a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    if constexpr (std::is_integral_v<Target>) {
      target = static_cast<Target>(value);
    } else {
      target = static_cast<typename Target::value_type>(value);
    }
  };
  return command.add_option_function<std::string>(name, store, help)->type_name("N");
}

CLI::Option* add_word(CLI::App& command, const std::string& name, auto& target, const std::string& value,
                      const std::string& help) {
  return command.add_option(name, target, help)->type_name(value)->allow_extra_args(false);
}

void add_metrics(CLI::App& command, Arguments& arguments);
void add_format(CLI::App& command, Arguments& arguments);
void add_names(CLI::App& command, Arguments& arguments);
void add_accept_loss(CLI::App& command, Arguments& arguments);
void add_rfc1583_compatibility(CLI::App& command, Arguments& arguments);
/// A flag that may name routers. `name` has no dashes.
CLI::Option* add_question_word(CLI::App& command, Arguments& arguments, const std::string& name,
                               const std::string& value, const std::string& help);
/// Adds --circuits, and returns --maintain, whose help this is.
CLI::Option* add_circuits(CLI::App& command, Arguments& arguments, const std::string& help);
void add_port(CLI::App& command, service::RunFlags& own);
/// A command that reads INPUT. `check` runs once its flags are read.
CLI::App& add_query(CLI::App& app, Arguments& arguments, Command which, const std::string& name,
                    const std::string& help, const std::function<void(const CLI::App&)>& check = {});
/// Throws CLI::ValidationError if any of these flags was given.
void refuse_given(const CLI::App& command, std::initializer_list<const char*> names, const std::string& why);

// testbed_arguments.cpp
void add_generate(CLI::App& app, Arguments& arguments);
void add_emulate(CLI::App& app, Arguments& arguments);
// check_arguments.cpp
void add_check(CLI::App& app, Arguments& arguments);
void add_drains(CLI::App& app, Arguments& arguments);
// question_arguments.cpp
void add_questions(CLI::App& app, Arguments& arguments);

}  // namespace weir::cli
