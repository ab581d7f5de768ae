#include "cli/arguments.h"

#include <fmt/format.h>

#include "cli/words.h"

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
  const bool is_operator =
      equals != std::string::npos && !name.empty() && contains(std::string_view("<>!"), argument[equals - 1]);
  if (equals == std::string::npos || name.empty() || is_operator) {
    throw Error(ErrorKind::usage, fmt::format("expected {}, but found {}", form, text::quoted(argument)));
  }
  return {std::string(name), argument.substr(equals + 1)};
}

Type type_named(const std::string& name) {
  for (const Type type : {Type::integer(), Type::number(), Type::string(), Type::boolean()}) {
    if (text::fold_case(trimmed(name)) == type.name()) return type;
  }
  throw Error(ErrorKind::usage, text::quoted(name) + " is not a column type",
              "the types are integer, number, string, boolean, date, date-dmy and date-mdy");
}

std::optional<DateOrder> date_order_named(const std::string& name) {
  constexpr std::pair<std::string_view, DateOrder> names[] = {
      {"date", DateOrder::found}, {"date-dmy", DateOrder::day_first}, {"date-mdy", DateOrder::month_first}};
  for (const auto& [spelling, order] : names) {
    if (text::fold_case(trimmed(name)) == spelling) return order;
  }
  return {};
}

void append_names(const std::string& list, std::string_view option, std::vector<std::string>& names) {
  const std::vector<std::string> fields = text::split_record(list);
  if (fields.empty()) {
    throw Error(ErrorKind::usage,
                fmt::format("{} takes one CSV record of names, but was given {}", option, text::quoted(list)),
                "separate the names with commas, and put one that holds a comma in double quotes");
  }
  names.insert(names.end(), fields.begin(), fields.end());
}

std::string hint_for_other_file(const std::string& path, const std::string& hint, bool is_joined) {
  const auto is_named = [&](std::string_view option) { return hint.find(option) != std::string::npos; };
  constexpr std::string_view for_the_main_table[] = {"--comment",      "--decimal",   "--delimiter", "--encoding",
                                                     "--input-format", "--no-header", "--skip"};
  if (std::ranges::none_of(for_the_main_table, is_named) && (is_joined || !(is_named("--type") || is_named("--null"))))
    return hint;
  return fmt::format("use a mended copy, made with: pql query \"{}\" -o copy.csv; in that command, {}", path, hint);
}

LookupTable load_lookup_table(const std::string& name, const OtherFile& file) try {
  return Table(file.path, file.reading).load();
} catch (Error& error) {
  file.mend_hint(error, fmt::format("--table \"{}=", name));
  throw;
}

}  // namespace

OtherFile::OtherFile(std::string argument, bool joined, const Arguments& arguments, Console& console)
    : path(std::move(argument)),
      is_joined(joined),
      reading{.threads = arguments.reading.threads, .trim = arguments.reading.trim} {
  std::size_t mark = file_exists(path) ? std::string::npos : path.find('#');
  while (mark != std::string::npos && !file_exists(path.substr(0, mark))) mark = path.find('#', mark + 1);
  if (mark != std::string::npos) {
    reading.layer = path.substr(mark + 1);
    path.resize(mark);
  }
  reading.on_warning = [&console, file = path, joined](Diagnostic warning) {
    warning.hint = hint_for_other_file(file, warning.hint, joined);
    console.warn(warning);
  };
}

void OtherFile::mend_hint(Diagnostic& diagnostic, std::string_view prefix) const {
  constexpr std::string_view layer_option = "--layer ";
  std::string& hint = diagnostic.hint;
  if (const std::size_t at = hint.find(layer_option); at != std::string::npos) {
    std::string layer = hint.substr(at + layer_option.size());
    if (layer.starts_with('"') || layer.starts_with('\'')) layer = layer.substr(1, layer.size() - 2);
    hint = fmt::format("{}{}{}#{}\"", hint.substr(0, at), prefix, path, layer);
  } else {
    hint = hint_for_other_file(path, hint, is_joined);
  }
}

char delimiter_named(const std::string& name, std::string_view option) {
  constexpr std::pair<std::string_view, char> names[] = {
      {"tab", '\t'}, {"\\t", '\t'}, {"comma", ','}, {"semicolon", ';'}, {"pipe", '|'}};
  for (const auto& [spelling, delimiter] : names) {
    if (text::fold_case(name) == spelling) return delimiter;
  }
  if (name.size() != 1)
    throw Error(ErrorKind::usage,
                fmt::format("{} takes one ASCII character, or tab, but was given {}", option, text::quoted(name)));
  return name[0];
}

std::vector<std::pair<std::string, std::string>> key_pairs(const std::string& list) {
  std::vector<std::string> keys;
  append_names(list, "--on", keys);
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& key : keys) {
    const std::size_t equals = key.find('=');
    pairs.emplace_back(key.substr(0, equals), key.substr(equals + 1));
  }
  return pairs;
}

void define_constant(const std::string& argument, Options& options, Console& console) {
  const auto [name, value] = binding(argument, "--set NAME=EXPR");
  if (text::column_spelling(name) != name) {
    throw Error(ErrorKind::usage, text::quoted(name) + " cannot be the name of a constant",
                "a name is a letter or _, then letters, digits, _ and ., and is no operator");
  }
  try {
    const Expression expression = compile(expression_text(value), {}, options);
    for (const Diagnostic& warning : expression.warnings()) console.warn(warning);
    options.constants.insert_or_assign(name, Evaluator(expression).evaluate());
  } catch (Error& error) {
    error.origin = fmt::format("--set {} =", name);
    throw;
  }
}

std::string expression_text(const std::string& argument) {
  return argument.starts_with('@') ? text::read_expression(argument.substr(1)) : argument;
}

Options options_of(const Arguments& arguments, Console& console) {
  Options options = arguments.options;
  options.seed = static_cast<std::uint64_t>(arguments.seed);
  options.use_process_environment = true;
  for (const std::string& argument : arguments.variables) {
    const auto [name, value] = binding(argument, "--env NAME=TEXT");
    try {
      options.environment.insert_or_assign(name, Value(value).text());
    } catch (const Error&) {
      throw Error(ErrorKind::usage, fmt::format("--env {} is not valid UTF-8", name));
    }
  }
  for (const std::string& argument : arguments.tables) {
    const auto [name, path] = binding(argument, "--table NAME=FILE");
    options.tables.insert_or_assign(
        name, std::make_shared<const LookupTable>(load_lookup_table(name, {path, false, arguments, console})));
  }
  for (const std::string& argument : arguments.constants) define_constant(argument, options, console);
  return options;
}

ReadOptions read_options_of(const Arguments& arguments, Console& console) {
  ReadOptions options = arguments.reading;
  options.forgive_case = true;
  options.on_warning = [&](const Diagnostic& warning) { console.report(warning); };
  options.on_progress = [&](double share) { console.show_progress(share); };
  options.is_aligned = text::fold_case(arguments.delimiter.value_or("")) == "space";
  if (arguments.delimiter && !options.is_aligned)
    options.delimiter = delimiter_named(*arguments.delimiter, "--delimiter");
  for (const std::string& argument : arguments.types) {
    const auto [column, type] = binding(argument, "--type COLUMN=TYPE", true);
    options.types.erase(column);
    options.dates.erase(column);
    if (const std::optional<DateOrder> order = date_order_named(type)) {
      options.dates.emplace(column, *order);
    } else {
      options.types.emplace(column, type_named(type));
    }
  }
  return options;
}

Query query_of(const Arguments& arguments) {
  Query query = arguments.query;
  for (std::string& condition : query.where) condition = expression_text(condition);
  for (std::string& key : query.by) key = expression_text(key);
  for (Query::Summary& summary : query.summaries) summary.expression = expression_text(summary.expression);
  for (std::string& condition : query.having) condition = expression_text(condition);
  for (Query::SortKey& key : query.sort) key.expression = expression_text(key.expression);
  if (query.across) query.across = expression_text(*query.across);
  if (query.weight) query.weight = expression_text(*query.weight);
  if (query.row_template) query.row_template = expression_text(*query.row_template);
  for (const std::string& argument : arguments.additions) {
    const auto [name, expression] = binding(argument, "--add NAME=EXPR");
    query.add.push_back({name, expression_text(expression)});
  }
  for (const std::string& list : arguments.selections) append_names(list, "--select", query.select);
  for (const std::string& list : arguments.drops) append_names(list, "--drop", query.drop);
  for (const std::string& argument : arguments.renames) {
    const auto [old_name, new_name] = binding(argument, "--rename OLD=NEW", true);
    query.rename.emplace_back(old_name, trimmed(new_name));
  }
  return query;
}

}  // namespace pql::cli
