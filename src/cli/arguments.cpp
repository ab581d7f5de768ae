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

char delimiter_named(const std::string& name) {
  constexpr std::pair<std::string_view, char> names[] = {
      {"tab", '\t'}, {"\\t", '\t'}, {"comma", ','}, {"semicolon", ';'}, {"pipe", '|'}};
  for (const auto& [spelling, delimiter] : names) {
    if (text::fold_case(name) == spelling) return delimiter;
  }
  if (name.size() != 1)
    throw Error(ErrorKind::usage, "--delimiter takes one ASCII character, or tab, but was given " + text::quoted(name));
  return name[0];
}

void append_names(const std::string& list, std::vector<std::string>& names) {
  const std::vector<std::string> fields = text::split_record(list);
  if (fields.empty()) {
    throw Error(ErrorKind::usage, "--select takes one CSV record of names, but was given " + text::quoted(list),
                "separate the names with commas, and put one that holds a comma in double quotes");
  }
  names.insert(names.end(), fields.begin(), fields.end());
}

/// But for `--trim`, the options for reading apply only to the main table.
std::string hint_for_lookup_table(const std::string& path, const std::string& hint) {
  if (hint.find("--") == std::string::npos) return hint;
  return fmt::format("give --table a mended copy, made with: pql query \"{}\" -o copy.csv; in that command, {}", path,
                     hint);
}

/// `FILE#LAYER` names a layer or a sheet, unless a file has that whole name.
LookupTable load_lookup_table(const std::string& name, std::string path, ReadOptions reading) try {
  std::size_t mark = file_exists(path) ? std::string::npos : path.find('#');
  while (mark != std::string::npos && !file_exists(path.substr(0, mark))) mark = path.find('#', mark + 1);
  if (mark != std::string::npos) {
    reading.layer = path.substr(mark + 1);
    path.resize(mark);
  }
  return Table(path, reading).load();
} catch (Error& error) {
  // --layer is for the main table only.
  constexpr std::string_view layer_option = "--layer ";
  if (const std::size_t at = error.hint.find(layer_option); at != std::string::npos) {
    std::string layer = error.hint.substr(at + layer_option.size());
    if (layer.starts_with('"') || layer.starts_with('\'')) layer = layer.substr(1, layer.size() - 2);
    error.hint = fmt::format("{}--table \"{}={}#{}\"", error.hint.substr(0, at), name, path, layer);
  } else {
    error.hint = hint_for_lookup_table(path, error.hint);
  }
  throw;
}

}  // namespace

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
    const ReadOptions reading{.threads = arguments.reading.threads,
                              .on_warning =
                                  [&, &file = path](Diagnostic warning) {
                                    warning.hint = hint_for_lookup_table(file, warning.hint);
                                    console.warn(warning);
                                  },
                              .trim = arguments.reading.trim};
    options.tables.insert_or_assign(name, std::make_shared<const LookupTable>(load_lookup_table(name, path, reading)));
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
  if (arguments.delimiter && !options.is_aligned) options.delimiter = delimiter_named(*arguments.delimiter);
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
