// Any bytes are either refused or read the same in tiny blocks as in one, and what pql writes of them it can read.
#include "core/unicode.h"
#include "fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace pql;
  const std::string path = test::write_scratch("t.dbf", bytes, size);
  test::write_scratch(size % 2 == 0 ? "t.dbt" : "t.fpt", bytes, size);  // the table serves as its own memo file
  std::filesystem::remove(test::scratch_path(size % 2 == 0 ? "t.fpt" : "t.dbt"));
  const std::string whole = test::table_text(path, {}, "csv");
  const std::string cut = test::table_text(path, {.block_bytes = 1 + size / 7, .set = InstructionSet::baseline}, "csv");
  test::require(whole == cut && is_utf8(whole), whole, cut);
  try {
    Table(path, {.threads = 1}).query({}, {.path = test::scratch_path("copy.dbf")});
  } catch (const Error&) {
    return 0;
  }
  const std::string copy = test::table_text(test::scratch_path("copy.dbf"), {}, "jsonl");
  test::require(copy != "refused", whole, copy);
  return 0;
}
