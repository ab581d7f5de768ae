// Results, in the forms that Python's libraries take. They read the formats that pql itself writes.
#pragma once

#include "chunks.h"

namespace pql::python {

/// For booleans, integers, numbers and strings. An integer gets 64 bits, so that a library's sums do not overflow.
ArrowType arrow_type_of(Type type);
Chunk chunk_of(const Column& column);

/// Puts the values into a NumPy array at the row `first`. A boolean takes a byte, and any whole value eight.
void store_values(const std::string& format, const Chunk& chunk, std::size_t first, void* values, bool* missing);
/// The same for a whole column. Gives whether any value is missing.
bool store_column(const Chunks& column, const py::buffer& values, const py::buffer& missing);
/// The bytes of all of a column's texts.
std::size_t text_bytes(const Chunks& column);
/// Joins its chunks into the buffers of one array of large strings, with a byte for each row in `missing`.
void store_texts(const Chunks& column, const py::buffer& offsets, const py::buffer& bytes, const py::buffer& missing);
/// Fills a NumPy array of objects, with `null` for a null. A list is a list, and a struct a dict.
void store_objects(const Chunks& column, const py::buffer& objects, const py::object& null);
py::list list_of(const Chunks& column);
/// Writes the positions of the true rows, counted from `first`, and gives the end of them.
std::int64_t* store_true_rows(const Column& column, std::int64_t first, std::int64_t* out);

}  // namespace pql::python
