// The commands. Each returns its exit status, and throws with a message for the user on bad input.
#pragma once

#include "tools/cli/input.hpp"

namespace weir::cli {

int print_routes(const Arguments& arguments, Input& input);
int print_changes(const Arguments& arguments, Input& input);
int print_lsdb(const Arguments& arguments, Input& input);
int print_drains(const Arguments& arguments, Input& input);
int print_links(const Arguments& arguments, Input& input);
int print_what_if(const Arguments& arguments, Input& input);
int print_path(const Arguments& arguments, Input& input);
/// Fills in the query from the words of `whatif` and `path`, and from the files that they name.
void read_question(Arguments& arguments);
/// Any of those, when INPUT is a URL.
int ask_service(const Arguments& arguments);
int generate(const GenerateArguments& arguments);

}  // namespace weir::cli
