#include "query/sort/records.h"

#include <fmt/format.h>

#include "support/support.h"

namespace pql::test {
namespace {

TEST(Records, SortAsTheirBytesDo) {
  check_property(60, [] {
    // Text goes by digests and other bytes are dealt. With few letters, many keys share a digest or a whole head.
    const std::string_view alphabet =
        pick_from(std::array<std::string_view, 4>{"ab", "0123456789ABCDEF", "\1\x7F\x80\xFF", "aaaaaaaaaaaaaaab"});
    const std::string shared(pick_from(std::array<std::size_t, 6>{0, 3, 9, 14, 20, 300}), 'S');
    const std::size_t longest = 1 + pick(30);
    std::uint64_t state = pick(1000);
    const auto draw = [&](std::size_t bound) { return (state = mix(state)) % bound; };
    std::vector<std::string> keys(pick_from(std::array<std::size_t, 5>{1, 30, 255, 256, 2000}), shared);
    Records records;
    for (std::string& key : keys) {
      for (std::size_t length = draw(longest + 1); length > 0; --length) key += alphabet[draw(alphabet.size())];
      key += '\0';  // no key is the start of another
      Bytes bytes;
      bytes.append(key);
      records.add(bytes.view(), key.size(), bytes.view());
    }
    records.sort();
    std::ranges::sort(keys);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (records[i].payload() != keys[i])
        require_equal(keys[i], std::string(records[i].payload()), fmt::format("record {} of {}", i, keys.size()));
    }
  });
}

}  // namespace
}  // namespace pql::test
