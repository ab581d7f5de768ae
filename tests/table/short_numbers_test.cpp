#include "table/text/short_numbers.h"

#include <fmt/format.h>

#include <cmath>

#include "support/support.h"
#include "table/typing/cell.h"
#include "table/typing/cell_buffer.h"

namespace pql::test {
namespace {

std::string generate_cell() {
  const std::string_view alphabet = pick(4) == 0 ? "0123456789..,,--+ e/:\xB0" : "001234567899.";
  std::string text = pick(4) == 0 ? "-" : "";
  for (std::size_t length = pick(pick(2) == 0 ? 10 : 19); length > 0; --length) text += pick_from(alphabet);
  return text;
}

TEST(ShortNumbers, WhateverTheKernelsParseIsWhatThePlainParserGives) {
  std::size_t parsed = 0;
  check_property(150, [&] {
    CellBuffer cells;
    for (std::size_t count = 1 + pick(100); count > 0; --count) cells.add_text(generate_cell());
    Arena arena;
    const Spans texts = cells.view(0, cells.size(), Stored::Kind::text, arena).spans;
    const char mark = pick(4) == 0 ? ',' : '.';
    for (const InstructionSet set : supported_instruction_sets()) {
      std::vector<double> numbers(padded(cells.size()));
      std::vector<std::int32_t> integers(padded(cells.size()));
      ParsedGroup as_numbers[2];
      ParsedGroup as_integers[2];
      parse_short_numbers(set, texts, cells.size(), mark, numbers.data(), as_numbers);
      parse_short_integers(set, texts, cells.size(), integers.data(), as_integers);
      for (std::size_t row = 0; row < cells.size(); ++row) {
        const std::string_view text = texts[row];
        const Cell cell = classify(text, {.decimal = mark});
        const std::string context = fmt::format("'{}' on {}", text, name_of(set));
        const ParsedGroup& group = as_numbers[row / 64];
        require_equal(fmt::format("{}", text.empty()), fmt::format("{}", test_bit(&group.empty, row % 64)), context);
        if (test_bit(&group.parsed, row % 64)) {
          const CellKind kind = !test_bit(&group.marked, row % 64) ? CellKind::integer
                                : mark == ','                      ? CellKind::comma
                                                                   : CellKind::point;
          require_equal(fmt::format("{} {}", static_cast<int>(cell.kind), cell.value),
                        fmt::format("{} {}", static_cast<int>(kind), numbers[row]), context);
          ++parsed;
        }
        if (test_bit(&as_integers[row / 64].parsed, row % 64)) {
          require_equal(fmt::format("{} {}", cell.kind == CellKind::integer, std::lround(cell.value)),
                        fmt::format("true {}", integers[row]), context);
        }
      }
    }
  });
  EXPECT_GT(parsed, 1000U);
}

}  // namespace
}  // namespace pql::test
