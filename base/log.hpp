// The service's log, on standard error. Any thread may write to it.
#pragma once

#include <string_view>

namespace weir {

void log_info(std::string_view line);
void log_warning(std::string_view line);

}  // namespace weir
