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
  if (text_.size() >= piece_bytes) flush();
}

void CsvLines::lines_after(std::size_t first, std::string_view lines) {
  const std::string start = std::to_string(first) + ",";
  char* out = text_.room_for(lines.size() * (start.size() + 1));
  bool starts_line = true;
  for (const char c : lines) {
    if (starts_line) out = std::ranges::copy(start, out).out;
    starts_line = (*out++ = c) == '\n';
  }
  text_.extend_to(out);
  if (text_.size() >= piece_bytes) flush();
}

void CsvLines::flush() {
  write_(text_.view());
  text_.clear();
}

}  // namespace pql
