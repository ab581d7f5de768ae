// Parses the command line by the tables of commands and options.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cli/commands.h"
#include "cli/words.h"

namespace pql::cli {
namespace {

void add_option(CLI::App& app, const CommandInfo& command, const OptionInfo& info, Arguments& arguments) {
  const std::string name = (info.name == "output" ? "-o,--" : "--") + std::string(info.name);
  const auto take = [&arguments, &info](const std::string& argument) {
    std::vector<Arguments::Given>& all = arguments.options;
    const auto is_same = [&](const Arguments::Given& earlier) { return earlier.option == &info; };
    const auto is_then = [&](const Arguments::Given& earlier) {
      return info.is_step && earlier.option->name == "then";
    };
    const auto of_this_query = [&] { return std::find_if(all.rbegin(), all.rend(), is_then).base(); };
    if (info.repeat == OptionInfo::Repeat::last_counts)
      all.erase(std::remove_if(of_this_query(), all.end(), is_same), all.end());
    if (info.repeat == OptionInfo::Repeat::refused && std::any_of(of_this_query(), all.end(), is_same))
      throw Error(ErrorKind::usage, fmt::format("--{} is given twice", info.name), "give it once in each query");
    arguments.options.push_back({&info, argument});
  };
  CLI::Option* const option =
      info.kind == OptionInfo::Kind::flag
          ? app.add_flag_callback(
                name, [take] { take(""); }, info.help)
          : app.add_option_function<std::string>(name, take, info.help)->type_name(std::string(info.value_name));
  option->group(std::string(info.group))->required(command.needs_output && info.name == "output");
  // CLI11 refuses a repeat of any option that it does not hand over at once.
  if (info.repeat != OptionInfo::Repeat::refused || info.is_step) option->trigger_on_parse();
}

void add_operands(CLI::App& app, const CommandInfo& command, Arguments& arguments) {
  for (const auto& [name, help, is_required] : command.operands) {
    const auto take = [&arguments](const std::string& word) { arguments.operands.push_back(word); };
    CLI::Option* const operand =
        name.ends_with("...")
            ? app.add_option(std::string(name.substr(0, name.size() - 3)), arguments.operands, std::string(help))
            : app.add_option_function<std::string>(std::string(name), take, std::string(help));
    operand->type_name("")->required(is_required);
  }
}

/// Only the command that is called gets its options, since making them all slows every start.
void add_commands(CLI::App& program, Arguments& arguments, const std::vector<std::string>& words) {
  for (const CommandInfo& command : command_table().subspan(1)) {
    const std::size_t blank = command.name.find(' ');
    const bool is_inner = blank != std::string_view::npos;
    const std::string outer(command.name.substr(0, blank));
    const std::string name(command.name.substr(blank + 1));
    const bool is_within_call = !words.empty() && words[0] == outer;
    if (is_inner && !is_within_call) continue;
    CLI::App& app =
        *(is_inner ? program.get_subcommand(outer) : &program)->add_subcommand(name, std::string(command.help));
    if (!command.examples.empty()) app.footer(std::string(command.examples));
    if (command.run == nullptr || !is_within_call || (is_inner && (words.size() < 2 || words[1] != name))) continue;
    app.callback([&] { arguments.command = &command; });
    add_operands(app, command, arguments);
    for (const OptionInfo& info : option_table()) {
      if (info.is_for(command.name)) add_option(app, command, info, arguments);
    }
  }
}

/// It is looked for first, since it also says how to report a fault in the other words.
bool asks_for_json(const std::vector<std::string>& words) {
  std::string_view format;
  constexpr std::string_view with_value = "--diagnostics=";
  for (std::size_t i = 0; i < words.size() && words[i] != "--"; ++i) {
    if (words[i].starts_with(with_value)) format = std::string_view(words[i]).substr(with_value.size());
    if (i > 0 && words[i - 1] == "--diagnostics") format = words[i];
  }
  return format == "json";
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
    const bool may_name_layer = paths[0].find('#') != std::string::npos;
    if (i > 1 && paths.size() == 1 && paths[0] != "-" && !may_name_layer && !file_exists(paths[0])) {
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
    const auto sets_it = [&](const std::string& other) { return other.starts_with(name.substr(2) + "="); };
    if (option != nullptr) {
      if (word == name + "=") words.insert(words.erase(words.begin() + static_cast<std::ptrdiff_t>(i)), {name, ""});
      i += words[i] == name && option->get_items_expected_max() > 0 ? 2U : 1U;
      if (i > words.size())
        throw Error(ErrorKind::usage, fmt::format("{} needs a value: {}", name, option->get_type_name()));
    } else if (is_long && std::ranges::none_of(words, sets_it) &&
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
  console.writes_json = asks_for_json(words);
  CLI::App app(std::string(command_table()[0].help), "pql");
  app.set_version_flag("--version", fmt::format("pql {}", version()));
  app.add_flag_callback(
      "--manual", [] { throw CLI::CallForVersion(manual_page(), 0); }, "Print the manual page, in roff, and exit");
  app.get_formatter()->column_width(26);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.group("Commands");
  app.require_subcommand(0, 1);
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  add_commands(app, arguments, words);
  app.footer(std::string(command_table()[0].examples));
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
  if (const std::string format = arguments.value_of("diagnostics").value_or("text");
      format != "text" && format != "json")
    throw Error(ErrorKind::usage, "--diagnostics takes text or json, not " + text::quoted(format));
  console.writes_json = arguments.value_of("diagnostics") == "json";
  return arguments;
}

}  // namespace pql::cli
