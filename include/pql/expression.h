#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pql/batch.h"
#include "pql/detail/formula_entry.h"
#include "pql/error.h"
#include "pql/options.h"
#include "pql/type.h"
#include "pql/value.h"

namespace pql {

struct Program;

/// A checked expression. It is immutable and cheap to copy, and threads may share it.
class Expression {
 public:
  Type type() const;
  const std::string& source() const;
  /// The positions in the schema of the columns that it reads, ascending.
  const std::vector<std::size_t>& columns() const;
  /// Whether its value may depend on the row's position, as with `row()` and `random()`.
  bool uses_position() const;
  /// What is legal but rarely meant.
  const std::vector<Diagnostic>& warnings() const;

 private:
  friend struct detail::Access;
  explicit Expression(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

  std::shared_ptr<const Program> program_;
};

/// Parses and checks `source`, or throws an Error.
Expression compile(std::string_view source, const Schema& schema = {}, const Options& options = {});

/// As `compile`, for text in which each `<% expression %>` is replaced by its value.
Expression compile_template(std::string_view text, const Schema& schema = {}, const Options& options = {});

/// Evaluates one expression. It holds the scratch space, so each thread needs its own.
class Evaluator {
 public:
  explicit Evaluator(const Expression& expression);
  Evaluator(Evaluator&&) noexcept;
  Evaluator& operator=(Evaluator&&) noexcept;
  ~Evaluator();

  /// `row` has a value for each field of the schema. `position` is what `row()` gives.
  Value evaluate(std::span<const Value> row = {}, std::int64_t position = 0) {
    const detail::Datum quick = formula_(row);
    if (!quick.is_missing()) [[likely]]
      return Value(quick);
    Value plain = evaluate_plainly(row, position);
    return static_cast<Value&&>(plain);  // moved, so that the result's own address is not taken
  }
  /// The same values for many rows at once. An Error is that of the first row that fails.
  Column evaluate(const Batch& batch);

 private:
  Value evaluate_plainly(std::span<const Value> row, std::int64_t position);

  struct State;
  std::unique_ptr<State> state_;
  detail::FormulaEntry formula_;
};

/// How an expression is grouped, and what each part of it gives on one row.
struct Explanation {
  struct Part {
    /// 0 for the whole expression, 1 for its operands, and so on. A part comes before its operands.
    int depth = 0;
    /// The part's bytes in the source.
    std::size_t offset = 0;
    std::size_t length = 0;
    Type type = Type::string();
    /// Empty when the part was skipped or failed, or when there was no row.
    std::optional<Value> value;
  };

  /// The text that `pql explain` prints, without the warnings and the failure.
  std::string render(std::string_view source, bool is_of_table = false) const;

  std::string parenthesised;
  std::vector<Part> parts;
  std::vector<Diagnostic> warnings;
  /// The evaluation error, if there was one. The parts evaluated before it have their values.
  std::optional<Diagnostic> failure;
  /// For a table, the line or record that gave the values; empty when no row passed.
  std::string place;
};

/// Throws an Error when `source` does not compile.
Explanation explain(std::string_view source, const Schema& schema = {}, std::span<const Value> row = {},
                    const Options& options = {});

}  // namespace pql
