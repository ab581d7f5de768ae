// A problem as a line of JSON.
#include "core/json.h"
#include "core/problems/wording.h"

namespace pql {
namespace {

/// The members for a location, and then `more`.
std::string located_object(const Location& location, std::initializer_list<JsonMember> more,
                           std::vector<JsonMember> members = {}) {
  const auto or_null = [](std::size_t number) { return number == 0 ? "null" : std::to_string(number); };
  members.insert(members.end(), {{"file", json_string_or_null(location.file)},
                                 {"line", or_null(location.line)},
                                 {"column", or_null(location.column)},
                                 {"end_line", or_null(location.end_line)},
                                 {"end_column", or_null(location.end_column)}});
  members.insert(members.end(), more);
  return json_object(members);
}

std::string details_json(const std::map<std::string, Diagnostic::Detail>& details) {
  std::vector<JsonMember> members;
  for (const auto& [name, detail] : details) {
    std::string& json = members.emplace_back(name, "").second;
    if (const auto* text = std::get_if<std::string>(&detail)) json = json_string(*text);
    if (const auto* count = std::get_if<std::int64_t>(&detail)) json = std::to_string(*count);
    if (const auto* number = std::get_if<double>(&detail)) append_json(json, Datum(*number));
  }
  return json_object(members);
}

std::string related_json(const Diagnostic::Related& related) {
  return located_object(related.location, {{"message", json_string(related.message)}});
}

std::string edit_json(const Diagnostic::Edit& edit) {
  return located_object(edit.location, {{"text", json_string(edit.text)}});
}

std::string fix_json(const Fix& each) {
  return json_object({{"title", json_string(each.title)},
                      {"arguments", json_array(command_arguments(each.options), json_string)},
                      {"edits", json_array(each.edits, edit_json)}});
}

}  // namespace

std::string Diagnostic::json(std::size_t count) const {
  const OptionValue* const from = origin_option(*this);
  return located_object(location,
                        {{"message", json_string(message)},
                         {"hint", json_string_or_null(hint)},
                         {"count", std::to_string(count)},
                         {"kind", json_string(name_of(kind))},
                         {"context", json_string_or_null(context)},
                         {"source", json_string_or_null(source)},
                         {"option", from != nullptr ? json_string(from->option) : "null"},
                         {"related", json_array(related, related_json)},
                         {"details", details_json(details)},
                         {"fixes", json_array(fixes, fix_json)}},
                        {{"code", json_string(code)}, {"severity", json_string(name_of(severity))}});
}

}  // namespace pql
