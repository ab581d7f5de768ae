// Any text is either refused or gives the same on rows as in a batch.
#include "fuzzing.h"

namespace pql::test {
namespace {

const Schema schema{{"AGE", Type::integer()}, {"AU", Type::number()}, {"SP", Type::string()}, {"OLD", Type::boolean()}};
const std::vector<std::vector<Value>> rows{{80, 1.5, "SB", true},
                                           {Value(), Value(), Value(), Value()},
                                           {0, -0.0, "AGE + é", false},
                                           {INT32_MIN, 1e308, "", true}};

template <class ValueAt>
std::string outcome(ValueAt value_at) {
  std::string text;
  try {
    for (std::size_t row = 0; row < rows.size(); ++row) text += value_at(row).text() + "\n";
  } catch (const Error& error) {
    return std::to_string(error.row.value_or(-1)) + error.message;
  }
  return text;
}

void try_source(std::string_view source) {
  static const Options options{.tables = {{"t", std::make_shared<LookupTable>(LookupTable{schema, rows})}},
                               .limits = {.expression_bytes = 1 << 16, .string_bytes = 1 << 16, .regex_steps = 10'000}};
  Evaluator evaluator(source.starts_with('T') ? compile_template(source, schema, options)
                                              : compile(source, schema, options));
  Batch batch{rows.size(), {}};
  for (std::size_t column = 0; column < schema.size(); ++column) {
    const Value values[] = {rows[0][column], rows[1][column], rows[2][column], rows[3][column]};
    batch.columns.push_back(Column::of_values(schema[column].type, values));
  }
  const std::string by_row =
      outcome([&](std::size_t row) { return evaluator.evaluate(rows[row], static_cast<std::int64_t>(row)); });
  Column result;
  const std::string by_batch =
      outcome([&](std::size_t row) { return (row == 0 ? result = evaluator.evaluate(batch) : result).at(row); });
  require(by_row == by_batch, by_row, by_batch);
  explain(source, schema, rows[0], options);
}

}  // namespace
}  // namespace pql::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    pql::test::try_source({reinterpret_cast<const char*>(bytes), size});
  } catch (const pql::Error& error) {
    pql::test::require(!error.message.empty() && error.offset + error.length <= size, error.render(), "");
  }
  return 0;
}
