#include "table/formats/csv/record_parser.h"

#include <algorithm>

#include "core/text.h"
#include "table/source.h"

namespace pql {

std::string CsvField::value() const {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); i += is_quoted && text[i] == '"' ? 2U : 1U) plain += text[i];
  return plain;
}

bool CsvRecord::is_empty_line() const {
  return fields.size() == 1 && !fields[0].is_quoted && trimmed(fields[0].text).empty();
}

bool CsvRecord::is_bare() const {
  return std::ranges::all_of(fields, [](const CsvField& field) { return field.text.empty() && !field.is_quoted; });
}

std::size_t CsvRecord::filled_width() const {
  std::size_t width = fields.size();
  while (width > 0 && trimmed(fields[width - 1].text).empty()) --width;
  return width;
}

std::vector<std::string> CsvRecord::values() const {
  std::vector<std::string> all(fields.size());
  std::ranges::transform(fields, all.begin(), &CsvField::value);
  return all;
}

void RecordParser::skip_blanks() {
  position_ = std::min(text_.find_first_not_of(dialect_.is_aligned ? " \t" : " ", position_), text_.size());
}

bool RecordParser::ends_field(std::size_t at) const {
  return at == text_.size() || is_separator(text_[at]) || is_line_end(text_[at]);
}

RecordParser::Status RecordParser::read_field(CsvField& field) {
  const std::size_t start = position_;
  if (start < text_.size() && text_[start] == '"') {
    std::size_t close = text_.find('"', start + 1);
    while (close != std::string_view::npos && text_.substr(close, 2) == "\"\"") close = text_.find('"', close + 2);
    if (close == std::string_view::npos) return Status::open_quote;
    field = {text_.substr(start + 1, close - start - 1), true};
    std::size_t after = close + 1;
    while (!ends_field(after) && text_[after] == ' ') ++after;
    if (ends_field(after)) {
      position_ = after;
      return Status::record;
    }
    // As in "Big" Pine: the quotes are text, provided that this cannot change where the field ends.
    if (std::ranges::any_of(field.text, [&](char c) { return is_separator(c) || is_line_end(c); }))
      return Status::stray_quote;
  }
  while (!ends_field(position_)) ++position_;
  field = {text_.substr(start, position_ - start), false};
  return Status::record;
}

RecordParser::Status RecordParser::next(CsvRecord& record) {
  if (position_ == text_.size()) return Status::end;
  const std::size_t start = position_;
  record.fields.clear();
  record.is_comment = text_[position_] == dialect_.comment && position_ >= first_comment_;
  if (record.is_comment) record.fields.emplace_back();
  if (dialect_.is_aligned) skip_blanks();
  while (!record.is_comment) {
    CsvField field;
    if (const Status status = read_field(field); status != Status::record) return status;
    if (record.fields.size() <= max_columns) {
      record.fields.push_back(field);
    } else if (!trimmed(field.text).empty()) {
      record.fields.back() = field;
    }
    if (position_ == text_.size() || !is_separator(text_[position_])) break;
    ++position_;
    if (!dialect_.is_plain()) skip_blanks();
    if (dialect_.is_aligned && ends_field(position_)) break;
  }
  position_ = std::min(next_line(text_, position_), text_.size());
  record.text = text_.substr(start, position_ - start);
  return Status::record;
}

std::int64_t count_line_ends(std::string_view text) {
  std::int64_t count = std::ranges::count(text, '\n');
  for (std::size_t at = 0; (at = text.find('\r', at)) != std::string_view::npos;)
    count += text.substr(++at, 1) == "\n" ? 0 : 1;
  return count;
}

std::size_t next_line(std::string_view text, std::size_t position) {
  const auto* end = std::find_if(text.begin() + std::min(position, text.size()), text.end(), is_line_end);
  if (end == text.end()) return std::string_view::npos;
  const auto at = static_cast<std::size_t>(end - text.begin());
  return at + (text.substr(at, 2) == "\r\n" ? 2 : 1);
}

}  // namespace pql
