// The kinds of option that several commands have. arguments.cpp defines them.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "tools/weir/arguments.hpp"

namespace weir::cli {

template <typename Value>
using Choices = std::vector<std::pair<std::string, Value>>;

/// Returns the position of `word` among the choices, or throws CLI::ValidationError.
std::size_t parse_choice_flag(const std::string& flag, const std::string& word, std::span<const std::string> choices);
/// Throws CLI::ValidationError. CLI11's own parser would read a leading zero as octal, and wrap a negative number
/// round.
std::uint64_t parse_number_flag(const std::string& flag, const std::string& word, std::uint64_t least,
                                std::uint64_t most);

template <typename Value, typename Target>
CLI::Option* add_choice(CLI::App& command, const std::string& name, Target& target, const Choices<Value>& choices,
                        const std::string& help) {
  std::vector<std::string> words;
  words.reserve(choices.size());
  for (const auto& choice : choices) words.push_back(choice.first);
  const auto store = [&target, name, choices, words](const std::string& word) {
    target = choices[parse_choice_flag(name, word, words)].second;
  };
  return command.add_option_function<std::string>(name, store, help)
      ->type_name(fmt::format("{}", fmt::join(words, "|")));
}

template <typename Target>
CLI::Option* add_number(CLI::App& command, const std::string& name, Target& target, std::uint64_t least,
                        std::uint64_t most, const std::string& help) {
  const auto store = [&target, name, least, most](const std::string& word) {
    const std::uint64_t value = parse_number_flag(name, word, least, most);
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

void add_format(CLI::App& command, Arguments& arguments);
void add_names(CLI::App& command, Arguments& arguments);
/// The flags that describe an OSPF interface, for `run` and `emulate`.
void add_port(CLI::App& command, service::RunFlags& flags);
/// Throws CLI::ValidationError if any of these flags was given.
void refuse_given(const CLI::App& command, std::initializer_list<const char*> names, const std::string& why);

// query_arguments.cpp
void add_query(CLI::App& app, Arguments& arguments, const Declaration& declaration);
void add_view(CLI::App& app, Arguments& arguments);
// testbed_arguments.cpp
void add_generate(CLI::App& app, Arguments& arguments);
void add_emulate(CLI::App& app, Arguments& arguments);

}  // namespace weir::cli
