#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "tree/context.h"
#include "tree/program.h"

namespace pql {

using Prepared = std::vector<std::shared_ptr<const void>>;

/// Makes the nodes of one program. What depends on constants alone is evaluated here, once; if that fails the node is
/// kept as it is, since only a part that runs may raise an error.
class Builder {
 public:
  /// `random_stream` sets this program's calls of `random()` apart from those of others.
  Builder(Program& program, std::uint64_t random_stream);

  const Scope& scope() const { return *program_.scope; }
  const Options& options() const { return scope().options(); }

  /// The contents of `value` are copied.
  const Node* constant(Datum value, Type type);
  const Node* column(std::size_t index);
  const Node* call(Operation operation, Type type, Nodes arguments, Prepared prepared = {},
                   Typing typing = Typing::fixed);
  /// Stands for a value that cannot be known, of one of these types, made from `operands`.
  const Node* unknown(const std::vector<Type>& types, Nodes operands = {});
  /// `kind` is `all` or `any`.
  const Node* logic(Node::Kind kind, Nodes conditions);
  const Node* choice(const Nodes& arguments);
  const Node* sequence(Nodes parts);

  std::uint32_t new_variable(Type type);
  Type variable_type(std::uint32_t variable) const { return program_.variables[variable]; }
  const Node* set_variable(std::uint32_t variable, const Node* value);
  const Node* get_variable(std::uint32_t variable, Typing typing = Typing::fixed);

  /// One evaluation with several uses: `first` must run before any use of `again`.
  struct Shared {
    const Node* first;
    const Node* again;
  };
  Shared share(const Node* node);

  /// Whether `convert` can: an integer becomes a number, also inside lists; an undecided column any single value; and
  /// a column of `Y` and `N` a boolean.
  static bool converts(const Node& node, Type type);
  const Node* convert(const Node* node, Type type);
  /// The one type that all of `nodes` convert to.
  static std::optional<Type> common_type(const Nodes& nodes);

  /// A number for each call that has none yet, which stays the same from run to run.
  std::uint64_t next_random_stream();

  /// At `span`. The same warning at a later place is folded into the first, whose fix then mends both.
  void warn(Diagnostic warning);
  /// A hint whose fix puts `text` in the place of a part of the source.
  Wording with_edit(Wording hint, std::string title, Span part, std::string text) const;
  /// An integer that has dropped a remainder gets this warning if it is ever converted to a number.
  void set_truncation(const Node* node, std::shared_ptr<const Truncation> warning);
  std::shared_ptr<const Truncation> truncation_of(const Node* node) const;
  void warn_if_truncated(const Node* node);
  void note_offset() { program_.varies_with_offset = true; }
  void note_use(const Node* node, TextUse use, std::span<const std::string_view> compared);
  void note_test(TextTest test) {
    if (is_in_string) test.span = span;
    if (silences_ == 0) program_.text_tests.push_back(std::move(test));
  }
  void note_extension(std::string what);
  /// Gives the node its `probe`.
  std::uint32_t add_probe(const Node* node);

  /// While one lives, warnings and notes are dropped.
  class Silence {
   public:
    explicit Silence(Builder& build) : build_(build) { ++build.silences_; }
    Silence(const Silence&) = delete;
    Silence& operator=(const Silence&) = delete;
    ~Silence() { --build_.silences_; }

   private:
    Builder& build_;
  };

  void finish(const Node* root);

  /// The source of the nodes that are being made.
  Span span;
  /// The nodes come from a string that was given to `eval`, so no edit of the source can mend them.
  bool is_in_string = false;
  /// The variables that `setVar` has named so far.
  std::map<std::string, std::uint32_t, std::less<>> named_variables;

 private:
  bool has_room_for_warnings() const;
  void add_warning(Diagnostic warning);
  Diagnostic warning_of(const Truncation& truncation) const;
  Diagnostic placed(Diagnostic warning) const;
  const Node* add(Node node);
  const Node* folded(Datum value, Type type, Typing typing = Typing::fixed);

  Program& program_;
  Context folding_;
  std::set<std::size_t> columns_;
  std::map<const Node*, std::shared_ptr<const Truncation>> truncations_;
  std::uint64_t random_stream_;
  int silences_ = 0;
  std::size_t places_warned_of_ = 0;
};

}  // namespace pql
