#include "table/shape/shapes.h"

#include <fmt/core.h>
#include <shapefil.h>

#include <cmath>
#include <utility>
#include <vector>

#include "core/hash.h"
#include "core/text.h"
#include "pql/error.h"
#include "table/paths.h"
#include "table/shape/stream_hooks.h"

namespace pql {
namespace {

constexpr std::size_t header_bytes = 100;
constexpr std::size_t index_entry_bytes = 8;

using Shape = std::unique_ptr<SHPObject, void (*)(SHPObject*)>;

/// Positive for a clockwise ring, which is how a shapefile marks an outer one.
std::vector<double> ring_areas(const SHPObject& shape) {
  std::vector<double> areas;
  for (int part = 0; part < shape.nParts; ++part) {
    const int first = shape.panPartStart[part];
    const int end = part + 1 < shape.nParts ? shape.panPartStart[part + 1] : shape.nVertices;
    // Measured from the first corner, since map coordinates are large and their products would lose digits.
    const auto x = [&](int i) { return shape.padfX[i] - shape.padfX[first]; };
    const auto y = [&](int i) { return shape.padfY[i] - shape.padfY[first]; };
    double twice = 0;
    for (int i = first + 1; i + 1 < end; ++i) twice += x(i + 1) * y(i) - x(i) * y(i + 1);
    areas.push_back(twice / 2);
  }
  return areas;
}

}  // namespace

struct Shapes::Handle {
  Handle(os::File& shp, os::File& shx) : streams(shp, shx) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { SHPClose(shapes); }

  Shape read(std::int64_t record, const std::string& path) {
    Shape shape(SHPReadObject(shapes, static_cast<int>(record - 1)), SHPDestroyObject);
    streams.rethrow_failure();
    if (!shape) throw Error(ErrorKind::data, fmt::format("shape {} of {} is damaged or cut off", record, path));
    return shape;
  }

  std::unique_ptr<os::File> owned[2];
  StreamHooks streams;
  SHPHandle shapes = nullptr;
};

Shapes::Shapes(std::string path, std::uint64_t records) : path_(std::move(path)), records_(records) {}
Shapes::~Shapes() = default;

bool Shapes::are_polygons() const {
  const std::string header = os::File::open(path_).read_at(0, header_bytes);
  const int type = header.size() == header_bytes ? load_unaligned<std::int32_t>(&header[32]) : SHPT_NULL;
  return type == SHPT_POLYGON || type == SHPT_POLYGONZ || type == SHPT_POLYGONM;
}

Shapes::Handle& Shapes::handle() {
  if (handle_) return *handle_;
  const std::optional<std::uint64_t> count = count_shapes(path_);
  if (!count) {
    throw Error(ErrorKind::data, path_ + " has no .shx beside it",
                "copy that too, or make it again: ogrinfo --config SHAPE_RESTORE_SHX YES " + path_);
  }
  if (count != records_) {
    throw Error(
        ErrorKind::data,
        fmt::format("{} has {}, but its .dbf has {}", path_, counted(*count, "shape"), counted(records_, "record")),
        "the rows no longer match the shapes; get both from the same export");
  }
  auto shp = std::make_unique<os::File>(os::File::open(path_));
  auto shx = std::make_unique<os::File>(os::File::open(sibling_path(path_, "shx")));
  auto opened = std::make_unique<Handle>(*shp, *shx);
  opened->owned[0] = std::move(shp);
  opened->owned[1] = std::move(shx);
  opened->shapes = SHPOpenLL(opened->streams.layer_name().c_str(), "rb", opened->streams.hooks());
  opened->streams.rethrow_failure();
  if (opened->shapes == nullptr) throw Error(ErrorKind::data, path_ + " or its .shx is damaged");
  return *(handle_ = std::move(opened));
}

std::optional<double> Shapes::area(std::int64_t record) {
  std::unique_lock lock(mutex_);
  const Shape shape = handle().read(record, path_);
  lock.unlock();
  if (shape->nSHPType == SHPT_NULL || shape->nVertices == 0) return {};
  std::vector<double> rings = ring_areas(*shape);
  // Some writers wind holes like outer rings. Then only their places tell them apart.
  if (rings.size() > 1 && std::ranges::all_of(rings, [&](double ring) { return (ring < 0) == (rings[0] < 0); })) {
    SHPRewindObject(nullptr, shape.get());
    rings = ring_areas(*shape);
  }
  double total = 0;
  for (const double ring : rings) total += ring;
  return std::abs(total);
}

ShapeWriter::ShapeWriter(Shapes& from, os::File& shp, os::File& shx)
    : from_(from), handle_(std::make_unique<Shapes::Handle>(shp, shx)) {
  int type = SHPT_NULL;
  SHPGetInfo(from.handle().shapes, nullptr, &type, nullptr, nullptr);
  handle_->shapes = SHPCreateLL(handle_->streams.layer_name().c_str(), type, handle_->streams.hooks());
  handle_->streams.rethrow_failure();
  if (handle_->shapes == nullptr) throw Error(ErrorKind::data, "cannot write " + shp.name());
}

ShapeWriter::~ShapeWriter() = default;

void ShapeWriter::copy(std::int64_t record) {
  const Shape shape = from_.handle().read(record, from_.path());
  // shapelib asserts this rather than reporting it.
  if (shape->nSHPType != SHPT_NULL && shape->nSHPType != handle_->shapes->nShapeType) {
    throw Error(ErrorKind::data, fmt::format("shape {} of {} is not of the file's type", record, from_.path()));
  }
  const int written = SHPWriteObject(handle_->shapes, -1, shape.get());
  handle_->streams.rethrow_failure();
  if (written < 0) throw Error(ErrorKind::limit, "the shapes pass the limit of 4 GiB for a .shp");
}

void ShapeWriter::finish() {
  SHPClose(std::exchange(handle_->shapes, nullptr));
  handle_->streams.rethrow_failure();
}

std::optional<std::uint64_t> count_shapes(const std::string& path) {
  const std::optional<std::string> index = find_sibling(path, "shx");
  if (!index) return {};
  return (std::max<std::uint64_t>(os::File::open(*index).size(), header_bytes) - header_bytes) / index_entry_bytes;
}

}  // namespace pql
