// The text of a recipe, and its lines. This is the grammar that every later release must keep: see docs/recipes.md.
#pragma once

#include <functional>
#include <optional>

#include "core/problems/problem.h"
#include "pql/job.h"

namespace pql {

constexpr std::size_t max_recipe_bytes = std::size_t{4} << 20;
constexpr std::size_t max_recipe_lines = 10'000;
constexpr std::size_t max_sections = 500;

class RecipeText {
 public:
  /// The bytes may be UTF-8, UTF-16 or Windows-1252. Throws if they are too many, or no text.
  RecipeText(std::string path, std::string_view bytes);

  const std::string& path() const { return path_; }
  /// In UTF-8.
  std::string_view all() const { return text_; }
  std::size_t line_count() const { return line_starts_.size(); }
  /// From 1, and without its end.
  std::string_view line(std::size_t number) const;
  std::size_t offset_of(std::string_view part) const { return static_cast<std::size_t>(part.data() - text_.data()); }

  Location locate(std::size_t begin, std::size_t end) const;
  /// Makes these bytes the place of a problem, and their line its source.
  void point_at(Diagnostic& problem, std::size_t begin, std::size_t end) const;

 private:
  std::size_t line_at(std::size_t offset) const;

  std::string path_;
  std::string text_;
  std::vector<std::size_t> line_starts_;
};

/// A section's heading or an option, with the indented lines that continue it.
struct RecipeLine {
  /// Where a byte of the value stands in the recipe's text.
  std::size_t offset_of(std::size_t in_value) const;
  bool is_heading() const { return keyword.empty(); }

  std::size_t number = 0;
  /// The bytes of the keyword, or of the heading.
  std::size_t begin = 0;
  std::size_t end = 0;
  /// In lower case. For one that is misspelt, the one that was clearly meant.
  std::string keyword = {};
  /// Null for `from`, a heading, and a keyword that is not known.
  const OptionInfo* option = nullptr;
  /// Without comments, and with a blank between its lines. A heading's is the name.
  std::string value = {};
  /// For each of those lines, its start in the value and in the text.
  std::vector<std::pair<std::size_t, std::size_t>> pieces = {};
  /// Its mistake has been reported, and it is to be passed over.
  bool is_faulty = false;
};

/// The mistakes are given to `report` with their places.
std::vector<RecipeLine> read_recipe_lines(const RecipeText& text, const std::function<void(Error)>& report);

/// Without the quotes around it, if it has any. Within them, a quote is written twice.
std::string unquoted(std::string_view value);
/// The pieces between the separators that stand outside double quotes, without blanks around them.
std::vector<std::string_view> split_outside_quotes(std::string_view value, std::string_view separators);

}  // namespace pql
