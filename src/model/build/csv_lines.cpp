#include "model/build/csv_lines.h"

#include <utility>

#include "core/number_text.h"

namespace pql {

void CsvLines::separate() {
  if (std::exchange(is_in_line_, true)) text_.push_back(',');
}

CsvLines& CsvLines::field(std::string_view text) {
  separate();
  append_csv_field(text_, text);
  return *this;
}

CsvLines& CsvLines::field(std::size_t number) {
  separate();
  text_.extend_to(write_integer(text_.room_for(number_text_room), static_cast<std::int64_t>(number)));
  return *this;
}

CsvLines& CsvLines::fields(std::string_view csv) {
  separate();
  text_.append(csv);
  return *this;
}

void CsvLines::end_line() {
  text_.push_back('\n');
  is_in_line_ = false;
  if (text_.size() >= 1 << 16) flush();
}

void CsvLines::flush() {
  write_(text_.view());
  text_.clear();
}

}  // namespace pql
