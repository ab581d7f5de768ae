// The quick ways of trimming, grouping and quoting, each against a plain one.
#include <fmt/format.h>

#include "query/summary/grouper.h"
#include "support/support.h"
#include "table/formats/dbf/padding.h"
#include "table/typing/cell_buffer.h"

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

/// Texts that differ in one byte or in their length, on both sides of the 8 and the 15 bytes that are packed.
std::string key_text(std::size_t longest) {
  std::string text(std::min(pick_from(std::array<std::size_t, 9>{0, 1, 6, 7, 8, 9, 15, 16, 17}), longest),
                   pick(8) == 0 ? '\xFF' : 'a');
  if (!text.empty() && pick(2) == 0)
    text[pick(2) == 0 ? text.size() - 1 : pick(text.size())] = pick_from(std::string_view("\0\7\10b", 4));
  return text;
}

/// A key column in one of the layouts. What tells its rows apart is added to `plain_keys`.
Vector key_column(Type type, std::span<const std::string> texts, std::vector<std::string>& plain_keys,
                  CellBuffer& cells, Arena& arena) {
  for (std::string& plain : plain_keys) {
    const std::size_t number = pick(5);
    std::string spelled = std::to_string(std::max<std::size_t>(number, 1));
    if (number == 4) {
      cells.add_null();
    } else if (type == Type::string()) {
      const std::string text = pick_from(texts);
      cells.add_text(text);
      spelled = "'" + text;
    } else if (type == Type::integer()) {
      cells.add_whole(std::array{0, 0, -1, INT32_MIN}[number]);
    } else {
      cells.add_number(std::array{0.0, -0.0, 1.5, std::bit_cast<double>(~Word{0} - pick(2))}[number]);
    }
    plain += spelled + ",";
  }
  using enum Stored::Kind;
  const Stored::Kind kind = type == Type::string() ? text : type == Type::integer() ? whole : number;
  const Vector column = cells.view(0, plain_keys.size(), kind, arena);
  if (pick(3) != 0) return column;
  const VectorBuffer computed(arena, type, plain_keys.size());
  computed.assign(column, all_rows(arena, plain_keys.size()));
  return computed.view();
}

TEST(FastPaths, RowsShareAGroupJustWhenTheirKeysAreEqual) {
  check_property(250, [] {
    std::vector<Type> types(1 + pick(3), Type::string());
    for (Type& type : types)
      type = pick_from(std::array{Type::string(), Type::string(), Type::integer(), Type::number()});
    const InstructionSet set = pick_from(supported_instruction_sets());
    Groups groups({});
    Grouper grouper(set);
    std::map<std::string, std::size_t> plain;
    // With few texts, later windows find all their groups in the grid.
    std::vector<std::string> texts;
    for (int window = 0; window < 5; ++window) {
      const std::size_t longest = pick_from(std::array<std::size_t, 4>{7, 8, 15, 17});
      for (std::size_t more = window == 0 ? 2 : pick_from(std::array<std::size_t, 5>{0, 0, 0, 1, 30}); more > 0; --more)
        texts.push_back(key_text(longest));
      Arena arena;
      std::vector<std::string> plain_keys(1 + pick(150));
      std::vector<CellBuffer> cells(types.size());
      std::vector<Vector> keys;
      for (std::size_t i = 0; i < types.size(); ++i)
        keys.push_back(key_column(types[i], texts, plain_keys, cells[i], arena));
      const std::span<Word> selection = all_rows(arena, plain_keys.size());
      for (Word& word : selection) word &= pick_from(std::array{~Word{0}, ~Word{0}, Word{0}, mix(pick(100))});
      std::vector<std::uint32_t> rows;
      for_each_row(selection, [&](std::size_t row) { rows.push_back(static_cast<std::uint32_t>(row)); });
      const std::span<const std::uint32_t> found = grouper.find(groups, keys, {}, selection, rows);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::size_t expected = plain.try_emplace(plain_keys[rows[i]], plain.size()).first->second;
        require_equal(std::to_string(expected), std::to_string(found[i]),
                      fmt::format("row {} of window {} on {}", rows[i], window, name_of(set)));
      }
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
