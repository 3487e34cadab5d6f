// The commands. Each returns its exit status, and throws with a message for the user on bad input.
#pragma once

#include "tools/weir/input.hpp"

namespace weir::cli {

int print_routes(const Arguments& arguments, Input& input);
int print_changes(const Arguments& arguments, Input& input);
int print_lsdb(const Arguments& arguments, Input& input);
int print_drains(const Arguments& arguments, Input& input);
int print_links(const Arguments& arguments, Input& input);
int print_what_if(const Arguments& arguments, Input& input);
int print_path(const Arguments& arguments, Input& input);
int print_check(const Arguments& arguments, Input& input);
/// Any of those, when INPUT is a URL.
int ask_service(const Arguments& arguments);
int generate(const GenerateArguments& given, const import::Names* names);

/// Reads the names and the sheet of circuits, whose rows become words.
void gather_words(Arguments& arguments);
void read_words(std::span<const Word> words, const RouterNames& names, Query& query);
/// With the words read against the database.
Query query_for(const Arguments& arguments, const Selection& selection);
/// Returns the exit status. It says why a check has failed, unless that has been `printed`.
int conclude_check(std::span<const std::string> reasons, bool printed, Progress& progress);

}  // namespace weir::cli
