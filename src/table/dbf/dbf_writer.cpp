// Fields are sized from all the data, so the rows wait in a temporary file until the last has been measured.
#include "table/dbf/dbf_writer.h"

#include <fmt/core.h>

#include <cstring>
#include <deque>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/dbf/field_design.h"
#include "table/dbf/header.h"
#include "table/packed_rows.h"
#include "table/paths.h"
#include "table/shape/shapes.h"

namespace pql {
namespace {

constexpr std::size_t most_fields = 2046;
constexpr std::size_t piece_bytes = 1 << 20;

template <class T>
void store_at(std::string& bytes, std::size_t at, T value) {
  std::memcpy(&bytes[at], &value, sizeof value);
}

class DbfWriter final : public Writer {
 public:
  explicit DbfWriter(const WriterSetup& setup)
      : setup_(setup),
        source_(setup.source),
        path_(setup.output.path),
        has_shapes_(setup.format.name == "shp"),
        designs_(setup.fields.begin(), setup.fields.end()) {
    if (os::is_stream(path_))
      throw Error(ErrorKind::usage, fmt::format("{} can only be written to a regular file", setup.format.name));
    if (has_shapes_ && !source_.shapes) {
      throw Error(ErrorKind::data, fmt::format("a shapefile needs shapes, and {} has none", source_.name),
                  "only rows read from a shapefile can be written as one; write a .dbf or a .csv");
    }
    if (designs_.size() > most_fields) {
      throw Error(ErrorKind::limit,
                  fmt::format("{} columns pass the limit of {} for a dBase file", designs_.size(), most_fields),
                  "choose some with --select");
    }
    table_ = &files_.emplace_back(has_shapes_ ? sibling_path(path_, "dbf") : path_).file();
    row_.cells.resize(designs_.size());
    is_ascii_ = std::ranges::all_of(setup.fields, [](const OutputField& field) { return is_ascii(field.name); });
  }

  void encode(const OutputRows& rows, Bytes& out) const override { pack_rows(rows, out); }

  void write(std::string_view encoded) override {
    waiting_.write(encoded);
    while (unpack_row(encoded, row_)) {
      for (std::size_t i = 0; i < designs_.size(); ++i) measure(i, row_.cells[i].value_or(""));
    }
  }

  void finish(const Totals& totals) override {
    const bool keeps_places = !has_shapes_ && must_keep_places(totals);
    std::optional<ShapeWriter> shapes;
    if (has_shapes_) {
      os::File& shp = files_.emplace_back(sibling_path(path_, "shp")).file();
      shapes.emplace(*source_.shapes, shp, files_.emplace_back(sibling_path(path_, "shx")).file());
    }
    write_table(keeps_places ? source_.record_count.value_or(0) : totals.rows_written, keeps_places,
                shapes ? &*shapes : nullptr);
    if (shapes) shapes->finish();
    commit();
  }

 private:
  void measure(std::size_t column, std::string_view cell) {
    try {
      designs_[column].measure(cell);
      is_ascii_ = is_ascii_ && is_ascii(cell);
    } catch (Error& error) {
      error.message =
          fmt::format("{} at {} {}", setup_.fields[column].name, source_.describe_place(row_.place), error.message);
      error.kind = ErrorKind::data;
      throw;
    }
  }

  /// Beside a .shp, record i must stay with shape i, so even the deleted records must keep their places.
  bool must_keep_places(const Totals& totals) const {
    const std::optional<std::string> geometry = find_sibling(path_, "shp");
    if (!geometry) return false;
    const std::uint64_t records = source_.record_count.value_or(totals.rows_written);
    const bool has_other_shapes =
        source_.shapes && !os::is_same_file(source_.shapes->path(), *geometry) && !same_geometry(*geometry);
    if (!totals.has_every_row || has_other_shapes || count_shapes(*geometry) != records) {
      throw Error(ErrorKind::data,
                  fmt::format("the rows of {} would no longer match the shapes in {}", path_, *geometry),
                  fmt::format("write the whole shapefile with -o {}, or give the table another name", *geometry));
    }
    return records != totals.rows_written;
  }

  /// A copy of the source's own shapes.
  bool same_geometry(const std::string& path) const {
    const os::File ours = os::File::open(source_.shapes->path());
    const os::File theirs = os::File::open(path);
    for (std::uint64_t at = 0;
         ours.size() == theirs.size() && ours.read_at(at, piece_bytes) == theirs.read_at(at, piece_bytes);
         at += piece_bytes) {
      if (at >= ours.size()) return true;
    }
    return false;
  }

  std::string header(const std::vector<StoredField>& fields, std::size_t record_bytes, std::uint64_t records) const {
    if (record_bytes > UINT16_MAX) {
      throw Error(ErrorKind::data,
                  fmt::format("a row of {} bytes passes the limit of {} for a dBase file", record_bytes, UINT16_MAX),
                  "choose fewer columns with --select");
    }
    if (records > INT32_MAX)
      throw Error(ErrorKind::data, fmt::format("{} rows pass the limit of {} for a dBase file", records, INT32_MAX));
    std::string bytes((fields.size() + 1) * dbf_descriptor_bytes, '\0');
    bytes.replace(0, 4, "\x03\x64\x01\x01");  // dBase III, and a fixed date so that equal tables are equal files
    store_at(bytes, 4, static_cast<std::uint32_t>(records));
    store_at(bytes, 8, static_cast<std::uint16_t>(bytes.size() + 1));
    store_at(bytes, 10, static_cast<std::uint16_t>(record_bytes));
    const std::vector<std::string> names =
        designs_.empty() ? std::vector<std::string>{"FID"} : dbf_field_names(setup_.fields);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::size_t at = (i + 1) * dbf_descriptor_bytes;
      bytes.replace(at, names[i].size(), names[i]);
      bytes[at + 11] = fields[i].letter;
      bytes[at + 16] = static_cast<char>(fields[i].width);
      bytes[at + 17] = static_cast<char>(fields[i].decimals);
      if (designs_.empty() || names[i] == setup_.fields[i].name) continue;
      setup_.warn(remark(Severity::warning,
                         fmt::format("the column {} is written as {}: dBase names are unique and have at most 10 bytes",
                                     brief_literal(setup_.fields[i].name), string_literal(names[i]))));
    }
    return bytes + dbf_header_end;
  }

  void write_table(std::uint64_t records, bool keeps_places, ShapeWriter* shapes) {
    std::vector<StoredField> fields;
    for (const FieldDesign& design : designs_) fields.push_back(design.field());
    if (designs_.empty()) fields.push_back({'N', 11});  // other programs want one field at least
    std::size_t record_bytes = 1;
    for (const StoredField& field : fields) record_bytes += field.width;
    Bytes out;
    out.append(header(fields, record_bytes, records));
    std::uint64_t written = 0;
    const auto end_record = [&] {
      ++written;
      if (out.size() < piece_bytes) return;
      table_->write(out.view());
      out.clear();
    };
    const auto add_deleted_up_to = [&](std::uint64_t count) {
      for (std::uint64_t gap = count - written; gap > 0; --gap, end_record()) {
        out.append(dbf_deleted + std::string(record_bytes - 1, ' '));
      }
    };
    for_each_waiting_row([&] {
      if (keeps_places) add_deleted_up_to(static_cast<std::uint64_t>(row_.place - 1));
      if (shapes != nullptr) shapes->copy(row_.place);
      out.append(designs_.empty() ? fmt::format(" {:11}", written) : " ");
      for (std::size_t i = 0; i < designs_.size(); ++i) designs_[i].store(row_.cells[i], fields[i], out);
      end_record();
    });
    add_deleted_up_to(records);
    out.push_back(dbf_file_end);
    table_->write(out.view());
  }

  template <class Visit>
  void for_each_waiting_row(Visit visit) {
    std::string pending;
    for (std::uint64_t at = 0; at < waiting_.size(); at += piece_bytes) {
      pending += waiting_.read_at(at, piece_bytes);
      std::string_view rest = pending;
      while (unpack_row(rest, row_)) visit();
      pending.erase(0, pending.size() - rest.size());
    }
  }

  /// The small file beside the source's shapes that has this extension.
  std::optional<std::string> companion(std::string_view extension) const {
    const std::optional<std::string> path =
        has_shapes_ ? find_sibling(source_.shapes->path(), extension) : std::nullopt;
    if (!path) return {};
    return os::read_file(*path, piece_bytes);
  }

  void commit() {
    // The text is UTF-8. The source's own .cpg is just as true when it is all ASCII.
    files_.emplace_back(sibling_path(path_, "cpg"))
        .file()
        .write(is_ascii_ ? companion("cpg").value_or("UTF-8") : "UTF-8");
    const std::optional<std::string> projection = companion("prj");
    if (projection) files_.emplace_back(sibling_path(path_, "prj")).file().write(*projection);
    // An index of the old shapes would make a GIS draw the wrong ones.
    std::vector<std::string> stale;
    for (const std::string_view extension : {"qix", "sbn", "sbx", "prj"}) {
      const std::optional<std::string> old = find_sibling(path_, extension);
      if (has_shapes_ && old && !(extension == "prj" && projection)) stale.push_back(*old);
    }
    std::vector<os::Replacement*> all;
    for (os::Replacement& file : files_) all.push_back(&file);
    os::Replacement::commit(all, stale);
  }

  const WriterSetup& setup_;
  const Source& source_;
  std::string path_;
  bool has_shapes_;
  std::vector<FieldDesign> designs_;
  std::deque<os::Replacement> files_;
  os::File* table_ = nullptr;
  os::File waiting_ = os::File::temporary();
  PackedRow row_;
  bool is_ascii_ = true;
};

}  // namespace

std::unique_ptr<Writer> make_dbf_writer(const WriterSetup& setup) { return std::make_unique<DbfWriter>(setup); }

}  // namespace pql
