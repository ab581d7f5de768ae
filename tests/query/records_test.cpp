#include "query/sort/records.h"

#include <fmt/format.h>

#include "query/sort/sorter.h"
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

TEST(Records, ComeBackInOrderFromMoreRunsThanOneRangeCanSpan) {
  // The least memory makes over a thousand runs, which are merged twice.
  for (const std::size_t memory : {4'000U, 40'000U, 400'000U}) {
    Sorter sorter(memory, {.threads = 2});
    const std::array feeds{&sorter.new_feed(), &sorter.new_feed()};
    std::vector<std::string> keys;
    for (std::size_t i = 0; i < 8000; ++i) {
      Bytes key;
      key.append(keys.emplace_back(fmt::format("{:04}{:05}", mix(i) % 3000, i)));
      feeds[i % 2]->add(key.view(), 4, key.view());
    }
    sorter.finish();
    std::vector<std::string> sorted;
    sorter.for_each_range([&] {
      return [&](const Records& records, std::uint64_t /*earlier*/, const OrderTicket& ticket) {
        ticket.wait();
        if (records.size() > 0 && !sorted.empty()) {
          EXPECT_NE(records[0].stem(), sorted.back().substr(0, 4)) << "a stem was parted";
        }
        for (std::size_t i = 0; i < records.size(); ++i) sorted.emplace_back(records[i].payload());
        return true;
      };
    });
    std::ranges::sort(keys);
    EXPECT_TRUE(sorted == keys) << memory;
  }
}

}  // namespace
}  // namespace pql::test
