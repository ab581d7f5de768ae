// Any bytes are either refused or read the same in tiny blocks as in one, and come out as UTF-8.
#include "core/unicode.h"
#include "fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace pql;
  const std::string path = test::write_scratch("t.csv", bytes, size);
  const std::string format = size % 2 == 0 ? "csv" : "jsonl";
  const std::string whole = test::table_text(path, {}, format);
  const std::string cut =
      test::table_text(path, {.block_bytes = 1 + size / 7, .set = InstructionSet::baseline}, format);
  test::require(whole == cut && is_utf8(whole), whole, cut);
  return 0;
}
