#include "functions/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <fmt/format.h>
#include <pcre2.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "functions/regex_dialect.h"

namespace pql {
namespace {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// What PCRE2 needs for matching, made once for each evaluator.
struct Scratch {
  Scratch(const Limits& limits, std::size_t groups)
      : data(pcre2_match_data_create(static_cast<std::uint32_t>(groups + 1), nullptr), pcre2_match_data_free) {
    if (!data || !settings) throw std::bad_alloc();
    pcre2_set_match_limit(settings.get(), limits.regex_steps);
    pcre2_set_heap_limit(settings.get(), most_memory >> 10);
    pcre2_jit_stack_assign(settings.get(), nullptr, stack.get());
  }

  static constexpr std::uint32_t most_memory = 16 << 20;

  Owned<pcre2_match_data> data;
  Owned<pcre2_match_context> settings{pcre2_match_context_create(nullptr), pcre2_match_context_free};
  Owned<pcre2_jit_stack> stack{pcre2_jit_stack_create(32 << 10, most_memory, nullptr), pcre2_jit_stack_free};
};

Scratch& scratch_for(Context& context, std::size_t groups) {
  const auto* scratch = static_cast<const Scratch*>(context.regex_scratch.get());
  if (scratch == nullptr || pcre2_get_ovector_count(scratch->data.get()) <= groups) {
    context.regex_scratch = std::make_shared<Scratch>(context.limits, std::max<std::size_t>(groups, 15));
  }
  return *static_cast<Scratch*>(context.regex_scratch.get());
}

PCRE2_SPTR units(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()); }

std::string error_text(int code) {
  PCRE2_UCHAR text[256] = {};
  pcre2_get_error_message(code, text, sizeof text);
  return reinterpret_cast<const char*>(text);
}

}  // namespace

std::string_view Match::group(std::size_t number) const {
  const std::size_t begin = bounds_[2 * number];
  return begin == PCRE2_UNSET ? std::string_view() : text_.substr(begin, bounds_[2 * number + 1] - begin);
}

Regex::Regex(std::string_view pattern, bool whole) : pattern_(pattern) {
  const std::string translated = translate_java_regex(pattern);
  const Owned<pcre2_compile_context> settings(pcre2_compile_context_create(nullptr), pcre2_compile_context_free);
  pcre2_set_newline(settings.get(), PCRE2_NEWLINE_ANY);
  const auto compile = [&](std::string_view source) {
    int fault = 0;
    PCRE2_SIZE position = 0;
    pcre2_code* code = pcre2_compile(units(source), source.size(), PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &fault,
                                     &position, settings.get());
    if (code == nullptr) fail_on_regex(pattern, error_text(fault));
    code_ = std::shared_ptr<pcre2_code>(code, pcre2_code_free);
    return code;
  };
  // The pattern is compiled alone first, so that a stray ) cannot pair with the bracket put around it.
  pcre2_code* code = compile(translated);
  if (whole) code = compile("\\A(?:" + translated + ")\\z");
  is_compiled_to_machine_code_ = pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) == 0;
  std::uint32_t groups = 0;
  pcre2_pattern_info(code, PCRE2_INFO_CAPTURECOUNT, &groups);
  groups_ = groups;
}

std::optional<Match> Regex::find(Context& context, std::string_view text, std::size_t from) const {
  const Scratch& scratch = scratch_for(context, groups_);
  const auto match = is_compiled_to_machine_code_ ? pcre2_jit_match : pcre2_match;
  const int result = match(static_cast<const pcre2_code*>(code_.get()), units(text), text.size(), from,
                           PCRE2_NO_UTF_CHECK, scratch.data.get(), scratch.settings.get());
  if (result == PCRE2_ERROR_NOMATCH) return {};
  if (result < 0) {
    throw Error(ErrorKind::limit,
                fmt::format("matching {} against {} passes the limit on the effort of one regular-expression match",
                            brief_literal(pattern_), brief_literal(text)),
                "a repeat inside a repeat, such as (a+)+, can try endless combinations; simplify it");
  }
  std::size_t* bounds = pcre2_get_ovector_pointer(scratch.data.get());
  std::fill(bounds + 2 * static_cast<std::size_t>(result), bounds + 2 * (groups_ + 1), PCRE2_UNSET);
  return Match(text, bounds);
}

std::size_t Regex::checked_group(std::int64_t number) const {
  if (number < 0 || static_cast<std::size_t>(number) > groups_) {
    fail(fmt::format("there is no group {} in {}, which has {}", number, brief_literal(pattern_),
                     counted(groups_, "group")),
         "a group is a part of the pattern in parentheses; group 0 is the whole match");
  }
  return static_cast<std::size_t>(number);
}

std::size_t Regex::named_group(std::string_view name) const {
  const int number =
      pcre2_substring_number_from_name(static_cast<const pcre2_code*>(code_.get()), units(std::string(name)));
  if (number < 0) fail(fmt::format("there is no group named {} in {}", brief_literal(name), brief_literal(pattern_)));
  return static_cast<std::size_t>(number);
}

std::size_t Regex::after_character(std::string_view text, std::size_t position) {
  return position + std::max<std::size_t>(first_characters(text.substr(position), 1).size(), 1);
}

}  // namespace pql
