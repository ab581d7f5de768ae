#pragma once

#include "table/writer.h"

namespace pql {

/// `csv`, `tsv` and `excel`.
std::unique_ptr<Writer> make_csv_writer(const WriterSetup& setup);

/// One field, in quotes only if it needs them.
void append_csv_field(Bytes& out, std::string_view text, char delimiter = ',');

}  // namespace pql
