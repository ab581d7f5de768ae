#include <fmt/core.h>

#include <cmath>
#include <set>
#include <utility>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/destination.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

/// For text that is known to be a number of some spelling.
bool is_json_number(std::string_view text, Type type) {
  if (text.starts_with('-')) text.remove_prefix(1);
  if (text.empty() || !is_digit(text.front()) || !is_digit(text.back())) return false;
  if (type == Type::integer() && !std::ranges::all_of(text, is_digit)) return false;
  const std::size_t point = text.find('.');
  return !(text.size() > 1 && text[0] == '0' && is_digit(text[1])) &&
         (point == std::string_view::npos || is_digit(text[point + 1]));
}

void append_value(Bytes& out, std::string_view text, Type type) {
  const auto needs_escape = [](char c) { return c == '"' || c == '\\' || static_cast<unsigned char>(c) < ' '; };
  if (type == Type::string() && std::ranges::any_of(text, needs_escape)) {
    out.append(json_string(text));
  } else if (type == Type::string()) {
    out.push_back('"');
    out.append(text);
    out.push_back('"');
  } else if (type == Type::boolean()) {
    out.append(parse_boolean(trimmed(text)).value_or(parse_number(trimmed(text)) == 1) ? "true" : "false");
  } else if (!type.is_numeric() || is_json_number(text, type)) {
    out.append(text);
  } else {
    const double value = parse_number(trimmed(text)).value_or(NAN);
    out.append(!std::isfinite(value)     ? "null"
               : type == Type::integer() ? std::to_string(std::llround(value))
                                         : cell_number(value));
  }
}

class JsonWriter final : public Writer {
 public:
  explicit JsonWriter(const WriterSetup& setup)
      : fields_(setup.fields), destination_(setup), is_array_(setup.format.name == "json") {
    std::set<std::string> names;
    for (const OutputField& field : fields_) names.insert(field.name);
    std::set<std::string> used;
    for (const OutputField& field : fields_) {
      std::string key = field.name;
      // Most readers would keep just one of two equal keys.
      for (int copy = 2; used.contains(key) || (key != field.name && names.contains(key)); ++copy)
        key = fmt::format("{}_{}", field.name, copy);
      if (key != field.name)
        setup.warn(remark(Severity::warning,
                          fmt::format("the repeated column {} is written as {}", brief_literal(field.name), key)));
      keys_.push_back((used.empty() ? "" : ", ") + json_string(key) + ": ");
      used.insert(std::move(key));
    }
  }

  void encode(const OutputRows& rows, Bytes& out) const override {
    for (const std::uint32_t row : rows.rows) {
      out.append(is_array_ ? ",\n  {" : "{");
      for (std::size_t i = 0; i < keys_.size(); ++i) {
        out.append(keys_[i]);
        const Datum cell = rows.columns[i].text.at(row);
        if (cell.is_missing()) {
          out.append("null");
        } else {
          append_value(out, cell.string(), fields_[i].type);
        }
      }
      out.append(is_array_ ? "}" : "}\n");
    }
  }

  void write(std::string_view encoded) override {
    if (is_array_ && !encoded.empty() && !std::exchange(has_rows_, true)) {
      destination_.write("[");
      encoded.remove_prefix(1);
    }
    destination_.write(encoded);
  }

  void finish(const Totals& /*totals*/) override {
    if (is_array_) destination_.write(has_rows_ ? "\n]\n" : "[]\n");
    destination_.commit();
  }

 private:
  const std::vector<OutputField>& fields_;
  Destination destination_;
  std::vector<std::string> keys_;
  bool is_array_;
  bool has_rows_ = false;
};

}  // namespace

std::unique_ptr<Writer> make_json_writer(const WriterSetup& setup) { return std::make_unique<JsonWriter>(setup); }

}  // namespace pql
