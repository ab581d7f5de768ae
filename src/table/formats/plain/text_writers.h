// The text formats that pql writes but does not read.
#pragma once

#include "table/writer.h"

namespace pql {

/// `json` and `jsonl`.
std::unique_ptr<Writer> make_json_writer(const WriterSetup& setup);
/// `table` and `bars`.
std::unique_ptr<Writer> make_screen_writer(const WriterSetup& setup);
/// For `--template`.
std::unique_ptr<Writer> make_line_writer(const WriterSetup& setup);

}  // namespace pql
