// The parts of pql/text.h that need a table's parsers.
#include "core/text.h"
#include "pql/options.h"
#include "pql/text.h"
#include "table/csv/record_parser.h"
#include "table/encoding.h"

namespace pql {

std::vector<std::string> text::split_record(std::string_view record) {
  RecordParser parser(record, ',');
  CsvRecord parsed;
  if (parser.next(parsed) != RecordParser::Status::record || parser.position() < record.size()) return {};
  std::vector<std::string> fields(parsed.fields.size());
  std::ranges::transform(parsed.fields, fields.begin(), &CsvField::value);
  return fields;
}

std::string text::read_expression(const std::string& path) {
  // Enough that, even from UTF-16, the start of a longer file is still too long for the compiler.
  std::string source = os::read_file(path, 2 * Limits().expression_bytes + 8);
  if (source.starts_with("\xFF\xFE") || source.starts_with("\xFE\xFF")) {
    Bytes decoded;
    if (!Decoder("UTF-16").decode(source, decoded).is_faulty) source = decoded.view();
  }
  if (source.starts_with(utf8_byte_order_mark)) source.erase(0, utf8_byte_order_mark.size());
  for (const char line_end : {'\n', '\r'}) {
    if (source.ends_with(line_end)) source.pop_back();
  }
  return source;
}

}  // namespace pql
