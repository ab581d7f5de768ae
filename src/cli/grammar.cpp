// The commands and their options.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <charconv>
#include <cmath>
#include <utility>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

constexpr const char* main_examples = R"help(Examples:
  pql describe stands.shp
  pql query stands.csv --where "AGE ge 80 and SPECIES in 'SB,PJ'" --count
  pql query stands.shp --by SPECIES --sum "area() / 10000"
  pql explain "not (AGE > 5) or AREA * VOL > 500" stands.csv
  pql eval "ageclass(25, 20)"
  pql model check forestmodel.xml fragments.shp

Strings go in single quotes, so put an expression in double quotes for the shell.
pql COMMAND --help tells more.)help";

constexpr const char* query_examples = R"help(Examples:
  # Which are the ten largest old spruce stands?
  pql query stands.csv --where "AGE ge 80 and SPECIES in 'SB,SW'" --sort-desc AREA --limit 10
  # What volume has each stand?
  pql query stands.csv --add "VOLUME=AREA*VPH" --drop VPH --rename AREA=HA -o volumes.csv
  # How is the area spread by age class and species?
  pql query stands.shp --by "ageclass(AGE, 20)" --as CLASS --across SPECIES --sum AREA
  # Which species cover more than a tenth of the forest?
  pql query stands.shp --by SPECIES --share AREA --as PERCENT --having "PERCENT gt 10" --format bars
  # What is a typical stand like in each forest?
  pql query stands.shp --by FOREST --median AGE --stdev AGE --distinct SPECIES --mean VPH --weight AREA
  # Which zone is each stand in, as a map?
  pql query forest.gdb --layer stands --join zones.xlsx --on ID=STAND -o zoned.gpkg
  # How many plots were measured each year, for a spreadsheet in French?
  pql query 2024.csv 2025.csv --file-column YEAR --by YEAR --count --output-delimiter ";" --output-decimal ,
  # How old is each stand, in words?
  pql query stands.csv --template "Stand <% ID %> is <% AGE %> years old" --limit 3

@FILE in place of any EXPR reads the expression from that file.)help";

constexpr const char* eval_examples = R"help(Examples:
  pql eval "7 / 2.0"
  pql eval --set AGE=95 "if(AGE ge 80, 'old', 'young')" --json
  pql eval @rule.pql
  pql eval --batch expressions.txt)help";

constexpr const char* model_examples = R"help(Examples:
  pql model check forestmodel.xml
  pql model check forestmodel.xml fragments.shp
  pql model blocks forestmodel.xml fragments.shp | pql query - --by TYPE --sum AREA
  pql model strata forestmodel.xml fragments.shp
  pql model curves forestmodel.xml fragments.shp | pql query - --by LABEL --max Y
  pql model build forestmodel.xml fragments.shp -o tracks
  pql model explain forestmodel.xml fragments.shp --where "BLOCK = 1042" --label Yield
  pql model diff old.xml new.xml fragments.shp
  pql model report forestmodel.xml fragments.shp -o report.html)help";

using Take = std::function<void(const std::string&)>;

/// An option that takes one value each time that it is given, in the order of the command line.
CLI::Option* repeated(CLI::App& app, const std::string& name, const std::string& value, const std::string& help,
                      const Take& take) {
  return app.add_option_function<std::string>(name, take, help)->type_name(value)->trigger_on_parse();
}

CLI::Option* repeated(CLI::App& app, const std::string& name, const std::string& value, const std::string& help,
                      std::vector<std::string>& all) {
  return repeated(app, name, value, help, [&all](const std::string& text) { all.push_back(text); });
}

template <class Target>
CLI::Option* single(CLI::App& app, const std::string& name, const std::string& value, const std::string& help,
                    Target& target) {
  return app
      .add_option_function<std::string>(
          name, [&target](const std::string& text) { target = text; }, help)
      ->type_name(value);
}

// CLI11 would read 010 as octal, and -1 as a very large count.
template <class Number>
std::optional<Number> parse(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  Number value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return {};
  return value;
}

template <class Whole, class Target>
CLI::Option* whole(CLI::App& app, const std::string& name, const std::string& help, Target& target,
                   std::int64_t least = 0) {
  const auto take = [=, &target](const std::string& text) {
    const std::optional<std::int64_t> value = parse<std::int64_t>(text);
    if (!value || *value < least || !std::in_range<Whole>(*value)) {
      throw Error(ErrorKind::usage,
                  fmt::format("{} takes a whole number{}, not {}", name,
                              least >= 0 ? fmt::format(" from {} up", least) : "", text::quoted(text)));
    }
    target = static_cast<Whole>(*value);
  };
  // The last one counts, so that the option in a hint can be added to the command as it stands.
  return app.add_option_function<std::string>(name, take, help)->type_name("N")->take_last();
}

CLI::Option* number(CLI::App& app, const std::string& name, const std::string& help, double& target) {
  const auto take = [=, &target](const std::string& text) {
    const std::optional<double> value = parse<double>(text);
    if (!value) throw Error(ErrorKind::usage, fmt::format("{} takes a number, not {}", name, text::quoted(text)));
    target = *value;
  };
  return app.add_option_function<std::string>(name, take, help)->type_name("X");
}

void add_expression_options(CLI::App& app, Arguments& arguments) {
  app.option_defaults()->group("For expressions");
  repeated(app, "--set", "NAME=EXPR", "Define a constant", arguments.constants);
  repeated(app, "--table", "NAME=FILE", "Load a lookup table; FILE#LAYER names a layer or a sheet", arguments.tables);
  repeated(app, "--env", "NAME=TEXT", "Define a variable for getenv()", arguments.variables);
  number(app, "--offset", "The value of offset()", arguments.options.offset);
  number(app, "--year", "The value of year()", arguments.options.year);
  whole<std::int32_t>(app, "--period", "The value of period()", arguments.options.period, INT32_MIN);
  whole<std::int64_t>(app, "--seed", "The seed of random()", arguments.seed, INT64_MIN);
}

void add_problem_options(CLI::App& app, Arguments& arguments) {
  ReadOptions& reading = arguments.reading;
  app.add_flag("--strict", reading.strict, "Make any warning an error, and replace no file");
  app.add_option("--ignore", reading.ignore, "Drop these warnings")->delimiter(',')->allow_extra_args(false);
  app.add_option("--deny", reading.deny, "Make these warnings errors")->delimiter(',')->allow_extra_args(false);
  app.add_flag_callback(
      "--all-problems", [&reading] { reading.fold = false; }, "List every case");
  single(app, "--diagnostics", "F", "text or json", arguments.diagnostics);
}

void add_reading_options(CLI::App& app, Arguments& arguments) {
  ReadOptions& reading = arguments.reading;
  app.option_defaults()->group("To override what is detected");
  repeated(app, "--type", "COL=TYPE", "Read a column as integer, number, string, boolean, date, date-dmy or date-mdy",
           arguments.types);
  repeated(app, "--null", "TEXT", "Another spelling of a missing value", reading.nulls);
  single(app, "--encoding", "E", "Such as utf-8, utf-16 or windows-1252", reading.encoding);
  single(app, "--delimiter", "C", "One character, tab, or space for columns aligned with blanks", arguments.delimiter);
  repeated(app, "--decimal", "C", "The decimal mark, . or , (the other may then separate thousands)",
           [&reading](const std::string& text) { reading.decimal = text.size() == 1 ? text[0] : '?'; });
  whole<std::size_t>(app, "--skip", "The lines or rows above the header", reading.skip);
  whole<std::size_t>(app, "--skip-first", "The rows to leave out under the header, such as units", reading.skip_first);
  whole<std::size_t>(app, "--skip-last", "The rows to leave out at the end, such as totals", reading.skip_last);
  repeated(app, "--comment", "C", "Leave out the lines that start with this character",
           [&reading](const std::string& text) {
             if (text.size() != 1 || text == "\"")
               throw Error(ErrorKind::usage, "--comment takes one ASCII character, and not a quote");
             reading.comment = text[0];
           });
  app.add_flag("--trim", reading.trim, "Take blanks and no-break spaces off both ends of each cell");
  app.add_flag_callback(
      "--no-header", [&reading] { reading.has_header = false; }, "Name the columns c1, c2 and so on");
  single(app, "--input-format", "F", "csv, tsv, dbf, shp, gpkg, xlsx, ods, gdb, geojson, fgb or parquet",
         reading.format);
  single(app, "--layer", "NAME", "The layer, the sheet, or the table in a .zip", reading.layer);
  whole<unsigned>(app, "--threads", "Default: every core", reading.threads, 1);
}

/// A number of bytes, perhaps followed by K, M, G or T.
std::size_t size_named(const std::string& text) {
  std::string digits = text::fold_case(trimmed(text));
  for (const std::string_view unit : {"ib", "b"}) {
    if (digits.ends_with(unit)) digits.resize(digits.size() - unit.size());
  }
  const std::size_t power = digits.empty() ? 0 : std::string_view("kmgt").find(digits.back()) + 1;
  if (power > 0) digits.pop_back();
  const double bytes = std::ldexp(parse<double>(trimmed(digits)).value_or(0), 10 * static_cast<int>(power));
  if (!(bytes >= 1 && bytes < 0x1p60))
    throw Error(ErrorKind::usage, "--memory takes a size such as 200M or 2G, not " + text::quoted(text));
  return static_cast<std::size_t>(bytes);
}

void add_row_options(CLI::App& app, Arguments& arguments) {
  Query& query = arguments.query;
  repeated(app, "--where", "EXPR", "Keep the rows where it is true", query.where);
  repeated(app, "--add", "NAME=EXPR", "Add or replace a column", arguments.additions);
  repeated(app, "--select", "A,B", "Only these columns, in this order", arguments.selections);
  repeated(app, "--drop", "A,B", "Leave these columns out", arguments.drops);
  repeated(app, "--rename", "OLD=NEW", "Give a column of the output another name", arguments.renames);
  repeated(app, "--sort", "EXPR", "Sort by it, least first; a later one breaks ties",
           [&query](const std::string& text) {
             query.sort.push_back({text, false});
           });
  repeated(app, "--sort-desc", "EXPR", "The same, greatest first", [&query](const std::string& text) {
    query.sort.push_back({text, true});
  });
  whole<std::uint64_t>(app, "--limit", "At most N rows", query.limit);
  app.option_defaults()->group("To combine tables");
  repeated(app, "--join", "FILE", "Give each row the columns of this table's row with its key",
           [&query](const std::string& text) { query.joins.push_back({text}); });
  repeated(app, "--on", "KEY", "That key: a name, LEFT=RIGHT, or a list of those", [&query](const std::string& text) {
    if (query.joins.empty()) throw Error(ErrorKind::usage, "--on names the key of a --join, and comes after it");
    std::ranges::move(key_pairs(text), std::back_inserter(query.joins.back().on));
  });
  const auto name_file_column = [&arguments](const std::string& text) {
    if (text.empty())
      throw Error(ErrorKind::usage, "--file-column takes a name", "write for example --file-column FILE");
    arguments.reading.file_column = text;
  };
  app.add_option_function<std::string>("--file-column", name_file_column,
                                       "Add a column with the name of each row's FILE")
      ->type_name("NAME");
}

void add_summary_options(CLI::App& app, Arguments& arguments) {
  using Kind = Query::Summary::Kind;
  Query& query = arguments.query;
  app.option_defaults()->group("To summarise");
  repeated(app, "--by", "EXPR", "Group by it", [&arguments](const std::string& text) {
    arguments.query.by.push_back(text);
    arguments.is_key_last = true;
  });
  const auto add = [&arguments](Kind kind, const std::string& text) {
    arguments.query.summaries.push_back({kind, text});
    arguments.is_key_last = false;
  };
  app.add_flag_callback(
         "--count", [add] { add(Kind::count, ""); }, "The number of rows")
      ->trigger_on_parse();
  const auto summary = [&](const char* name, Kind kind, const char* help) {
    repeated(app, name, "EXPR", help, [add, kind](const std::string& text) { add(kind, text); });
  };
  summary("--sum", Kind::sum, "Its sum; every summary skips missing values");
  summary("--mean", Kind::mean, "Its mean");
  summary("--min", Kind::min, "Its least value");
  summary("--max", Kind::max, "Its greatest value");
  summary("--median", Kind::median, "Its exact median");
  summary("--stdev", Kind::stdev, "Its sample standard deviation");
  summary("--distinct", Kind::distinct, "The number of its different values");
  summary("--share", Kind::share, "The group's sum, as a percentage of all groups'");
  single(app, "--weight", "EXPR", "Weight each --mean by it", query.weight);
  repeated(app, "--as", "NAME", "Name the --by or the summary just before it", [&arguments](const std::string& text) {
    const std::optional<bool> is_key = std::exchange(arguments.is_key_last, {});
    if (!is_key || text.empty())
      throw Error(ErrorKind::usage, "--as gives a name to the --by or the summary before it",
                  "write for example --sum AREA --as HA");
    Query& named = arguments.query;
    (*is_key ? named.by_names[named.by.size() - 1] : named.summaries.back().name) = text;
  });
  repeated(app, "--having", "EXPR", "Keep the summary's rows where it is true", query.having);
  repeated(app, "--across", "EXPR", "Make a cross table, with a column for each of its values",
           [&arguments](const std::string& text) {
             if (std::exchange(arguments.query.across, text))
               throw Error(ErrorKind::usage, "a cross table has just one --across", "join the keys, as in A + '_' + B");
             arguments.is_key_last.reset();
           });
}

void add_query_options(CLI::App& app, Arguments& arguments) {
  add_row_options(app, arguments);
  add_summary_options(app, arguments);
  Output& output = arguments.output;
  app.option_defaults()->group("Output");
  single(app, "-o,--output", "FILE", "Write this file, in the format of its extension", output.path);
  single(app, "--format", "F", "csv, tsv, excel, json, jsonl, table, bars, dbf, shp or gpkg", output.format);
  repeated(app, "--output-delimiter", "C", "For CSV: one character, such as ; or tab",
           [&output](const std::string& text) { output.delimiter = delimiter_named(text, "--output-delimiter"); });
  repeated(app, "--output-decimal", "C", "The decimal mark to write, . or ,",
           [&output](const std::string& text) { output.decimal = text.size() == 1 ? text[0] : '?'; });
  single(app, "--template", "TEXT", "One line a row, with each <% EXPR %> filled in", arguments.query.row_template);
  repeated(app, "--memory", "SIZE", "What sorting and groups may hold before they use temporary files (512M)",
           [&arguments](const std::string& text) { arguments.query.memory = size_named(text); });
}

CLI::App& add_command(CLI::App& parent, Arguments& arguments, const char* name, const char* help,
                      decltype(Arguments::command) run) {
  return *parent.add_subcommand(name, help)->callback([&arguments, run] { arguments.command = run; });
}

void add_model_commands(CLI::App& model, Arguments& arguments) {
  CLI::App& check =
      add_command(model, arguments, "check", "Report every problem; with fragments, on every reachable stratum",
                  model_check_command);
  CLI::App& blocks = add_command(model, arguments, "blocks", "Print each part of each fragment after retention, as CSV",
                                 model_blocks_command);
  CLI::App& strata =
      add_command(model, arguments, "strata", "Print each reachable stratum, as a line of JSON", model_strata_command);
  CLI::App& curves = add_command(model, arguments, "curves", "Print the points of every feature and product, as CSV",
                                 model_curves_command);
  CLI::App& build =
      add_command(model, arguments, "build", "Write the tracks, as the Matrix Builder does", model_build_command);
  single(build, "-o,--output", "FOLDER", "The folder for the tracks; other files in it stay", arguments.output.path)
      ->required();
  check.add_flag("--json", arguments.json, "Print each problem as a line of JSON");
  CLI::App& explain = add_command(model, arguments, "explain", "Tell one fragment's story, with the line of each step",
                                  model_explain_command);
  repeated(explain, "--where", "EXPR", "Take the first fragment where it is true", arguments.story.where);
  explain.add_flag("--all", arguments.story.shows_all, "Also show the selects that do not match, and why");
  single(explain, "--label", "REGEX", "Only the labels in which it is found, each in full", arguments.story.label);
  CLI::App& diff =
      add_command(model, arguments, "diff", "Show what changed in meaning between two models", model_diff_command);
  single(diff, "OLD", "", "The earlier model", arguments.old_model)->required();
  diff.add_flag("--json", arguments.json, "Print each change as a line of JSON");
  CLI::App& report =
      add_command(model, arguments, "report", "Write a page of the problems, areas and curves", model_report_command);
  single(report, "-o,--output", "FILE", "The HTML file to write", arguments.output.path)->required();
  for (CLI::App* each : {&check, &blocks, &strata, &curves, &build, &explain, &diff, &report}) {
    single(*each, each == &diff ? "NEW" : "MODEL", "", "A ForestModel XML file", arguments.model)->required();
    single(*each, "FRAGMENTS", "", "The table of fragments", arguments.file)->required(each != &check);
    repeated(*each, "--allow", "FOLDER", "Read included files from this folder too", arguments.allowed_folders);
    add_expression_options(*each, arguments);
    add_problem_options(*each, arguments);
    add_reading_options(*each, arguments);
  }
}

/// Only the command that is `called` gets the long lists of options, since making them all slows every start.
void add_commands(CLI::App& app, Arguments& arguments, std::string_view called) {
  const std::string table_help = "A .csv, .dbf, .shp, .gpkg, .xlsx, .gdb, .zip or other table; - is standard input";

  CLI::App& query =
      *add_command(app, arguments, "query", "Filter, compute, join, summarise and sort a table", query_command)
           .footer(query_examples);
  query.add_option("FILE", arguments.files, table_help + ". Several are one table")->type_name("")->required();

  CLI::App& describe =
      add_command(app, arguments, "describe", "Show a table's columns, types and ranges", describe_command);
  single(describe, "FILE", "", table_help, arguments.file)->required();
  describe.footer("Example:\n  pql describe stands.shp");

  CLI::App& eval =
      *add_command(app, arguments, "eval", "Print the value of an expression", eval_command).footer(eval_examples);
  CLI::Option* expression = single(eval, "EXPR", "", "An expression, or @FILE", arguments.expression);
  eval.add_flag("--json", arguments.json, "Print the type, the value and the text as JSON");
  single(eval, "--batch", "FILE", "One expression a line, and one line of JSON for each; - is standard input",
         arguments.batch)
      ->excludes(expression);

  CLI::App& explain = add_command(app, arguments, "explain",
                                  "Show how an expression is grouped, and the value of each part", explain_command);
  single(explain, "EXPR", "", "An expression, or @FILE", arguments.expression)->required();
  CLI::Option* file = single(explain, "FILE", "", table_help, arguments.file);
  repeated(explain, "--where", "EXPR", "Take the values from the first row where it is true", arguments.query.where)
      ->needs(file);
  explain.footer(
      "Example: why was stand 7 not picked?\n  pql explain \"AGE ge 80 and SPECIES in 'SB,PJ'\" stands.csv --where "
      "\"ID = 7\"");

  CLI::App& functions =
      add_command(app, arguments, "functions", "List the operators and functions, or tell of one", functions_command);
  single(functions, "NAME", "", "A function or an operator", arguments.function);
  functions.add_flag("--markdown", arguments.markdown, "Print the whole reference as Markdown");
  functions.footer("Example:\n  pql functions lookuptable");

  CLI::App& problems =
      add_command(app, arguments, "problems", "List the problem codes, or tell of one", problems_command);
  single(problems, "CODE", "", "A code", arguments.function);
  problems.add_flag("--markdown", arguments.markdown, "Print the whole table as Markdown");

  CLI::App& repl = add_command(app, arguments, "repl", "Try expressions, on a table or alone", repl_command);
  single(repl, "FILE", "", "A table", arguments.file);
  repl.footer("Example:\n  pql repl stands.shp");

  CLI::App& model =
      *app.add_subcommand("model", "Check, explain, compare or plot a ForestModel file, or build its tracks")
           ->footer(model_examples);

  const auto extend = [&](std::initializer_list<CLI::App*> commands, void (*add)(CLI::App&, Arguments&)) {
    for (CLI::App* command : commands) {
      if (command->get_name() == called) add(*command, arguments);
    }
  };
  extend({&query}, add_query_options);
  extend({&query, &eval, &explain, &repl}, add_expression_options);
  extend({&query, &describe, &explain, &repl}, add_reading_options);
  extend({&query, &describe, &eval, &explain, &repl}, add_problem_options);
  extend({&model}, add_model_commands);
}

/// An operand that names a file may hold wildcards. One that is an expression is left alone, as `2*3` must be.
std::string operand_for(const CLI::Option& positional, const std::string& word) {
  if (positional.get_name() == "EXPR" || positional.get_name() == "NAME") return word;
  const std::vector<std::string> paths = expand_wildcards(word);
  if (paths.size() == 1) return paths.front();
  throw Error(ErrorKind::usage, fmt::format("{} matches {} files, and one is wanted", word, paths.size()),
              fmt::format("name one, such as {} or {}", paths[0], paths[1]));
}

void append_files(const std::vector<std::string>& operands, std::vector<std::string>& words) {
  if (operands.size() > 1) words.push_back(operands[0]);
  for (std::size_t i = 1; i < operands.size(); ++i) {
    const std::vector<std::string> paths = expand_wildcards(operands[i]);
    if (i > 1 && paths.size() == 1 && paths[0] != "-" && !file_exists(paths[0])) {
      throw Error(paths[0].find('.') == std::string::npos ? ErrorKind::usage : ErrorKind::data,
                  fmt::format("pql query did not expect {}, which is no option and no file", text::quoted(operands[i])),
                  "an expression with blanks goes in double quotes, so that the shell passes it whole");
    }
    words.insert(words.end(), paths.begin(), paths.end());
  }
}

/// Moves the words that are not options behind a `--`, since an expression may begin with `-`.
void separate_operands(const CLI::App& command, std::vector<std::string>& words, std::size_t first) {
  std::vector<std::string> operands{"--"};
  for (std::size_t i = first; i < words.size();) {
    const std::string word = words[i];
    if (word == "--") {
      operands.insert(operands.end(), words.begin() + static_cast<std::ptrdiff_t>(i + 1), words.end());
      words.resize(i);
      break;
    }
    const bool is_long = word.size() > 2 && word.starts_with("--") && is_letter(word[2]);
    const std::string name = is_long ? word.substr(0, word.find('=')) : word;
    const CLI::Option* option = name.size() > 1 && name[0] == '-' ? command.get_option_no_throw(name) : nullptr;
    const bool is_set_constant = std::ranges::any_of(
        words, [&](const std::string& other) { return is_long && other.starts_with(name.substr(2) + "="); });
    if (option != nullptr) {
      if (word == name + "=") words.insert(words.erase(words.begin() + static_cast<std::ptrdiff_t>(i)), {name, ""});
      i += words[i] == name && option->get_items_expected_max() > 0 ? 2U : 1U;
      if (i > words.size())
        throw Error(ErrorKind::usage, fmt::format("{} needs a value: {}", name, option->get_type_name()));
    } else if (is_long && !is_set_constant &&
               name.find_first_not_of("-abcdefghijklmnopqrstuvwxyz") == std::string::npos) {
      std::vector<std::string> names;
      for (const CLI::Option* known : command.get_options()) {
        if (!known->get_lnames().empty()) names.push_back("--" + known->get_lnames().front());
      }
      throw Error(ErrorKind::usage, fmt::format("pql {} has no option {}", command.get_name(), name),
                  text::suggestion(name, names, "options"));
    } else {
      operands.push_back(word);
      words.erase(words.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }
  const auto positionals = command.get_options([](const CLI::Option* option) { return option->get_positional(); });
  if (command.get_name() == "query") return append_files(operands, words);
  const std::size_t most = positionals.size();
  if (operands.size() > most + 1) {
    throw Error(ErrorKind::usage,
                fmt::format("pql {} did not expect {}", command.get_name(), text::quoted(operands[most + 1])),
                "an expression with blanks goes in double quotes, so that the shell passes it whole");
  }
  for (std::size_t i = 1; i < operands.size(); ++i) operands[i] = operand_for(*positionals[i - 1], operands[i]);
  if (operands.size() > 1) words.insert(words.end(), operands.begin(), operands.end());
}

/// The innermost command that the first words name, and how many words that took.
std::pair<const CLI::App*, std::size_t> named_command(const CLI::App& app, const std::vector<std::string>& words) {
  const CLI::App* command = &app;
  std::size_t used = 0;
  for (; used < words.size() && !words[used].starts_with('-') && !command->get_subcommands({}).empty(); ++used) {
    std::vector<std::string> names;
    for (const CLI::App* inner : command->get_subcommands({})) names.push_back(inner->get_name());
    if (!contains(names, words[used])) {
      throw Error(ErrorKind::usage, "there is no command " + text::quoted(words[used]),
                  text::suggestion(words[used], names, "commands"));
    }
    command = command->get_subcommand(words[used]);
  }
  return {command, used};
}

}  // namespace

Arguments parse_arguments(std::vector<std::string> words, Console& console) {
  Arguments arguments;
  CLI::App app("pql runs the Patchworks Query Language on tables and models.", "pql");
  app.set_version_flag("--version", fmt::format("pql {}", version()));
  app.get_formatter()->column_width(26);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.group("Commands");
  app.require_subcommand(0, 1);
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  add_commands(app, arguments, words.empty() ? "" : words.front());
  app.footer(main_examples);
  const auto [command, used] = named_command(app, words);
  if (command->get_subcommands({}).empty()) separate_operands(*command, words, used);
  const std::string called = fmt::to_string(fmt::join(std::span(words).first(used), " "));
  try {
    std::ranges::reverse(words);
    app.parse(words);
  } catch (const CLI::CallForVersion& call) {
    console.print(std::string(call.what()) + "\n");
    return {};
  } catch (const CLI::CallForHelp&) {
    console.print(app.help());
    return {};
  } catch (const CLI::Error& error) {
    throw Error(ErrorKind::usage, error.what(), fmt::format("see pql {}--help", used > 0 ? called + " " : ""));
  }
  if (arguments.command == nullptr) {
    std::vector<std::string> names;
    for (const CLI::App* inner : command->get_subcommands({})) names.push_back(inner->get_name());
    throw Error(ErrorKind::usage, "a command is needed: " + text::listed(names, "or"),
                fmt::format("pql {}--help shows examples", used > 0 ? called + " " : ""));
  }
  return arguments;
}

}  // namespace pql::cli
