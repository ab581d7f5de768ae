#include "table/formats/arrow/arrow_source.h"

#include <fmt/format.h>

#include <cstring>
#include <numeric>

#include "core/text.h"
#include "core/unicode.h"
#include "table/formats/arrow/arrow_cells.h"
#include "table/formats/arrow/geoarrow.h"

namespace pql {
namespace {

template <class Structure>
void release(Structure& structure) {
  if (structure.release != nullptr) structure.release(&structure);
}

/// A structure that is released with its last owner.
template <class Structure>
std::shared_ptr<Structure> make_owned() {
  return {new Structure{}, [](Structure* structure) {
            release(*structure);
            delete structure;
          }};
}

class HeldBatches final : public ArrowSource {
 public:
  HeldBatches(ArrowArrayStream& given, const Tuning& tuning, const std::string& given_name)
      : stream_(given, given_name) {
    name = declarer = given_name;
    properties = {{"format", "Arrow"}};
    children_ = add_columns(stream_.fields(false), tuning);
    if (const ArrowField* const field = geometry_field())
      add_geometry({.system = geoarrow_system(field->geometry_metadata.value_or("")), .name = field->name});
    std::uint64_t rows = 0;
    while (std::shared_ptr<const ArrowArray> batch = stream_.next()) {
      rows += static_cast<std::uint64_t>(batch->length);
      batches_.push_back(std::move(batch));
    }
    record_count = rows;
  }

  Feed start_feed(std::span<const std::size_t> wanted) const override {
    Feed feed{[this, next = std::size_t{0}]() mutable { return next < batches_.size() ? batches_[next++] : nullptr; }};
    for (const std::size_t column : wanted) feed.children.push_back(children_[column]);
    return feed;
  }

 private:
  /// Some producers need their stream to outlive its batches.
  ArrowStream stream_;
  std::vector<std::size_t> children_;
  std::vector<std::shared_ptr<const ArrowArray>> batches_;
};

}  // namespace

ArrowStream::ArrowStream(ArrowArrayStream& stream, std::string name) : stream_(stream), name_(std::move(name)) {
  if (std::exchange(stream.release, nullptr) == nullptr) throw Error(ErrorKind::usage, name_ + " has been released");
}

ArrowStream::~ArrowStream() { release(stream_); }

void ArrowStream::check(int status) {
  if (status == 0) return;
  const char* const message = stream_.get_last_error(&stream_);
  throw Problem("cannot-read",
                fmt::format("cannot read {}: {}", name_, message != nullptr ? message : std::strerror(status)));
}

const std::vector<ArrowField>& ArrowStream::fields(bool keeps_codes) {
  const std::shared_ptr<ArrowSchema> schema = make_owned<ArrowSchema>();
  check(stream_.get_schema(&stream_, schema.get()));
  if (std::string_view(schema->format) != "+s")
    throw Error(ErrorKind::usage, name_ + " is not a table: its type must be a struct of the columns");
  fields_.clear();
  for (std::int64_t i = 0; i < schema->n_children; ++i) fields_.emplace_back(*schema->children[i], keeps_codes);
  return fields_;
}

void ArrowStream::check_batch(const ArrowArray& batch) const {
  const auto refuse = [&](const std::string& what) {
    return Problem("bad-data", fmt::format("cannot read {}: {}", name_, what),
                   "this is a fault of the library that gives the rows; try another release of it");
  };
  if (batch.offset < 0 || batch.length < 0 || batch.length > INT64_MAX - batch.offset)
    throw refuse("a batch of its rows has no valid length");
  if (batch.n_children != std::ssize(fields_))
    throw refuse(
        fmt::format("its schema has {}, but a batch has {}", counted(fields_.size(), "column"), batch.n_children));
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const ArrowArray* const child = batch.children != nullptr ? batch.children[i] : nullptr;
    if (child == nullptr || !fields_[i].describes(*child, batch.offset + batch.length))
      throw refuse(fmt::format("a batch of its column {} does not fit the schema", printable(fields_[i].name)));
  }
}

std::shared_ptr<const ArrowArray> ArrowStream::next() {
  const std::shared_ptr<ArrowArray> batch = make_owned<ArrowArray>();
  check(stream_.get_next(&stream_, batch.get()));
  if (batch->release == nullptr) return nullptr;
  check_batch(*batch);
  return batch;
}

/// A block is a slice of a batch. Blocks take their slices in turn, and convert their cells in parallel.
class ArrowSource::Reader final : public BlockReader {
 public:
  Reader(const ArrowSource& source, std::span<const std::size_t> wanted)
      : source_(source), wanted_(wanted.begin(), wanted.end()), cells_(wanted.size()) {}

  void load(std::size_t /*block*/) override {}

  void settle(Cursor& cursor) override {
    if (!cursor.state) cursor.state = std::make_shared<Position>(Position{source_.start_feed(wanted_)});
    Position& position = *static_cast<Position*>(cursor.state.get());
    if (!position.batch || position.row == position.batch->length) {
      position.batch = position.feed.next_batch();
      position.row = 0;
    }
    shared_ = std::static_pointer_cast<const Position>(cursor.state);
    batch_ = position.batch;
    first_in_batch_ = position.row;
    is_last = batch_ == nullptr;
    rows = is_last ? 0 : std::min(source_.block_rows_, static_cast<std::size_t>(batch_->length - position.row));
    position.row += static_cast<std::int64_t>(rows);
    BlockReader::settle(cursor);
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    const auto index = static_cast<std::size_t>(std::ranges::lower_bound(wanted_, column) - wanted_.begin());
    const ArrowField& field = source_.fields_[column];
    const std::int64_t first = batch_->offset + first_in_batch_ + static_cast<std::int64_t>(window.first);
    try {
      return cells_[index].read(field, *batch_->children[shared_->feed.children[index]], first, window.count, arena,
                                window.wanted);
    } catch (const BadArrowCell& bad) {
      throw source_.cell_error("bad-cell", field.name, location(window.first + bad.row), bad.what, bad.hint);
    }
  }

 private:
  struct Position {
    Feed feed;
    std::shared_ptr<const ArrowArray> batch = {};
    std::int64_t row = 0;
  };

  const ArrowSource& source_;
  std::vector<std::size_t> wanted_;
  std::vector<ArrowCells> cells_;
  /// Keeps the stream open for as long as the batch is held.
  std::shared_ptr<const Position> shared_;
  std::shared_ptr<const ArrowArray> batch_;
  std::int64_t first_in_batch_ = 0;
};

std::unique_ptr<BlockReader> ArrowSource::reader(std::span<const std::size_t> wanted) const {
  return std::make_unique<Reader>(*this, wanted);
}

std::vector<std::size_t> ArrowSource::add_columns(std::vector<ArrowField> stream_fields, const Tuning& tuning) {
  unit = "row";
  block_rows_ = std::clamp<std::size_t>(tuning.block_bytes / (4 * stream_fields.size() + 1), 1, 4096);
  std::vector<std::size_t> order(stream_fields.size());
  std::iota(order.begin(), order.end(), 0);
  const auto wkb =
      std::ranges::find_if(order, [&](std::size_t i) { return stream_fields[i].geometry_metadata.has_value(); });
  if (wkb != order.end()) {
    stream_fields[*wkb].stored.kind = Stored::Kind::geometry;
    std::rotate(wkb, wkb + 1, order.end());
  }
  for (const std::size_t i : order) {
    const ArrowField& field = fields_.emplace_back(std::move(stream_fields[i]));
    if (!is_utf8(field.name)) throw Error(ErrorKind::data, fmt::format("a column name in {} is not valid UTF-8", name));
    if (field.stored.kind != Stored::Kind::geometry)
      columns.push_back(
          {.name = field.name, .stored = field.stored, .spelled_type = field.is_scalar() ? "" : field.type_name()});
  }
  return order;
}

const ArrowField* ArrowSource::geometry_field() const {
  return !fields_.empty() && fields_.back().stored.kind == Stored::Kind::geometry ? &fields_.back() : nullptr;
}

std::string name_of_stream(ArrowArrayStream& stream) {
  const std::shared_ptr<ArrowSchema> schema = make_owned<ArrowSchema>();
  // A failure is reported when the schema is asked for again.
  const bool is_named = stream.release != nullptr && stream.get_schema(&stream, schema.get()) == 0 &&
                        schema->name != nullptr && *schema->name != '\0';
  return is_named ? schema->name : "the Arrow stream";
}

std::unique_ptr<Source> open_arrow_stream(ArrowArrayStream& stream, const Tuning& tuning, const std::string& name) {
  return std::make_unique<HeldBatches>(stream, tuning, name.empty() ? name_of_stream(stream) : name);
}

}  // namespace pql
