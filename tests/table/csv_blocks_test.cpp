// Whatever the block size, the thread count and the instruction set, a CSV file reads as it does to a reader that takes
// one character at a time.
#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "query/queries.h"
#include "support/support.h"
#include "table/formats/csv/scanner.h"

namespace pql::test {
namespace {

struct PlainField {
  std::string text;
  bool is_quoted = false;
};

/// Gives `line: [a][b]` for each row after the header, or the line of the first fault.
class PlainReader {
 public:
  PlainReader(std::string text, std::size_t width)
      : text_(std::move(text)), width_(width), has_last_line_end_(is_line_end(text_.back())) {
    while (is_line_end(text_.back())) text_.pop_back();
  }

  std::string read() {
    std::string rows;
    for (bool is_header = true; at_ < text_.size(); is_header = false) {
      const int first_line = line_;
      std::vector<PlainField> fields;
      do {
        const int field_line = line_;
        if (!read_field(fields.emplace_back())) return fmt::format("fault at line {} ", field_line);
      } while (at_ < text_.size() && take() == ',');
      const bool is_cut_off = at_ == text_.size() && !has_last_line_end_;
      if (peek() == '\n' && text_[at_ - 1] == '\r') take();
      const auto is_bare = [](const PlainField& field) { return field.text.empty() && !field.is_quoted; };
      const bool is_blank_line = fields.size() == 1 && !fields[0].is_quoted && trimmed(fields[0].text).empty();
      if (is_header || (is_blank_line && width_ > 1) || (fields.size() > 1 && std::ranges::all_of(fields, is_bare)))
        continue;
      while (fields.size() > width_ && trimmed(fields.back().text).empty()) fields.pop_back();
      if (fields.size() > width_ || (fields.size() < width_ && is_cut_off))
        return fmt::format("fault at line {} ", first_line);
      fields.resize(width_);
      rows += fmt::format("{}: ", first_line);
      for (const PlainField& field : fields) rows += "[" + field.text + "]";
      rows += "\n";
    }
    return rows;
  }

 private:
  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }
  bool at_field_end() const { return at_ == text_.size() || peek() == ',' || is_line_end(peek()); }

  char take() {
    if (peek() == '\r' || (peek() == '\n' && text_[at_ - 1] != '\r')) ++line_;
    return text_[at_++];
  }

  bool read_field(PlainField& field) {
    const std::size_t start = at_;
    if (peek() == '"') {
      for (take(); !field.is_quoted;) {
        if (at_ == text_.size()) return false;
        const char c = take();
        field.is_quoted = c == '"' && peek() != '"';
        if (!field.is_quoted) field.text += c == '"' ? take() : c;
      }
      while (peek() == ' ') take();
      if (at_field_end()) return true;
      if (field.text.find_first_of(",\r\n") != std::string::npos) return false;
    }
    while (!at_field_end()) take();
    field = {text_.substr(start, at_ - start)};
    return true;
  }

  std::string text_;
  std::size_t width_;
  bool has_last_line_end_;
  std::size_t at_ = 0;
  int line_ = 1;
};

std::string generate_csv(std::size_t width) {
  static constexpr std::string_view tidy[] = {"1", "", "SB", "a much longer cell than most", "Érable", "松"};
  static constexpr std::string_view quoted[] = {"\"\"",         "\"a,b\"",           "\"a\nb\"",
                                                "\"a\r\n,\r\"", "\"say \"\"x\"\"\"", "\"é\""};
  static constexpr std::string_view untidy[] = {"5\" pipe", "\"Big\" Pine", "\"a\" ", " ", "\n", "\r",
                                                ",",        "\"",           "\n\n\n"};
  static constexpr std::string_view line_ends[] = {"\n", "\r\n", "\r"};
  const std::size_t style = pick(3);
  const std::string_view line_end = pick_from(line_ends);
  std::string text = std::string("a,b,c").substr(0, 2 * width - 1);
  for (std::size_t rows = pick(25); rows > 0; --rows) {
    text += line_end;
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t kind = pick(24);
      text.append(i > 0 ? "," : "")
          .append(style == 2 && kind == 23 ? pick_from(untidy)
                  : style > 0 && kind > 14 ? pick_from(quoted)
                                           : pick_from(tidy));
    }
  }
  return text.append(pick(2) == 0 ? line_end : "");
}

std::string read_in_blocks(const std::string& path, const Tuning& tuning, unsigned threads) {
  OpenTable table(path, {.delimiter = ',', .skip = 0}, tuning);
  const std::vector<std::size_t> columns = {0, 1, 2};
  std::string rows;
  const auto read_block = [&](BlockReader& block, const OrderTicket& ticket) {
    Arena arena;
    ticket.wait();
    for (std::size_t row = 0; row < block.rows; ++row) {
      rows += fmt::format("{}: ", block.location(row));
      for (std::size_t i = 0; i < table.source().columns.size(); ++i)
        rows += fmt::format("[{}]", block.cells(i, {row, 1}, arena).spans[0]);
      rows += "\n";
    }
    return true;
  };
  const PassReport report = run_pass(table.source(), {columns, threads, [&]() -> Worker { return {read_block}; }});
  if (!report.fault) return rows;
  const std::string& message = report.fault->message;
  return "fault at " + message.substr(message.find("line "), message.find("of ") - message.find("line "));
}

TEST(CsvBlocks, NoResultDependsOnWhereABlockEnds) {
  const Scratch scratch;
  check_property(500, [&] {
    const std::size_t width = 1 + pick(3);
    const std::string text = generate_csv(width);
    const std::string path = scratch.write("t.csv", text);
    const std::string expected = PlainReader(text, width).read();
    for (const InstructionSet set : supported_instruction_sets()) {
      const Tuning tuning{.block_bytes = pick_from(std::array<std::size_t, 7>{4096, 1, 2, 7, 30, 64, 150}), .set = set};
      const unsigned threads = 1 + static_cast<unsigned>(pick(3));
      require_equal(expected, read_in_blocks(path, tuning, threads),
                    fmt::format("{} in blocks of {} on {}", printable(text), tuning.block_bytes, name_of(set)));
    }
  });
}

TEST(CsvBlocks, TheScannerSeesEveryPaddedCellAndPassesInnerBlanks) {
  static constexpr std::string_view plain[] = {"1", "", "Black spruce", "a b c d e f g h i j k l m n o p"};
  static constexpr std::string_view others[] = {"Érable à sucre", "\"a b\"", "\"\""};
  static constexpr std::string_view padded[] = {" a",       "a ",      " ",       "a\t",     "\" a\"",
                                                "\"a,b \"", "\"a\n\"", "\u00A0a", "a\u00A0", "a\u202F"};
  check_property(2000, [&] {
    const std::string_view line_end = pick(3) == 0 ? "\r\n" : "\n";
    const std::size_t cells = 2 + 2 * pick(20);
    const std::size_t padded_cell = pick(2 * cells);
    std::string text;
    for (std::size_t i = 0; i < cells; ++i) {
      text += i == padded_cell ? pick_from(padded) : pick(30) == 0 ? pick_from(others) : pick_from(plain);
      text += i % 2 == 0 ? "," : line_end;
    }
    const std::size_t size = text.size();
    text.append(64, '\0');
    for (const InstructionSet set : supported_instruction_sets()) {
      Buffer<std::uint32_t> bounds;
      const bool is_found = scan_csv(set, {text.data(), size}, ',', bounds).may_have_padding;
      require_equal(fmt::to_string(padded_cell < cells), fmt::to_string(is_found), printable(text.substr(0, size)));
    }
  });
}

std::string query_in_blocks(const std::string& path, const Query& query, const std::string& format,
                            const Tuning& tuning, unsigned threads) {
  std::string text;
  try {
    std::string warnings;
    OpenTable table(
        path, {.threads = threads, .on_warning = [&](const Diagnostic& warning) { warnings += warning.render(); }},
        tuning);
    run_query(table, steps_of(query), {.write = [&](std::string_view bytes) { text += bytes; }, .format = format}, {});
    return text + warnings;
  } catch (const Error& error) {
    return error.render();
  }
}

TEST(CsvBlocks, ADoubtAboutOrderDoesNotDependOnTheFirstBlock) {
  const Scratch scratch;
  const std::string path = scratch.write("t.csv", "id;v\n0;x\n1;7\n2;10\n3;7\n");
  const Query query{.summaries = {{Query::Summary::Kind::max, "v"}}};
  EXPECT_NE(query_in_blocks(path, query, "csv", {.block_bytes = 1}, 1).find("mostly numbers"), std::string::npos);
}

TEST(CsvBlocks, NoQueryDependsOnWhatTheFirstBlockSuggests) {
  using enum Query::Summary::Kind;
  static const Query queries[] = {
      {},
      {.where = {"v > 1"}},
      {.where = {"v = ''"}},
      {.add = {{"half", "v / 2"}, {"at", "row()"}}},
      {.add = {{"big", "v * 2000000000"}}, .limit = 2},
      {.where = {"id > 3 and q > 0 or id < 2"}, .add = {{"q", "12 / (id - 2)"}, {"v", "'' + v"}}},
      {.by = {"v"}, .summaries = {{count}, {sum, "id"}, {max, "v"}}},
      {.summaries = {{sum, "summarizecolumns('.*')"}}},
  };
  static constexpr std::string_view cells[] = {"",      "NA",  "1",    "7", "2.5",  "1,5",
                                               "1,234", "007", "true", "x", "\xE9", "3000000000"};
  const Scratch scratch;
  check_property(600, [&] {
    std::string text = "id;v\n";
    const std::string_view usual = pick_from(cells);
    for (std::size_t row = 0, rows = pick(12); row < rows; ++row)
      text += fmt::format("{};{}\n", row, pick(5) == 4 ? pick_from(cells) : usual);
    const std::string path = scratch.write("t.csv", text);
    const std::size_t query = pick(std::size(queries));
    const std::string format = pick(2) == 0 ? "csv" : "jsonl";
    const Tuning tuning{.block_bytes = 1 + pick(20), .held_bytes = pick(2) * 30};
    const auto without_reasons = [](const std::string& outcome) { return outcome.substr(0, outcome.find(" because")); };
    require_equal(without_reasons(query_in_blocks(path, queries[query], format, {}, 1)),
                  without_reasons(query_in_blocks(path, queries[query], format, tuning, 3)),
                  fmt::format("query {} on {}", query, printable(text)));
  });
}

}  // namespace
}  // namespace pql::test
