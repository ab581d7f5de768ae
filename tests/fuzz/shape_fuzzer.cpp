// Any .shp and .shx are either refused or read the same in tiny blocks as in one, and a copy has the same areas.
// The first byte is the number of shapes. The entries of the .shx follow, and then the .shp.
#include "fuzzing.h"
#include "table/formats/dbf/header.h"
#include "table/formats/shape/shape_file.h"
#include "table/io/packing.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace pql;
  std::string_view input(reinterpret_cast<const char*>(bytes), size);
  const std::size_t count = input.empty() ? 0 : take<std::uint8_t>(input) % 8;
  if (input.size() < count * shape_entry_bytes + shape_header_bytes) return 0;
  const std::string_view entries = take_bytes(input, count * shape_entry_bytes);
  test::write_scratch("t.shx", std::string(input.substr(0, shape_header_bytes)).append(entries));
  test::write_scratch("t.dbf", dbf_header_bytes({{.name = "n", .offset = 1}}, count) + std::string(count, ' '));
  const std::string path = test::write_scratch("t.shp", input);
  test::check_areas(path);
  // Writing is much slower than reading, so only some inputs go on to it.
  if (hash_bytes(input) % 16 == 0) test::check_copies(path);
  return 0;
}
