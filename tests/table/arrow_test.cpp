#include "pql/arrow.h"

#include <cerrno>
#include <cstring>
#include <deque>

#include "core/value_text.h"
#include "support/support.h"
#include "table/formats/arrow/arrow_source.h"
#include "table/formats/arrow/arrow_window.h"

namespace pql::test {
namespace {

template <class T>
std::string bytes_of(std::initializer_list<T> items) {
  return {reinterpret_cast<const char*>(items.begin()), items.size() * sizeof(T)};
}

/// A column as a producer lays it out. An empty buffer is a null pointer.
struct ArrowColumn {
  std::string name;
  std::string format;
  std::int64_t length = 0;
  std::vector<std::string> buffers;
  std::vector<ArrowColumn> children = {};
  std::vector<ArrowColumn> dictionary = {};
  std::int64_t offset = 0;
  std::string metadata = {};
};

/// A stream that gives one batch several times, and counts what has not been released.
class Producer {
 public:
  Producer(ArrowColumn table, int batches, int& unreleased)
      : table_(std::move(table)), batches_left_(batches), unreleased_(unreleased) {}

  ArrowArrayStream stream() {
    ++unreleased_;
    return {[](ArrowArrayStream* self, ArrowSchema* out) {
              return of(self).give(of(self).schema_of(of(self).table_), out);
            },
            [](ArrowArrayStream* self, ArrowArray* out) {
              if (of(self).batches_left_ < 0) return EIO;
              if (of(self).batches_left_ > 0)
                return --of(self).batches_left_, of(self).give(of(self).array_of(of(self).table_), out);
              *out = {};
              return 0;
            },
            [](ArrowArrayStream*) { return "the disk is gone"; }, release<ArrowArrayStream>, this};
  }

 private:
  template <class Structure>
  static Producer& of(Structure* structure) {
    return *static_cast<Producer*>(structure->private_data);
  }

  template <class Structure>
  static void release(Structure* structure) {
    --of(structure).unreleased_;
    structure->release = nullptr;
  }

  template <class Structure>
  int give(Structure* made, Structure* out) {
    *out = *made;
    out->release = release<Structure>;
    out->private_data = this;
    ++unreleased_;
    return 0;
  }

  ArrowSchema* schema_of(const ArrowColumn& column) {
    std::vector<ArrowSchema*>& children = schema_lists_.emplace_back();
    for (const ArrowColumn& child : column.children) children.push_back(schema_of(child));
    ArrowSchema* const dictionary = column.dictionary.empty() ? nullptr : schema_of(column.dictionary[0]);
    return &schemas_.emplace_back(ArrowSchema{column.format.c_str(), column.name.c_str(),
                                              column.metadata.empty() ? nullptr : column.metadata.data(), 0,
                                              std::ssize(children), children.data(), dictionary});
  }

  ArrowArray* array_of(const ArrowColumn& column) {
    std::vector<ArrowArray*>& children = array_lists_.emplace_back();
    for (const ArrowColumn& child : column.children) children.push_back(array_of(child));
    std::vector<const void*>& buffers = buffer_lists_.emplace_back();
    for (const std::string& buffer : column.buffers) buffers.push_back(buffer.empty() ? nullptr : buffer.data());
    ArrowArray* const dictionary = column.dictionary.empty() ? nullptr : array_of(column.dictionary[0]);
    return &arrays_.emplace_back(ArrowArray{column.length, -1, column.offset, std::ssize(buffers), std::ssize(children),
                                            buffers.data(), children.data(), dictionary});
  }

  ArrowColumn table_;
  int batches_left_;
  int& unreleased_;
  std::deque<ArrowSchema> schemas_;
  std::deque<ArrowArray> arrays_;
  std::deque<std::vector<ArrowSchema*>> schema_lists_;
  std::deque<std::vector<ArrowArray*>> array_lists_;
  std::deque<std::vector<const void*>> buffer_lists_;
};

ArrowColumn table_of(std::vector<ArrowColumn> columns) {
  const std::int64_t length = columns[0].length;
  return {"", "+s", length, {""}, std::move(columns)};
}

std::string text_of(Table& table, const Query& query = {}, const std::string& format = "csv") {
  std::string text;
  table.query(query, {.write = [&](std::string_view bytes) { text += bytes; }, .format = format});
  return text;
}

/// The column's values as lines, both as it comes in and after it has gone out and come in again.
std::string lines_of(ArrowColumn column) {
  int unreleased = 0;
  std::string text;
  {
    Producer producer(table_of({std::move(column)}), 1, unreleased);
    ArrowArrayStream stream = producer.stream();
    Table table = Table::from_arrow(stream);
    EXPECT_EQ(stream.release, nullptr);
    text = text_of(table);
    table.to_arrow({}, {&stream});
    Table again = Table::from_arrow(stream);
    EXPECT_EQ(text_of(again), text);
  }
  EXPECT_EQ(unreleased, 0);
  std::ranges::replace(text, '\n', ' ');
  return text;
}

TEST(Arrow, EachTypeComesInAndGoesOut) {
  const std::string first_and_third = "\5";
  const ArrowColumn species{"v", "u", 3, {first_and_third, bytes_of({0, 2, 2, 9}), "SBÉrable"}};
  const ArrowColumn ages{"v", "i", 3, {first_and_third, bytes_of({80, 0, -1})}};
  const std::string long_view = bytes_of({14}) + "a lo" + bytes_of({0, 2});
  const std::pair<ArrowColumn, std::string> cases[] = {
      {species, "v SB \"\" Érable "},
      {ages, "v 80 \"\" -1 "},
      {{"v", "b", 3, {first_and_third, "\1"}}, "v true \"\" false "},
      {{"v", "C", 2, {"", "\xFF\1"}}, "v 255 1 "},
      {{"v", "s", 2, {"", bytes_of<std::int16_t>({7, -2, 3})}, {}, {}, 1}, "v -2 3 "},
      {{"v", "l", 2, {"", bytes_of<std::int64_t>({4000000001, 1})}}, "v 4000000001 1 "},
      {{"v", "l", 1, {"", bytes_of<std::int64_t>({9007199254740993})}}, "v 9007199254740993 "},
      {{"v", "f", 1, {"", bytes_of({17.3F})}}, "v 17.3 "},
      {{"v", "g", 2, {"", bytes_of({6.0, 0.1})}}, "v 6.0 0.1 "},
      {{"v", "U", 1, {"", bytes_of<std::int64_t>({1, 3}), "xPJ"}}, "v PJ "},
      {{"v", "vu", 2, {"", bytes_of({2}) + std::string("SB").append(10, '\0') + long_view, "..a longer value"}},
       "v SB a longer value "},
      {{"v", "z", 1, {"", bytes_of({0, 2}), "\x0A\xFF"}}, "v 0AFF "},
      {{"v", "tdD", 2, {"", bytes_of({-1, 20807})}}, "v 1969-12-31 2026-12-20 "},
      {{"v", "tsm:", 1, {"", bytes_of<std::int64_t>({-500})}}, "v 1969-12-31T23:59:59.500 "},
      {{"v", "tss:Europe/Oslo", 1, {"", bytes_of<std::int64_t>({3600})}}, "v 1970-01-01T01:00:00Z "},
      {{"v", "ttu", 1, {"", bytes_of<std::int64_t>({3'600'000'001})}}, "v 01:00:00.000001 "},
      {{"v", "n", 1, {}}, "v \"\" "},
      {{"v", "c", 3, {"", std::string("\2\0\1", 3)}, {}, {species}}, "v Érable SB \"\" "},
      {{"v", "+l", 2, {"", bytes_of({0, 3, 3})}, {ages}}, "v \"[80, null, -1]\" [] "},
  };
  for (const auto& [column, expected] : cases) EXPECT_EQ(lines_of(column), expected) << column.format;
}

TEST(Arrow, SlicedBatchesAreQueriedLikeAnyTable) {
  ArrowColumn sliced = table_of({{"sp", "u", 3, {"", bytes_of({0, 2, 4, 6}), "BFSBPJ"}},
                                 {"price", "d:9,2", 3, {"", bytes_of<std::int64_t>({0, 0, 1250, 0, -5, -1})}},
                                 {"other", "+us:0", 3, {}}});
  sliced.offset = 1;
  sliced.length = 2;
  int unreleased = 0;
  Producer producer(sliced, 3, unreleased);
  ArrowArrayStream stream = producer.stream();
  Table table = Table::from_arrow(stream, {.threads = 3});
  EXPECT_EQ(text_of(table, {.by = {"sp"}, .summaries = {{}, {Query::Summary::Kind::min, "price"}}}),
            "sp,count,min(price)\nPJ,3,-0.05\nSB,3,12.5\n");
  EXPECT_EQ(table.collect({.where = {"row() = 4"}, .select = {"price"}}).rows[0][0].as_number(), 12.5);
  EXPECT_TRUE(mentions(error_of([&] { text_of(table); }).message, "other at row 1 of the Arrow stream"));
}

TEST(Arrow, AFailingProducerIsReportedAndReleased) {
  int unreleased = 0;
  Producer producer(table_of({{"v", "n", 1, {}}}), -1, unreleased);
  ArrowArrayStream stream = producer.stream();
  EXPECT_TRUE(mentions(error_of([&] { Table::from_arrow(stream); }).message, "the disk is gone"));
  EXPECT_EQ(unreleased, 0);
  EXPECT_EQ(error_of([&] { Table::from_arrow(stream); }).kind, ErrorKind::usage);
}

TEST(Arrow, ABatchThatDoesNotFitItsSchemaIsRefused) {
  const std::string two = bytes_of<std::int32_t>({1, 2});
  const ArrowColumn whole{"v", "i", 2, {"", two}};
  const auto refusal_of = [](ArrowColumn table, int children) {
    int unreleased = 0;
    Producer producer(std::move(table), 1, unreleased);
    ArrowArrayStream stream = producer.stream();
    static auto* give_batch = stream.get_next;
    static int kept_children = 0;
    kept_children = children;
    stream.get_next = [](ArrowArrayStream* self, ArrowArray* out) {
      const int status = give_batch(self, out);
      out->n_children = kept_children;
      return status;
    };
    std::string message = error_of([&] { Table::from_arrow(stream); }).message;
    EXPECT_EQ(unreleased, 0);
    return message;
  };
  EXPECT_TRUE(mentions(refusal_of(table_of({whole, whole}), 1), "its schema has 2 columns, but a batch has 1"));
  const ArrowColumn misfits[] = {{"w", "i", 1, {"", two}},
                                 {"w", "i", 2, {"", ""}},
                                 {"w", "u", 2, {"", two}},
                                 {"w", "+s", 2, {""}, {{"x", "i", 1, {"", two}}}},
                                 {"w", "+l", 2, {"", bytes_of<std::int32_t>({0, 1, 9})}, {whole}}};
  for (const ArrowColumn& misfit : misfits)
    EXPECT_TRUE(mentions(refusal_of(table_of({whole, misfit}), 2), "its column w does not fit")) << misfit.format;
}

TEST(Arrow, AResultHasArrowsLayoutAndOutlivesItsTable) {
  const Scratch scratch;
  ArrowArrayStream stream{};
  const Query query{.where = {"sp != 'BF'"}, .add = {{"old", "age > 50"}}};
  EXPECT_EQ(Table(scratch.write("t.csv", "sp,age\nSB,80\nBF,1\nPJ,\n")).to_arrow(query, {&stream}), 2U);
  ArrowSchema schema;
  ArrowArray batch;
  ArrowArray end;
  ASSERT_EQ(stream.get_schema(&stream, &schema), 0);
  ASSERT_EQ(stream.get_next(&stream, &batch), 0);
  ASSERT_EQ(stream.get_next(&stream, &end), 0);
  EXPECT_EQ(end.release, nullptr);
  stream.release(&stream);
  std::string fields;
  for (const ArrowSchema* field : std::span(schema.children, 3))
    fields += std::string(field->name) + ":" + field->format + " ";
  EXPECT_EQ(fields, "sp:u age:i old:b ");
  schema.release(&schema);

  const auto buffer = [](const ArrowArray& array, int number, std::size_t size) {
    return std::string(static_cast<const char*>(array.buffers[number]), size);
  };
  EXPECT_EQ(batch.length, 2);
  EXPECT_EQ(buffer(*batch.children[0], 1, 12) + buffer(*batch.children[0], 2, 4), bytes_of({0, 2, 4}) + "SBPJ");
  EXPECT_EQ(buffer(*batch.children[2], 1, 1), "\1");
  ArrowArray ages = *batch.children[1];
  batch.children[1]->release = nullptr;
  batch.release(&batch);
  EXPECT_EQ(ages.null_count, 1);
  EXPECT_EQ(buffer(ages, 0, 1) + buffer(ages, 1, 4), "\1" + bytes_of({80}));
  ages.release(&ages);
}

TEST(Arrow, GeometryAndItsCoordinateSystemPassThrough) {
  const std::string triangle = "\1" + bytes_of({3, 1, 4}) + bytes_of({0.0, 0.0, 4.0, 0.0, 0.0, 3.0, 0.0, 0.0});
  const auto text = [](const std::string& value) { return bytes_of({static_cast<int>(value.size())}) + value; };
  const std::string metadata = bytes_of({2}) + text("ARROW:extension:metadata") +
                               text(R"({"crs": {"name": "BC", "id": {"authority": "EPSG", "code": 3005}}})") +
                               text("ARROW:extension:name") + text("geoarrow.wkb");
  int unreleased = 0;
  Producer producer(table_of({{"shape", "z", 2, {"\1", bytes_of({0, 77, 77}), triangle}, {}, {}, 0, metadata},
                              {"id", "i", 2, {"", bytes_of({1, 2})}}}),
                    1, unreleased);
  ArrowArrayStream stream = producer.stream();
  const Scratch scratch;
  const std::string path = scratch.write("t.gpkg", "");
  Table::from_arrow(stream).query({}, {.path = path});
  Table(path).to_arrow({}, {&stream});
  Table table = Table::from_arrow(stream);
  EXPECT_EQ(text_of(table, {.add = {{"a", "area()"}}}), "id,a\n1,6.0\n2,\n");
  EXPECT_TRUE(mentions(table.describe().render(), "coordinate system: EPSG:3005"));
  std::string warnings;
  const std::string unnamed = bytes_of({2}) + text("ARROW:extension:metadata") + text(R"({"crs": {"name": "Mine"}})") +
                              text("ARROW:extension:name") + text("geoarrow.wkb");
  Producer other(table_of({{"shape", "z", 1, {"", bytes_of({0, 77}), triangle}, {}, {}, 0, unnamed}}), 1, unreleased);
  stream = other.stream();
  Table::from_arrow(stream).to_arrow({}, {&stream});
  Table::from_arrow(stream, {.on_warning = [&](const Diagnostic& warning) { warnings += warning.message; }})
      .query({}, {.path = path});
  EXPECT_TRUE(mentions(warnings, "only as PROJJSON"));
  table.to_arrow({}, {.stream = &stream, .with_geometry = false});
  EXPECT_FALSE(mentions(Table::from_arrow(stream).describe().render(), "geometry"));
}

std::string any_bytes(std::size_t count) {
  std::string bytes;
  while (bytes.size() < count) bytes += static_cast<char>(pick(256));
  return bytes;
}

/// A column with nothing to spare after its buffers.
ArrowColumn generated_column(std::size_t rows) {
  const std::string formats[] = {"b", "c", "S", "i", "I", "l", "l", "f", "g", "u", "U", "vu", "vu"};
  const std::string words[] = {"SB", "", "twelve bytes", pick(3) == 0 ? "Érable" : "PJ", pick(9) == 0 ? "\xFF" : "x"};
  ArrowColumn column{"v", pick_from(formats), static_cast<std::int64_t>(rows), {"", "", ""}};
  if (pick(2) == 0) column.buffers[0] = any_bytes((rows + 7) / 8);
  const std::string& format = column.format;
  std::string& values = column.buffers[1];
  const std::size_t wide_row = pick(4 * rows);
  for (std::size_t row = 0; row <= rows; ++row) {
    const std::size_t end = column.buffers[2].size();
    if (format == "u") values += bytes_of({static_cast<std::int32_t>(end)});
    if (format == "U") values += bytes_of({static_cast<std::int64_t>(end)});
    if (row == rows) break;
    const std::string word = pick_from(words);
    const std::int64_t whole = row == wide_row ? std::int64_t{1} << 31 : static_cast<std::int64_t>(pick(200)) - 100;
    if (format == "u" || format == "U") column.buffers[2] += word;
    if (format == "vu")
      values += bytes_of({static_cast<std::int32_t>(word.size())}) + word + std::string(12 - word.size(), '\0');
    if (format == "l") values += bytes_of({whole});
    if (format == "i" || format == "I")
      values += bytes_of({static_cast<std::uint32_t>(format == "I" ? std::abs(whole) : whole)});
    if (format == "f") values += bytes_of({static_cast<float>(whole) / 7});
    if (format == "g") values += bytes_of({static_cast<double>(whole) / 7});
    if (format == "c" || format == "S" || format == "b") values += any_bytes(format == "S" ? 2 : 1);
  }
  return column;
}

TEST(Arrow, AWindowInPlaceHasTheCellsThatACopyHas) {
  int in_place = 0;
  check_property(300, [&] {
    const std::size_t rows = 1 + pick(200);
    ArrowColumn column = generated_column(rows);
    column.offset = static_cast<std::int64_t>(pick(std::min<std::size_t>(rows, 20)));
    column.length -= column.offset;
    const std::size_t first = pick(static_cast<std::size_t>(column.length));
    const std::size_t count =
        static_cast<std::size_t>(column.length) - first - pick(static_cast<std::size_t>(column.length) - first);
    int unreleased = 0;
    Producer producer(table_of({column}), 1, unreleased);
    ArrowArrayStream given = producer.stream();
    ArrowStream stream(given, "a stream");
    const ArrowField field = stream.fields(false)[0];
    const std::shared_ptr<const ArrowArray> batch = stream.next();
    CellBuffer copies;
    for (std::size_t row = first; row < first + count; ++row)
      field.add_cell(*batch->children[0], static_cast<std::int64_t>(row), copies);
    Arena arena;
    const Vector expected = copies.view(0, count, field.stored.kind, arena);
    for (const InstructionSet set : supported_instruction_sets()) {
      const auto found = view_in_place(field, *batch->children[0], static_cast<std::int64_t>(first), count, arena, set);
      if (!found) continue;
      ++in_place;
      require_equal("valid", copies.find_bad_text(expected, count) ? "faulty" : "valid", column.format);
      for (std::size_t row = 0; row < count; ++row)
        require_equal(literal_of(expected.at(row)), literal_of(found->at(row)), column.format);
    }
  });
  EXPECT_GT(in_place, 100);
}

TEST(Arrow, AnExpressionRunsOverAStream) {
  int unreleased = 0;
  const ArrowColumn table = table_of({{"S", "u", 2, {"\1", bytes_of({0, 2, 4}), "SBPJ"}},
                                      {"N", "l", 2, {"", bytes_of<std::int64_t>({1, std::int64_t{1} << 40})}}});
  const auto with_stream = [&](const std::function<void(ArrowArrayStream&)>& use) {
    Producer producer(table, 2, unreleased);
    ArrowArrayStream stream = producer.stream();
    use(stream);
  };
  Schema schema;
  with_stream([&](ArrowArrayStream& stream) { schema = schema_of_arrow(stream); });
  EXPECT_EQ(schema.at(1).type, Type::number());
  std::string values;
  const auto take = [&](const Column& piece) { values += piece.at(0).literal() + " " + piece.at(1).literal() + " "; };
  const auto run = [&](ArrowArrayStream& stream) {
    evaluate_on_arrow(compile("S + (N + row())", schema), stream, take, 10);
  };
  with_stream(run);
  EXPECT_EQ(values, "'SB11.0' missing 'SB13.0' missing ");
  schema[1].type = Type::integer();
  EXPECT_TRUE(mentions(error_of([&] { with_stream(run); }).message, "N was compiled as integer"));
  EXPECT_EQ(unreleased, 0);
}

}  // namespace
}  // namespace pql::test
