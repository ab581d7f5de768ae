// The quick ways of trimming, grouping and quoting, each against a plain one.
#include <fmt/format.h>

#include <numeric>

#include "query/summary/grouper.h"
#include "support/support.h"
#include "table/cell_buffer.h"
#include "table/dbf/padding.h"

namespace pql::test {
namespace {

std::string text_from(std::string_view alphabet, std::size_t length) {
  std::string text;
  while (text.size() < length) text += pick_from(alphabet);
  return text;
}

TEST(FastPaths, DbaseFieldsAreTrimmedAsOneCharacterAtATime) {
  check_property(400, [] {
    const std::size_t width = 1 + pick(70);
    const bool is_text = pick(2) == 0;
    const std::string_view alphabet = pick(2) == 0 ? std::string_view("   \0a!\xA0", 7) : "      a";
    const std::string records = text_from(alphabet, 3 * width + 64);
    const std::vector<std::uint32_t> starts{0, static_cast<std::uint32_t>(width),
                                            static_cast<std::uint32_t>(2 * width)};
    for (const InstructionSet set : supported_instruction_sets()) {
      std::uint32_t begins[3];
      std::uint32_t ends[3];
      trim_fields(set, records.data(), starts, width, is_text, begins, ends);
      for (std::size_t i = 0; i < starts.size(); ++i) {
        std::string plain;
        for (const char c : records.substr(starts[i], width)) {
          if (c == '\0' && is_text) break;
          if (!plain.empty() || (c != ' ' && c != '\0')) plain += c;
        }
        while (plain.ends_with(' ') || plain.ends_with('\0')) plain.pop_back();
        require_equal(plain, records.substr(begins[i], ends[i] - begins[i]),
                      fmt::format("width {} on {}", width, name_of(set)));
      }
    }
  });
}

TEST(FastPaths, RowsShareAGroupJustWhenTheirKeysAreEqual) {
  check_property(200, [] {
    // The texts differ in one byte or in their length, on both sides of the 8 and the 15 bytes that are packed.
    std::vector<std::string> texts(1 + pick(150));
    CellBuffer words;
    CellBuffer numbers;
    std::vector<std::string> plain_keys;
    for (std::string& text : texts) {
      text.assign(pick_from(std::array<std::size_t, 8>{0, 1, 7, 8, 9, 15, 16, 17}), 'a');
      if (!text.empty() && pick(2) == 0)
        text[pick(2) == 0 ? text.size() - 1 : pick(text.size())] = pick(2) == 0 ? '\0' : 'b';
      words.add_text(text);
      const std::size_t number = pick(4);
      number == 3 ? numbers.add_null() : numbers.add_number(std::array{0.0, -0.0, 1.5}[number]);
      plain_keys.push_back(std::to_string(std::max<std::size_t>(number, 1)) + text);
    }
    Arena arena;
    const Vector keys[] = {words.view(0, texts.size(), Stored::Kind::text, arena),
                           numbers.view(0, texts.size(), Stored::Kind::number, arena)};
    std::vector<std::uint32_t> rows(texts.size());
    std::iota(rows.begin(), rows.end(), 0);
    Groups groups({});
    Grouper grouper;
    const std::span<const std::uint32_t> found = grouper.find(groups, keys, {}, rows);
    std::map<std::string, std::size_t> plain;
    for (const std::uint32_t row : rows) {
      const std::size_t expected = plain.try_emplace(plain_keys[row], plain.size()).first->second;
      require_equal(std::to_string(expected), std::to_string(found[row]), fmt::format("row {}", row));
    }
  });
}

TEST(FastPaths, ACellIsQuotedJustWhenItNeedsToBe) {
  const Scratch scratch;
  check_property(150, [&] {
    const char delimiter = pick(2) == 0 ? ',' : '\t';
    const auto in_quotes = [](const std::string& text) {
      std::string quoted = "\"";
      for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
      return quoted + '"';
    };
    std::string input = "n,a\n";
    std::string expected = fmt::format("n{0}a{0}b\n", delimiter);
    for (std::size_t rows = 1 + pick(80); rows > 0; --rows) {
      std::string text = "x" + text_from("xyz;'", pick(pick(2) == 0 ? 9 : 80));
      if (pick(3) == 0) text[pick(text.size())] = pick_from(std::string_view(",\t\"\r\n"));
      const bool needs_quotes = text.find_first_of(std::string{delimiter, '"', '\r', '\n'}) != std::string::npos;
      input += "1," + in_quotes(text) + "\n";
      expected += fmt::format("1{0}{1}{0}{1}\n", delimiter, needs_quotes ? in_quotes(text) : text);
    }
    std::string written;
    Table(scratch.write("t.csv", input), {.delimiter = ','})
        .query({.add = {{"b", "a + ''"}}}, {.write = [&](std::string_view bytes) { written += bytes; },
                                            .format = delimiter == ',' ? "csv" : "tsv"});
    require_equal(expected, written, input);
  });
}

}  // namespace
}  // namespace pql::test
