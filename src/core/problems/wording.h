// The text of a message, in which options are held as options. So each host can spell them in its own way, and those
// that mend the problem become its fixes.
//
//   say("{} leaves it out", fix("Leave out the last row", option("skip-last", "1")))
#pragma once

#include <concepts>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pql/error.h"

namespace pql {

using Location = Diagnostic::Location;
using Fix = Diagnostic::Fix;

struct Wording {
  Wording() = default;
  Wording(std::string plain) : text(std::move(plain)) {}
  Wording(std::string_view plain) : text(plain) {}
  Wording(const char* plain) : text(plain) {}

  bool empty() const { return text.empty(); }
  Wording& operator+=(const Wording& more);
  friend Wording operator+(Wording first, const Wording& second) { return std::move(first += second); }

  /// With the options as the command spells them.
  std::string text;
  std::vector<Diagnostic::Mention> mentions;
  std::vector<Fix> fixes;
  /// For an origin: the line of a recipe that gave the option, or 0.
  std::size_t recipe_line = 0;
};

/// A flag, or an option that is only named.
Wording option(std::string_view name);
Wording option(std::string_view name, std::string_view value);
/// For one that takes `NAME=VALUE`.
Wording option(std::string_view name, std::string_view key, std::string_view value);
inline Wording type_option(std::string_view column, std::string_view type) { return option("type", column, type); }
/// Several that are given together.
Wording options(std::vector<OptionValue> values);
/// `pql query stands.csv -o copy.csv`.
Wording command(std::string_view name, std::string_view file = {}, std::vector<OptionValue> values = {});
/// Marks options as a fix. That is only for those which, added as they stand, give the right answer.
Wording fix(std::string title, Wording wording);
inline Wording fix_if(bool is_sure, std::string title, Wording wording) {
  return is_sure ? fix(std::move(title), std::move(wording)) : wording;
}
/// A hint that also carries a fix which edits a text.
Wording with_fix(Wording hint, Fix edits);
/// `did you mean A?`, or a list of the names. If one is clearly meant, `fix_for(name)` gives its fix.
Wording name_hint(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun,
                  const std::function<Fix(const std::string&)>& fix_for);
/// The same words, where pql cannot know that they give the right answer.
Wording without_fixes(Wording wording);

/// Puts the parts in the place of each `{}`.
Wording fill_in(std::string_view format, std::span<const Wording> parts);

inline Wording as_wording(Wording wording) { return wording; }
inline Wording as_wording(char letter) { return std::string(1, letter); }
inline Wording as_wording(std::integral auto number) { return std::to_string(number); }

template <class... Parts>
Wording say(std::string_view format, const Parts&... parts) {
  const Wording all[] = {as_wording(parts)...};
  return fill_in(format, all);
}

// A Diagnostic's texts are set through these, so that its mentions stay right.

void set_message(Diagnostic& diagnostic, Wording message);
/// The hint's fixes take the place of all that it had.
void set_hint(Diagnostic& diagnostic, Wording hint);
void set_context(Diagnostic& diagnostic, Wording context);
void set_origin(Diagnostic& diagnostic, Wording origin);
/// Notes which line of a recipe has raised it, unless that is known already or `line` is 0.
void set_recipe_line(Diagnostic& diagnostic, std::size_t line);
/// Takes that note off again. 0 if there is none.
std::size_t take_recipe_line(Diagnostic& diagnostic);
Wording message_of(const Diagnostic& diagnostic);
/// With the fixes.
Wording hint_of(const Diagnostic& diagnostic);
Wording context_of(const Diagnostic& diagnostic);
/// The option whose expression is at fault. Null when there is none.
const OptionValue* origin_option(const Diagnostic& diagnostic);

/// The words to add to a command.
std::vector<std::string> command_arguments(std::span<const OptionValue> values);
/// In quotes, if a shell needs them.
std::string shell_word(std::string_view value);

}  // namespace pql
