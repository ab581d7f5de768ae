#include "cli/arguments.h"

#include <fmt/core.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"
#include "table/csv/record_parser.h"
#include "table/encoding.h"

namespace pql::cli {
namespace {

struct Binding {
  std::string name;
  std::string value;
};

Binding binding(const std::string& argument, std::string_view form, bool cut_at_last = false) {
  const std::size_t equals = cut_at_last ? argument.rfind('=') : argument.find('=');
  const std::string_view name = trimmed(std::string_view(argument).substr(0, equals));
  // In AGE>=80 the = belongs to an operator, and the name was forgotten.
  const bool is_operator = equals != std::string::npos && !name.empty() && is_one_of(argument[equals - 1], "<>!");
  if (equals == std::string::npos || name.empty() || is_operator) {
    throw Error(ErrorKind::usage, fmt::format("expected {}, but found {}", form, brief_literal(argument)));
  }
  return {std::string(name), argument.substr(equals + 1)};
}

Type type_named(const std::string& name) {
  for (const Type type : {Type::integer(), Type::number(), Type::string(), Type::boolean()}) {
    if (same_word(trimmed(name), type.name())) return type;
  }
  throw Error(ErrorKind::usage, brief_literal(name) + " is not a column type",
              "the types are integer, number, string and boolean");
}

char delimiter_named(const std::string& name) {
  constexpr std::pair<std::string_view, char> names[] = {{"tab", '\t'},      {"\\t", '\t'},  {"comma", ','},
                                                         {"semicolon", ';'}, {"space", ' '}, {"pipe", '|'}};
  for (const auto& [spelling, delimiter] : names) {
    if (same_word(name, spelling)) return delimiter;
  }
  if (name.size() != 1)
    throw Error(ErrorKind::usage,
                "--delimiter takes one ASCII character, or tab, but was given " + brief_literal(name));
  return name[0];
}

void append_names(const std::string& list, std::vector<std::string>& names) {
  RecordParser parser(list, ',');
  CsvRecord record;
  if (parser.next(record) != RecordParser::Status::record || parser.position() < list.size()) {
    throw Error(ErrorKind::usage, "--select takes one CSV record of names, but was given " + brief_literal(list),
                "separate the names with commas, and put one that holds a comma in double quotes");
  }
  for (const CsvField& field : record.fields) names.push_back(field.value());
}

}  // namespace

void define_constant(const std::string& argument, Options& options, Console& console) {
  const auto [name, value] = binding(argument, "--set NAME=EXPR");
  if (!is_plain_name(name)) {
    throw Error(ErrorKind::usage, brief_literal(name) + " cannot be the name of a constant",
                "a name is a letter or _, then letters, digits, _ and ., and is no operator");
  }
  try {
    const Expression expression = compile(expression_text(value), {}, options);
    for (const Diagnostic& warning : expression.warnings()) console.report(warning);
    options.constants.insert_or_assign(name, Evaluator(expression).evaluate());
  } catch (Error& error) {
    error.origin = fmt::format("--set {} =", name);
    throw;
  }
}

std::string expression_text(const std::string& argument) {
  if (!argument.starts_with('@')) return argument;
  // Enough that, even from UTF-16, the start of a longer file is still too long for the compiler.
  std::string text = os::read_file(argument.substr(1), 2 * Limits().expression_bytes + 8);
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    Bytes decoded;
    if (!Decoder("UTF-16").decode(text, decoded).is_faulty) text = decoded.view();
  }
  if (text.starts_with(utf8_byte_order_mark)) text.erase(0, utf8_byte_order_mark.size());
  for (const char line_end : {'\n', '\r'}) {
    if (text.ends_with(line_end)) text.pop_back();
  }
  return text;
}

Options options_of(const Arguments& arguments, Console& console) {
  Options options = arguments.options;
  options.seed = static_cast<std::uint64_t>(arguments.seed);
  options.use_process_environment = true;
  for (const std::string& argument : arguments.variables) {
    auto [name, text] = binding(argument, "--env NAME=TEXT");
    if (!is_utf8(text)) throw Error(ErrorKind::usage, fmt::format("--env {} is not valid UTF-8", name));
    options.environment.insert_or_assign(std::move(name), std::move(text));
  }
  for (const std::string& argument : arguments.tables) {
    const auto [name, path] = binding(argument, "--table NAME=FILE");
    Table table(path, {.threads = arguments.reading.threads,
                       .on_warning = [&](const Diagnostic& warning) { console.report(warning); }});
    options.tables.insert_or_assign(name, std::make_shared<const LookupTable>(table.load()));
  }
  for (const std::string& argument : arguments.constants) define_constant(argument, options, console);
  return options;
}

ReadOptions read_options_of(const Arguments& arguments, Console& console) {
  ReadOptions options = arguments.reading;
  options.forgive_case = true;
  options.on_warning = [&](const Diagnostic& warning) { console.report(warning); };
  options.on_progress = [&](double share) { console.show_progress(share); };
  if (arguments.delimiter) options.delimiter = delimiter_named(*arguments.delimiter);
  for (const std::string& argument : arguments.types) {
    const auto [column, type] = binding(argument, "--type COLUMN=TYPE", true);
    options.types.insert_or_assign(column, type_named(type));
  }
  return options;
}

Query query_of(const Arguments& arguments) {
  Query query = arguments.query;
  for (std::string& condition : query.where) condition = expression_text(condition);
  for (std::string& key : query.by) key = expression_text(key);
  for (Query::Summary& summary : query.summaries) summary.expression = expression_text(summary.expression);
  if (query.weight) query.weight = expression_text(*query.weight);
  if (query.row_template) query.row_template = expression_text(*query.row_template);
  for (const std::string& argument : arguments.additions) {
    const auto [name, expression] = binding(argument, "--add NAME=EXPR");
    query.add.push_back({name, expression_text(expression)});
  }
  for (const std::string& list : arguments.selections) append_names(list, query.select);
  return query;
}

}  // namespace pql::cli
