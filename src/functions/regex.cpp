#include "functions/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <fmt/format.h>
#include <pcre2.h>

#include <mutex>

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
  explicit Scratch(std::size_t groups)
      : data(pcre2_match_data_create(static_cast<std::uint32_t>(groups + 1), nullptr), pcre2_match_data_free) {
    if (!data || !settings) throw std::bad_alloc();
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
    context.regex_scratch = std::make_shared<Scratch>(std::max<std::size_t>(groups, 15));
  }
  return *static_cast<Scratch*>(context.regex_scratch.get());
}

PCRE2_SPTR units(std::string_view text) { return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data()); }

std::string error_text(int code) {
  PCRE2_UCHAR text[256] = {};
  pcre2_get_error_message(code, text, sizeof text);
  return reinterpret_cast<const char*>(text);
}

class Code {
 public:
  /// `pattern` is the user's, for a message.
  Code(std::string_view source, std::string_view pattern, bool as_machine_code = true) {
    const Owned<pcre2_compile_context> settings(pcre2_compile_context_create(nullptr), pcre2_compile_context_free);
    // With any other setting, no match could start between a carriage return and a line feed.
    pcre2_set_newline(settings.get(), PCRE2_NEWLINE_LF);
    int fault = 0;
    PCRE2_SIZE position = 0;
    code_.reset(pcre2_compile(units(source), source.size(), PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &fault, &position,
                              settings.get()));
    if (!code_) fail_on_regex(pattern, error_text(fault));
    is_machine_code_ = as_machine_code && pcre2_jit_compile(code_.get(), PCRE2_JIT_COMPLETE) == 0;
  }

  const pcre2_code* get() const { return code_.get(); }

  int match(const Scratch& scratch, std::string_view text, std::size_t from, std::uint64_t steps) const {
    pcre2_set_match_limit(scratch.settings.get(),
                          static_cast<std::uint32_t>(std::min<std::uint64_t>(steps, UINT32_MAX)));
    const auto run = is_machine_code_ ? pcre2_jit_match : pcre2_match;
    return run(code_.get(), units(text), text.size(), from, PCRE2_NO_UTF_CHECK, scratch.data.get(),
               scratch.settings.get());
  }

 private:
  Owned<pcre2_code> code_{nullptr, pcre2_code_free};
  bool is_machine_code_ = false;
};

}  // namespace

/// PCRE2 counts its steps anew at each position that it tries. So each position first gets only its share of the limit.
/// If one needs more, the search runs again as a single attempt that skips ahead by itself, and so has a single count.
class Regex::Search {
 public:
  Search(std::string source, std::string_view pattern, bool whole)
      : source_(std::move(source)), is_whole_(whole), code_(whole ? "\\A(?:" + source_ + ")\\z" : source_, pattern) {}

  const pcre2_code* code() const { return code_.get(); }

  int match(const Scratch& scratch, std::string_view text, std::size_t from, std::uint64_t steps,
            std::string_view pattern) const {
    if (is_whole_) return code_.match(scratch, text, from, steps);
    constexpr std::uint64_t least_share = 100;
    // An ordinary pattern such as \w+\d takes n * n / 2 steps to fail on n letters.
    constexpr std::uint64_t attempts_in_a_search = 5;
    const std::uint64_t positions = text.size() - from + 1;
    const int result = code_.match(scratch, text, from, std::min(steps, std::max(steps / positions, least_share)));
    if (result != PCRE2_ERROR_MATCHLIMIT) return result;
    return single_attempt(pattern).match(scratch, text, from, attempts_in_a_search * steps + positions);
  }

 private:
  const Code& single_attempt(std::string_view pattern) const {
    const std::lock_guard lock(mutex_);
    if (!single_attempt_) single_attempt_ = std::make_unique<const Code>("\\G(?s:.*?)\\K(?:" + source_ + ")", pattern);
    return *single_attempt_;
  }

  std::string source_;
  bool is_whole_;
  Code code_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const Code> single_attempt_;
};

std::string_view Match::group(std::size_t number) const {
  const std::size_t begin = bounds_[2 * number];
  return begin == PCRE2_UNSET ? std::string_view() : text_.substr(begin, bounds_[2 * number + 1] - begin);
}

Regex::Regex(std::string_view pattern, bool whole) : pattern_(pattern) {
  const std::string translated = translate_java_regex(pattern);
  // The pattern is compiled alone first, so that a stray ) cannot pair with the bracket put around it.
  if (whole) std::ignore = Code(translated, pattern, false);
  search_ = std::make_shared<const Search>(translated, pattern, whole);
  if (pattern.find("\\G") != std::string_view::npos)
    later_search_ = std::make_shared<const Search>("(?!\\G)(?:" + translated + ")", pattern, whole);
  std::uint32_t groups = 0;
  pcre2_pattern_info(search_->code(), PCRE2_INFO_CAPTURECOUNT, &groups);
  groups_ = groups;
}

std::optional<Match> Regex::run(const Search& search, Context& context, std::string_view text, std::size_t from) const {
  const Scratch& scratch = scratch_for(context, groups_);
  const int result = search.match(scratch, text, from, context.limits.regex_steps, pattern_);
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
  const int number = pcre2_substring_number_from_name(search_->code(), units(std::string(name)));
  if (number < 0) fail(fmt::format("there is no group named {} in {}", brief_literal(name), brief_literal(pattern_)));
  return static_cast<std::size_t>(number);
}

std::optional<Match> Regex::find_after_empty_match(Context& context, std::string_view text, std::size_t end) const {
  if (end == text.size()) return {};
  // The search goes on after one more character, but \G stays at the end of the match.
  if (later_search_) return run(*later_search_, context, text, end);
  return find(context, text, end + first_characters(text.substr(end), 1).size());
}

}  // namespace pql
