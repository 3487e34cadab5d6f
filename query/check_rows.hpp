// Writes the answer of a check.
#pragma once

#include "query/check_report.hpp"
#include "query/page.hpp"

namespace weir::query {

Columns check_columns();
/// A row for each objection, for each link and router that has none, and for each prefix that would go with a router.
void list_check(Listing& listing, const CheckReport& report, bool accept_loss);
/// `the link A:B and the router C`. Empty if nothing was judged.
std::string equipment_text(const CheckReport& report);
/// In the table format this writes a page of sentences rather than rows.
void write_check(const Query& query, const CheckReport& report, const Sink& sink);

}  // namespace weir::query
