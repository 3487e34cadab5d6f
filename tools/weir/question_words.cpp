// Reads the flags that may name routers. A name can come from an LSA, so they are read once the input is.
#include <fmt/format.h>

#include "base/input_error.hpp"
#include "import/repeats.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {

void read_words(std::span<const Word> words, const RouterNames& names, Query& query) {
  for (const auto& [name, value, origin] : words) {
    try {
      read_question_word(name, value, origin, names, query);
    } catch (const std::invalid_argument& error) {
      throw InputError(origin + ": " + error.what());
    }
  }
}

void gather_words(Arguments& arguments) {
  QuestionArguments& question = arguments.question;
  if (!question.names_file.empty()) arguments.input.names = std::make_shared<import::Names>(question.names_file);
  if (!question.circuits_file.empty()) {
    const import::Circuits circuits = import::read_circuits(question.circuits_file, question.maintain);
    for (const std::string& warning : import::without_repeats(circuits.warnings)) {
      fmt::print(stderr, "weir: warning: {}\n", warning);
    }
    for (const import::Circuit& circuit : circuits.crossing) {
      question.words.push_back(
          {arguments.command == Command::check ? "link" : "shutdown", circuit.link, circuit.origin});
    }
  }
  // A word of the wrong form is refused before a long input is read.
  Query unused;
  read_words(
      question.words, [](std::string_view /*word*/) { return RouterId{}; }, unused);
}

Query query_for(const Arguments& arguments, const Selection& selection) {
  Query query = arguments;
  read_words(arguments.question.words, selection.router_names(), query);
  return query;
}

}  // namespace weir::cli
