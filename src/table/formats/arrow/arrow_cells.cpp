#include "table/formats/arrow/arrow_cells.h"

#include <fmt/format.h>

#include "core/problems/wording.h"
#include "table/formats/arrow/arrow_window.h"

namespace pql {

Vector ArrowCells::read(const ArrowField& field, const ArrowArray& array, std::int64_t first, std::size_t count,
                        Arena& arena, Selection wanted) {
  if (const std::optional<Vector> in_place = view_in_place(field, array, first, count, arena, set_)) return *in_place;
  const bool is_geometry = field.stored.kind == Stored::Kind::geometry;
  copies_.clear();
  for (std::size_t row = 0; row < count; ++row) {
    if (is_geometry && !test_bit(wanted.data(), row)) {
      copies_.add_null();
    } else if (!field.add_cell(array, first + static_cast<std::int64_t>(row), copies_)) {
      throw BadArrowCell{row, fmt::format("has a value of {} that pql cannot read", field.type_name()),
                         "leave the column out with " + option("select")};
    }
    if (field.stored.kind != Stored::Kind::whole) check_window_bytes(copies_.text_bytes(), count);
  }
  Vector view = copies_.view(0, count, field.stored.kind, arena);
  if (is_geometry) {
    view.spans.base = arena.copy(copies_.text().view()).data();
  } else if (const std::optional<std::size_t> row = copies_.find_bad_text(view, count)) {
    throw BadArrowCell{*row, "is not valid UTF-8"};
  }
  return view;
}

}  // namespace pql
