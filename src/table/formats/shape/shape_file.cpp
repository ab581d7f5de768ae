#include "table/formats/shape/shape_file.h"

#include <fmt/format.h>

#include "core/problems/problem.h"
#include "core/text.h"
#include "table/geometry/shape_record.h"
#include "table/io/packing.h"

namespace pql {
namespace {

/// Reading through a gap this long costs about as much as another system call.
constexpr std::uint64_t longest_gap = 4096;

std::uint64_t bytes_at(const char* words) { return std::uint64_t{2} * load_big_endian<std::uint32_t>(words); }

bool has_shape_header(std::string_view start) {
  return start.size() == shape_header_bytes && load_big_endian<std::uint32_t>(start.data()) == shape_file_code;
}

/// Bytes of the .shp that are read with one call.
struct Range {
  std::uint64_t start;
  std::uint64_t end;
};

}  // namespace

ShapeFile::ShapeFile(std::shared_ptr<const Siblings> files, std::uint64_t records)
    : files_(std::move(files)), name_(files_->name("shp").value_or("")), records_(records) {}

GeometryColumn ShapeFile::describe() const {
  const std::string header = files_->read_start("shp", shape_header_bytes);
  const std::int32_t code =
      has_shape_header(header) ? load_unaligned<std::int32_t>(&header[shape_type_at]) : null_shape;
  return {.encoding = GeometryColumn::Encoding::shape,
          .type = shape_type_of(code),
          .system = coordinate_system_of(files_->text("prj").value_or("")),
          .open_shapes = [files = files_] { return files->open("shp"); },
          .shapes_name = name_};
}

void ShapeFile::open() {
  const std::lock_guard lock(opening_);
  if (shapes_) return;
  const std::optional<std::string> index_name = files_->name("shx");
  if (!index_name) {
    throw Problem("missing-part", name_ + " has no .shx beside it",
                  "copy that too, or make it again: ogrinfo --config SHAPE_RESTORE_SHX YES " + shell_word(name_))
        .at({name_});
  }
  const auto open_checked = [&](std::string_view extension, const std::string& name) {
    std::shared_ptr<os::File> file = files_->open(extension);
    if (has_shape_header(file->read_at(0, shape_header_bytes))) return file;
    throw Problem("damaged-file", name + " is damaged: it does not start with the header of a shapefile",
                  "copy or export the file again")
        .at({name});
  };
  index_ = open_checked("shx", *index_name);
  if (const std::uint64_t count = count_shapes(*index_); count != records_) {
    throw Problem(
        "damaged-file",
        fmt::format("{} has {}, but its .dbf has {}", name_, counted(count, "shape"), counted(records_, "record")),
        "the rows no longer match the shapes; get both from the same export")
        .at({name_});
  }
  shapes_ = open_checked("shp", name_);
  shapes_bytes_ = shapes_->size();
}

Vector ShapeFile::read(std::span<const std::uint64_t> records, Selection wanted, const Source& source, Arena& arena) {
  open();
  const auto damaged = [&](std::size_t row, std::string_view why) {
    return source.geometry_error(static_cast<std::int64_t>(records[row] + 1), damaged_geometry(why));
  };
  const std::span<char> entries = arena.allocate<char>((records.back() - records.front() + 1) * shape_entry_bytes);
  index_->read_whole(shape_header_bytes + records.front() * shape_entry_bytes, entries);

  // The ranges are laid one after another in memory. At first, `begins` and `ends` take in each record's header.
  std::uint32_t* const begins = arena.allocate<std::uint32_t>(records.size()).data();
  std::uint32_t* const ends = arena.allocate<std::uint32_t>(records.size()).data();
  const std::span<Word> valid = make_bitmap(arena, wanted.size(), [&](std::size_t i) { return wanted[i]; });
  std::vector<Range> ranges;
  std::uint64_t total = 0;
  for_each_row(wanted, [&](std::size_t row) {
    const char* const entry = &entries[(records[row] - records.front()) * shape_entry_bytes];
    const std::uint64_t start = bytes_at(entry);
    const std::uint64_t length = bytes_at(entry + 4);
    if (start < shape_header_bytes) throw damaged(row, "the .shx gives it no place");
    if (start + shape_entry_bytes > shapes_bytes_) throw damaged(row, "it is cut off");
    const std::uint64_t end = std::min(start + shape_entry_bytes + length, shapes_bytes_);
    if (end - start > INT32_MAX) throw damaged(row, "it is longer than 2 GiB");
    if (ranges.empty() || start < ranges.back().end || start > ranges.back().end + longest_gap)
      ranges.push_back({start, start});
    total += end - std::exchange(ranges.back().end, end);
    check_window_bytes(total, records.size());
    begins[row] = static_cast<std::uint32_t>(total - (end - start));
    ends[row] = static_cast<std::uint32_t>(total);
  });

  char* const base = arena.allocate<char>(total + Spans::readable).data();
  char* next = base;
  for (const Range range : ranges) {
    shapes_->read_whole(range.start, {next, range.end - range.start});
    next += range.end - range.start;
  }
  for_each_row(valid, [&](std::size_t row) {
    // The record's own length counts, since some programs put too large a one in the .shx.
    const std::uint64_t length = bytes_at(base + begins[row] + 4);
    begins[row] += shape_entry_bytes;
    if (length == 0 && begins[row] == ends[row]) return set_bit(valid.data(), row, false);
    if (length > ends[row] - begins[row] || length < 4) throw damaged(row, "it is cut off, or not where the .shx says");
    ends[row] = begins[row] + static_cast<std::uint32_t>(length);
    if (load_unaligned<std::int32_t>(base + begins[row]) == null_shape) set_bit(valid.data(), row, false);
  });
  return Vector::of({base, begins, ends}, valid.data());
}

std::uint64_t count_shapes(const os::File& index) {
  const std::string header = index.read_at(0, shape_header_bytes);
  if (!has_shape_header(header)) return 0;
  const std::uint64_t bytes =
      std::clamp<std::uint64_t>(bytes_at(&header[shape_length_at]), header.size(), index.size());
  return (bytes - shape_header_bytes) / shape_entry_bytes;
}

}  // namespace pql
