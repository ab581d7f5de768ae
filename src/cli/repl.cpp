#include <fmt/format.h>

#include <set>

#include "cli/commands.h"
#include "cli/line_editor.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

constexpr std::string_view help =
    R"(Type an expression to see its value. Over a table, a condition shows how many rows pass.
  :explain EXPR    how it is grouped, and the value of each part
  :describe        the table's columns, types and ranges
  :functions NAME  one function, or all of them
  :set NAME=EXPR   define a constant
  :quit            leave; so does Ctrl-D
Tab completes names, the arrow keys recall lines, and Ctrl-C stops a long run.
)";

constexpr std::uint64_t rows_shown = 10;
constexpr std::size_t most_columns_shown = 8;

/// Thrown through a query to end it.
struct Interrupted {};

class Repl {
 public:
  Repl(const Arguments& arguments, Console& console)
      : console_(console), settings_(job_of(arguments, console).settings()) {
    const std::optional<std::string> file = arguments.operand(0);
    if (!file) return;
    if (file == "-")
      throw Error(ErrorKind::usage, "pql repl reads expressions from standard input, so the table must be a file");
    ReadOptions reading = settings_.reading;
    reading.on_warning = [this](const Diagnostic& warning) {
      if (warned_.insert(warning.message).second) console_.report(warning);
    };
    reading.on_progress = [this](double share) {
      if (InterruptWatch::was_interrupted()) throw Interrupted{};
      console_.show_progress(share);
    };
    table_.emplace(*file, reading);
  }

  /// Gives the exit status.
  int run() {
    if (!is_terminal(Stream::input)) {
      text::read_lines("-", [&](std::span<const std::string> lines) {
        return std::ranges::all_of(lines, [&](const std::string& line) { return take(std::string(trimmed(line))); });
      });
      return has_failed_ ? 1 : 0;
    }
    const std::optional<std::string> home = home_folder();
    const std::unique_ptr<LineEditor> editor = open_line_editor(completions(), home ? *home + "/.pql_history" : "");
    console_.print(
        fmt::format("pql {}{}. Tab completes names, :help tells more, Ctrl-D leaves.\n", version(),
                    table_ ? ", on a table of " + text::counted(table_->column_names().size(), "column") : ""));
    while (const std::optional<std::string> line = editor->read_line()) {
      if (!take(*line)) break;
    }
    return 0;
  }

 private:
  /// False when the line asks to leave.
  bool take(const std::string& line) {
    if (line == ":quit" || line == ":q" || is_bare_word(line, "quit") || is_bare_word(line, "exit")) return false;
    try {
      const InterruptWatch watch;
      console_.restart_clock();
      warned_.clear();
      if (!line.empty()) answer(line);
    } catch (const Error& error) {
      console_.report(error);
      has_failed_ = true;
    } catch (const Interrupted&) {
      console_.print("note: stopped\n");
    }
    return true;
  }

  std::vector<Completion> completions() const {
    std::vector<Completion> all;
    for (const std::string& name : table_ ? table_->column_names() : std::vector<std::string>())
      all.push_back({name, text::column_spelling(name)});
    for (const auto& constant : options_.constants) all.push_back({constant.first, constant.first});
    for (const FunctionInfo& info : functions()) {
      for (const std::string& name : info.names) {
        if (!info.is_operator || name.size() > 3) all.push_back({name, name + (info.is_operator ? " " : "(")});
      }
    }
    for (const std::string name : {":explain", ":describe", ":functions", ":set", ":help", ":quit"})
      all.push_back({name, name + " "});
    return all;
  }

  bool is_bare_word(const std::string& line, std::string_view word) const {
    return line == word && !options_.constants.contains(word) && !(table_ && contains(table_->column_names(), line));
  }

  void answer(const std::string& line) {
    const std::string command = line.substr(0, line.find(' '));
    const std::string rest(trimmed(std::string_view(line).substr(command.size())));
    if (command == ":help" || line == "?" || is_bare_word(line, "help")) {
      console_.print(rest.empty() ? std::string(help) : functions_text(rest));
    } else if (command == ":functions") {
      console_.print(functions_text(rest.substr(0, rest.find('('))));
    } else if (command == ":explain") {
      print_explanation(table_ ? table_->explain(rest, {}, options_) : explain(rest, {}, {}, options_), rest,
                        table_.has_value(), settings_.reading, console_);
    } else if (command == ":set") {
      set(rest);
    } else if (command == ":describe") {
      if (!table_) throw Error(ErrorKind::usage, "there is no table", "start with pql repl FILE");
      console_.print(table_->describe().render());
    } else if (command.starts_with(':')) {
      throw Error(ErrorKind::usage, "there is no command " + command, ":help lists them");
    } else if (table_) {
      show_on_table(expression_text(line), *table_);
    } else {
      console_.print(evaluate_alone(expression_text(line), settings_).literal() + "\n");
    }
  }

  void set(const std::string& definition) {
    Job job("repl");
    job.settings() = settings_;
    set_option(job, *std::ranges::find(option_table(), "set", &OptionInfo::name), definition);
    Options changed = job.load_definitions();
    for (const std::string& name : table_ ? table_->column_names() : std::vector<std::string>()) {
      if (changed.constants.contains(name))
        throw Error(ErrorKind::name, name + " is the name of a column", "give the constant another name");
    }
    options_ = std::move(changed);
  }

  void show_on_table(const std::string& source, Table& table) {
    const Explanation explanation = table.explain(source, {}, options_);
    const Explanation::Part& whole = explanation.parts.front();
    const std::vector<std::string> columns = columns_in(source, explanation, table);
    const Output screen{
        .write = [&](std::string_view text) { console_.print(text); }, .format = "table", .width = console_.width()};
    try {
      if (whole.type == Type::boolean()) {
        const std::uint64_t passed = count_rows(table, {source});
        const Query query{.where = {source}, .select = telling_columns(table, columns), .limit = rows_shown / 2};
        if (passed > 0) table.query(query, screen, options_);
        console_.print(fmt::format("{} of {} pass\n", passed, text::counted(count_rows(table, {}), "row")));
      } else {
        Query query{.select = columns, .limit = rows_shown};
        if (columns != std::vector{source}) {
          std::string name = "value";
          while (contains(table.column_names(), name) || options_.constants.contains(name)) name += '_';
          query.add = {{name, source}};
          query.select.push_back(name);
        }
        const std::uint64_t shown = table.query(query, screen, options_);
        console_.print(fmt::format("({}, on the first {})\n", whole.type.name(), text::counted(shown, "row")));
      }
    } catch (Error& error) {
      error.origin.clear();
      throw;
    }
  }

  /// The first few that the expression names.
  static std::vector<std::string> columns_in(std::string_view source, const Explanation& explanation,
                                             const Table& table) {
    std::vector<std::string> found;
    const std::vector<std::string> names = table.column_names();
    for (const Explanation::Part& part : explanation.parts) {
      const auto is_written_here = [&](const std::string& name) {
        return text::column_spelling(name) == source.substr(part.offset, part.length);
      };
      const auto name = std::ranges::find_if(names, is_written_here);
      if (name != names.end() && !contains(found, *name)) found.push_back(*name);
      if (found.size() == 4) break;
    }
    return found;
  }

  /// All of a narrow table. Of a wide one, the first column, which is usually an id, and those that are `named`.
  static std::vector<std::string> telling_columns(const Table& table, std::vector<std::string> named) {
    const std::vector<std::string> all = table.column_names();
    if (all.size() <= most_columns_shown) return {};
    if (!contains(named, all.front())) named.insert(named.begin(), all.front());
    return named;
  }

  std::uint64_t count_rows(Table& table, std::vector<std::string> where) const {
    const LookupTable count = table.collect({.where = std::move(where), .summaries = {{}}}, options_);
    return static_cast<std::uint64_t>(count.rows[0][0].as_number());
  }

  Console& console_;
  Job::Settings settings_;
  Options& options_ = settings_.expressions;
  std::optional<Table> table_;
  /// One line makes several queries, which would each repeat its warnings.
  std::set<std::string> warned_;
  bool has_failed_ = false;
};

}  // namespace

int repl_command(const Arguments& arguments, Console& console) { return Repl(arguments, console).run(); }

}  // namespace pql::cli
