// Java's regular expressions, run by PCRE2.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tree/context.h"

namespace pql {

/// Valid until the next search with the same context.
class Match {
 public:
  Match(std::string_view text, const std::size_t* bounds) : text_(text), bounds_(bounds) {}

  std::size_t begin() const { return bounds_[0]; }
  std::size_t end() const { return bounds_[1]; }
  /// Group 0 is the whole match. A group that took no part is empty.
  std::string_view group(std::size_t number) const;

 private:
  std::string_view text_;
  const std::size_t* bounds_;
};

class Regex {
 public:
  /// Throws an evaluation error for a faulty pattern.
  explicit Regex(std::string_view pattern) : Regex(pattern, false) {}

  /// The first match that starts at or after byte `from`. Too much effort is a `limit` error.
  std::optional<Match> find(Context& context, std::string_view text, std::size_t from = 0) const {
    return run(*search_, context, text, from);
  }

  /// Each match in turn, as Java's `Matcher.find` gives them.
  template <class Visit>
  void for_each_match(Context& context, std::string_view text, Visit visit) const {
    for (std::optional<Match> match = find(context, text); match;) {
      const std::size_t end = match->end();
      const bool is_empty = end == match->begin();
      visit(*match);
      match = is_empty ? find_after_empty_match(context, text, end) : find(context, text, end);
    }
  }

  /// Throws an evaluation error unless the pattern has this group.
  std::size_t checked_group(std::int64_t number) const;
  std::size_t named_group(std::string_view name) const;
  std::size_t groups() const { return groups_; }

 protected:
  Regex(std::string_view pattern, bool whole);

 private:
  class Search;

  std::optional<Match> run(const Search& search, Context& context, std::string_view text, std::size_t from) const;
  std::optional<Match> find_after_empty_match(Context& context, std::string_view text, std::size_t end) const;

  std::string pattern_;
  std::shared_ptr<const Search> search_;
  /// For a pattern with `\G`: the same, but it does not match where it starts.
  std::shared_ptr<const Search> later_search_;
  std::size_t groups_ = 0;
};

/// Matches only a whole text.
class WholeRegex : public Regex {
 public:
  explicit WholeRegex(std::string_view pattern) : Regex(pattern, true) {}
};

}  // namespace pql
