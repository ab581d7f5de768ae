// The row evaluator is the reference. Every faster way must give its values, its missing values and its first error.
#include <fmt/format.h>

#include "api/columns.h"
#include "core/access.h"
#include "eval/formula.h"
#include "eval/row_evaluator.h"
#include "functions/regex.h"
#include "support/generators.h"
#include "support/support.h"

namespace pql::test {
namespace {

using Rows = std::vector<std::vector<Value>>;

constexpr std::int64_t first_row = 1000;

std::string outcome(const std::function<Value(std::size_t)>& value_at, std::size_t rows) {
  std::string text;
  try {
    for (std::size_t row = 0; row < rows; ++row) text += shown(value_at(row)) + "; ";
  } catch (const Error& error) {
    return fmt::format("row {}: {} at {}+{}", error.row.value_or(-1), error.message, error.offset, error.length);
  }
  return text;
}

std::string by_reference(const Program& program, const Rows& rows) {
  Context context(program.scope->options());
  const auto value_at = [&](std::size_t row) {
    context.start_row(first_row + static_cast<std::int64_t>(row));
    return Access::value(evaluate_row(program, load_row(program, rows[row], context.arena), context), program.type());
  };
  return outcome(value_at, rows.size());
}

Batch as_batch(const Rows& rows) {
  Batch batch{rows.size(), {}, first_row};
  for (std::size_t column = 0; column < generated_schema().size(); ++column) {
    std::vector<Value> values;
    for (const std::vector<Value>& row : rows) values.push_back(row[column]);
    batch.columns.push_back(Column::of_values(generated_schema()[column].type, values));
  }
  return batch;
}

TEST(Evaluators, BatchesAgreeWithRowsOnEveryInstructionSet) {
  check_property(1500, [] {
    const std::string source = generate_expression();
    const auto program = Access::program(compile(source, generated_schema(), generated_options()));
    const Rows rows = generate_rows(1 + pick(140));
    const Batch batch = as_batch(rows);
    const std::string expected = by_reference(*program, rows);
    for (const InstructionSet set : supported_instruction_sets()) {
      const std::size_t window = pick_from(std::array<std::size_t, 6>{200, 1, 3, 63, 64, 65});
      BatchEvaluator evaluator(program, set);
      Column result;
      const auto value_at = [&](std::size_t row) {
        return (row == 0 ? result = evaluate_batch(*program, evaluator, batch, window) : result).at(row);
      };
      require_equal(expected, outcome(value_at, rows.size()),
                    fmt::format("{} on {} in windows of {}", source, name_of(set), window));
    }
  });
}

TEST(Evaluators, RememberedTextsBelongToTheirOwnCallAndNumber) {
  const Schema schema{{"N", Type::integer()}};
  const auto program = Access::program(compile("ageclass(N, 20) + ' ' + ageclass(N, 7)", schema));
  // Each number comes twice, and there are more of them than are remembered.
  Rows rows;
  std::vector<Value> numbers;
  for (int i = 0; i < 6000; ++i) {
    numbers.push_back(i % 11 == 0 ? Value::missing(Type::integer()) : Value(i % 3000));
    rows.push_back({numbers.back()});
  }
  BatchEvaluator evaluator(program, supported_instruction_sets().front());
  const Batch batch{rows.size(), {Column::of_values(Type::integer(), numbers)}, first_row};
  const Column result = evaluate_batch(*program, evaluator, batch, 100);
  EXPECT_EQ(outcome([&](std::size_t row) { return result.at(row); }, rows.size()), by_reference(*program, rows));
}

TEST(Evaluators, RememberedTextsServeAsArgumentsOnSomeOfTheRows) {
  const Schema schema{{"N", Type::integer()}};
  Rows rows;
  std::vector<Value> numbers;
  for (int i = 0; i < 1000; ++i) {
    numbers.push_back(i % 11 == 0 ? Value::missing(Type::integer()) : Value(i % 70));
    rows.push_back({numbers.back()});
  }
  const Batch batch{rows.size(), {Column::of_values(Type::integer(), numbers)}, first_row};
  for (const char* source :
       {"ageclass(N, 20)", "N % 3 = 0 and ageclass(N, 20) = '20-39'", "ageclass(N, 20) in '0-19,60-79'",
        "if(N > 30, ageclass(N, 20), 'young') + ageclass(N / 2.0, 5)", "isnull(ageclass(N, 20))"}) {
    const auto program = Access::program(compile(source, schema));
    BatchEvaluator evaluator(program);
    const Column result = evaluate_batch(*program, evaluator, batch, 100);
    EXPECT_EQ(outcome([&](std::size_t row) { return result.at(row); }, rows.size()), by_reference(*program, rows))
        << source;
  }
}

TEST(Evaluators, ThePublicRowEvaluatorAgreesWithThePlainOne) {
  check_property(3000, [] {
    const std::string source = generate_expression(pick(4) != 3);
    const Expression expression = compile(source, generated_schema(), generated_options());
    Evaluator evaluator(expression);
    const Rows rows = generate_rows(12);
    const auto value_at = [&](std::size_t row) {
      return evaluator.evaluate(rows[row], first_row + static_cast<std::int64_t>(row));
    };
    require_equal(by_reference(*Access::program(expression), rows), outcome(value_at, rows.size()), source);
  });
}

TEST(Evaluators, AFormulaTakesManyRowsAndAgreesWithThePlainEvaluator) {
  struct Share {
    std::size_t taken = 0;
    std::size_t rows = 0;
  };
  Share of_numbers;
  Share of_strings;
  check_property(3000, [&] {
    const bool has_strings = pick(3) == 2;
    const char* const on_strings[] = {"S = 'Érable'", "'PJ' != T", "S in 'SB,PJ,,Érable'",
                                      "T in 'SB,a long species name'"};
    std::string source = generate_expression(true);
    if (has_strings) source = fmt::format("if({0}, {1}, {1})", pick_from(on_strings), source);
    const auto program = Access::program(compile(source, generated_schema(), generated_options()));
    Context context(program->scope->options());
    Formula formula = Formula::of(*program, context);
    for (const std::vector<Value>& row : generate_rows(12)) {
      const Datum quick = formula.entry()(row);
      Share& share = has_strings ? of_strings : of_numbers;
      ++share.rows;
      if (quick.is_missing()) continue;
      ++share.taken;
      require_equal(by_reference(*program, {row}), shown(Access::value(quick, program->type())) + "; ", source);
    }
  });
  // The rows are full of missing values, NaNs and overflows, which a formula hands back.
  EXPECT_GT(of_numbers.taken, of_numbers.rows / 2);
  EXPECT_GT(of_strings.taken, of_strings.rows / 3);
}

TEST(Evaluators, ConstantsFoldToWhatColumnsGive) {
  check_property(1000, [] {
    const std::string source = generate_expression();
    if (mentions(source, "column")) return;  // these functions see columns only
    const Rows rows = generate_rows(1);
    Options options = generated_options();
    for (std::size_t i = 0; i < rows[0].size(); ++i) {
      const Field& field = generated_schema()[i];
      options.constants[field.name] = rows[0][i].is_missing() ? Value::missing(field.type) : rows[0][i];
    }
    const auto value_of = [](const Expression& expression, std::span<const Value> row) {
      try {
        return shown(Evaluator(expression).evaluate(row));
      } catch (const Error& error) {
        return error.message.substr(0, error.message.find(", at character"));
      }
    };
    require_equal(value_of(compile(source, generated_schema(), generated_options()), rows[0]),
                  value_of(compile(source, {}, options), {}), source);
  });
}

TEST(Evaluators, TheGeneratorKnowsEveryFunction) {
  const std::string vocabulary = generator_vocabulary();
  std::set<std::string_view> words;
  Context context{Options()};
  Regex(R"('[^']*'|@.|\w+\(?|[<>=!]+|\S)").for_each_match(context, vocabulary, [&](const Match& match) {
    words.insert(match.group(0));
  });
  for (const FunctionInfo& info : functions()) {
    if (info.summary.starts_with("Not available") || info.names[0] == "area" || info.family == "Models")
      continue;  // they need more than a row
    EXPECT_TRUE(words.contains(info.names[0] + (info.is_operator ? "" : "("))) << info.names[0];
  }
}

}  // namespace
}  // namespace pql::test
