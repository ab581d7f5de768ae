#include "model/xml/ignore_comments.h"

#include "core/text.h"
#include "pql/problems.h"

namespace pql {

std::optional<IgnoreComment> read_ignore_comment(std::string_view text, SourceLocation place, Problems& problems) {
  constexpr std::string_view mark = "pql:";
  if (!same_word(trimmed(text).substr(0, mark.size()), mark)) return {};
  std::string words(trimmed(text).substr(mark.size()));
  std::ranges::replace_if(words, is_blank, ',');
  std::vector<std::string_view> codes = split_at(words, ',');
  std::erase(codes, "");
  if (codes.size() < 2 || !same_word(codes[0], "ignore")) {
    problems.warn(place, Problem("bad-ignore-comment", "pql does not understand this comment",
                                 "write <!-- pql: ignore CODE, CODE -->"));
    return {};
  }
  IgnoreComment comment{place, {}};
  for (const std::string_view code : std::span(codes).subspan(1)) {
    try {
      comment.codes.emplace_back(problem_info(code).code);
    } catch (const Error& unknown) {
      problems.warn(place, Problem("bad-ignore-comment", unknown.message, hint_of(unknown)).with("name", code));
    }
  }
  return comment;
}

void ignore_in_element(const std::string& code, const XmlElement& element, Problems& problems) {
  for (const XmlElement& child : element.children) ignore_in_element(code, child, problems);
  problems.ignore(code, element.place, element.last_offset);
}

}  // namespace pql
