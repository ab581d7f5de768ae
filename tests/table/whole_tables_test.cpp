// Queries that mix several files, a join, a filter, groups, a cross table, a sort and a limit, against a plain
// implementation that holds every row. The blocks and the memory are tiny, so that rows go through temporary files.
#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>
#include <variant>

#include "core/text.h"
#include "query/queries.h"
#include "query/sort/sort_key.h"
#include "support/support.h"

namespace pql::test {
namespace {

using Cell = std::variant<double, std::string, std::monostate>;
using PlainRow = std::map<std::string, Cell>;
using PlainRows = std::vector<PlainRow>;
using Kind = Query::Summary::Kind;
constexpr std::monostate missing;

struct PlainTable {
  std::vector<std::string> names;
  PlainRows rows;
};

std::string with_padded_digits(const std::string& text) {
  std::string padded;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", i), text.size());
    padded += end == i ? text.substr(i, 1) : fmt::format("{:0>600}", text.substr(i, end - i));
    i = std::max(end, i + 1);
  }
  return padded;
}

bool is_before(const Cell& a, const Cell& b) {
  if (a.index() != 1 || b.index() != 1) return a < b;
  return std::pair(with_padded_digits(std::get<1>(a)), a) < std::pair(with_padded_digits(std::get<1>(b)), b);
}

void sort_by(PlainRows& rows, const std::vector<Query::SortKey>& keys) {
  std::ranges::stable_sort(rows, [&](const PlainRow& first, const PlainRow& second) {
    for (const Query::SortKey& key : keys) {
      const Cell& a = first.at(key.expression);
      const Cell& b = second.at(key.expression);
      if (a != b)
        return key.is_descending && a != Cell(missing) && b != Cell(missing) ? is_before(b, a) : is_before(a, b);
    }
    return false;
  });
}

std::vector<double> sorted_numbers(const PlainRows& rows, const std::string& name) {
  std::vector<double> numbers;
  for (const PlainRow& row : rows) {
    if (const double* number = std::get_if<double>(&row.at(name))) numbers.push_back(*number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

double sum_of(const std::vector<double>& numbers) { return std::accumulate(numbers.begin(), numbers.end(), 0.0); }

Cell summary_of(const PlainRows& group, const Query::Summary& summary, const PlainRows& all) {
  if (summary.kind == Kind::count) return static_cast<double>(group.size());
  const std::vector<double> numbers = sorted_numbers(group, summary.expression);
  const auto count = static_cast<double>(numbers.size());
  const double sum = sum_of(numbers);
  if (summary.kind == Kind::sum) return sum;
  if (summary.kind == Kind::distinct) return static_cast<double>(std::set(numbers.begin(), numbers.end()).size());
  if (summary.kind == Kind::share) {
    const double total = sum_of(sorted_numbers(all, summary.expression));
    return total == 0 ? Cell(missing) : Cell(100 * sum / total);
  }
  if (numbers.size() < (summary.kind == Kind::stdev ? 2 : 1)) return missing;
  if (summary.kind == Kind::mean) return sum / count;
  if (summary.kind == Kind::min) return numbers.front();
  if (summary.kind == Kind::max) return numbers.back();
  if (summary.kind == Kind::median) return (numbers[(numbers.size() - 1) / 2] + numbers[numbers.size() / 2]) / 2;
  double squares = 0;
  for (const double number : numbers) squares += (number - sum / count) * (number - sum / count);
  return std::sqrt(squares / (count - 1));
}

/// In the order of their keys.
std::vector<PlainRows> groups_of(PlainRows rows, const std::vector<std::string>& keys) {
  std::vector<Query::SortKey> order;
  order.reserve(keys.size());
  for (const std::string& key : keys) order.push_back({key});
  sort_by(rows, order);
  std::vector<PlainRows> groups(keys.empty() ? 1 : 0);
  for (const PlainRow& row : rows) {
    const auto differs = [&](const std::string& key) { return row.at(key) != groups.back()[0].at(key); };
    if (groups.empty() || std::ranges::any_of(keys, differs)) groups.emplace_back();
    groups.back().push_back(row);
  }
  return groups;
}

std::string text_of(const Cell& cell) {
  if (const double* number = std::get_if<double>(&cell)) return fmt::format("{:.9g}", *number + 0.0);
  return cell == Cell(missing) ? "" : std::get<std::string>(cell);
}

PlainTable summarised(const PlainRows& rows, const Query& query) {
  PlainTable result{query.by, {}};
  const std::vector<PlainRows> crossed = query.across ? groups_of(rows, {*query.across}) : std::vector<PlainRows>();
  for (const PlainRows& column : crossed) result.names.push_back(text_of(column[0].at(query.across.value_or(""))));
  for (std::size_t i = 0; i < query.summaries.size() && !query.across; ++i)
    result.names.push_back(query.summaries[i].name);
  for (const PlainRows& group : groups_of(rows, query.by)) {
    PlainRow& row = result.rows.emplace_back();
    for (const std::string& key : query.by) row[key] = group[0].at(key);
    for (const Query::Summary& summary : query.summaries) row[summary.name] = summary_of(group, summary, rows);
    for (const PlainRows& column : crossed) {
      const std::string key = query.across.value_or("");
      PlainRows crossing = group;
      std::erase_if(crossing, [&](const PlainRow& each) { return each.at(key) != column[0].at(key); });
      row[text_of(column[0].at(key))] = summary_of(crossing, query.summaries[0], rows);
    }
  }
  return result;
}

void keep_positive(PlainRows& rows, const std::string& name) {
  std::erase_if(rows,
                [&](const PlainRow& row) { return row.at(name).index() != 0 || std::get<double>(row.at(name)) <= 0; });
}

PlainTable plain_answer(PlainTable table, const PlainRows& zones, const Query& query) {
  if (!query.joins.empty()) {
    table.names.insert(table.names.end(), {"ZONE", "PRICE"});
    for (PlainRow& row : table.rows) {
      const auto zone = std::ranges::find(zones, row.at("G"), [](const PlainRow& each) { return each.at("KEY"); });
      for (const char* name : {"ZONE", "PRICE"}) row[name] = zone == zones.end() ? Cell(missing) : zone->at(name);
    }
  }
  if (!query.where.empty()) keep_positive(table.rows, "X");
  if (!query.summaries.empty()) table = summarised(table.rows, query);
  if (!query.having.empty()) keep_positive(table.rows, "S0");
  sort_by(table.rows, query.sort);
  table.rows.resize(std::min<std::size_t>(table.rows.size(), query.limit.value_or(SIZE_MAX)));
  for (const std::string& name : query.drop) std::erase(table.names, name);
  return table;
}

std::string csv_of(const std::vector<std::string>& names, std::span<const PlainRow> rows) {
  std::string text = joined(names, ",") + "\n";
  for (const PlainRow& row : rows) {
    for (const std::string& name : names) text += text_of(row.at(name)) + (&name == &names.back() ? "\n" : ",");
  }
  return text;
}

std::string csv_of(const LookupTable& loaded) {
  PlainTable table;
  for (const Field& field : loaded.schema) table.names.push_back(field.name);
  for (const std::vector<Value>& values : loaded.rows) {
    PlainRow& row = table.rows.emplace_back();
    for (std::size_t i = 0; i < values.size(); ++i) {
      row[table.names[i]] = values[i].is_missing()          ? Cell(missing)
                            : values[i].type().is_numeric() ? Cell(values[i].as_number())
                                                            : Cell(std::string(values[i].as_string()));
    }
  }
  return csv_of(table.names, table.rows);
}

/// A multiple of `step`, so that every sum is exact.
Cell some_number(std::size_t count, double step) {
  return pick(8) == 7 ? Cell(missing) : Cell((static_cast<double>(pick(count)) - 2) * step);
}

std::string some_name() {
  std::string name = pick(4) == 3 ? "a name that is longer than the head of a key " : "a";
  for (std::size_t parts = pick(3); parts > 0; --parts) name += pick_from(std::array{"2", "10", "0", "b", "-", "É"});
  return name + "z";
}

Query some_query(const std::string& zones_path) {
  Query query;
  std::vector<std::string> keys{"G", "NAME", "ID"};
  std::vector<std::string> numbers{"X", "G"};
  if (pick(2) == 1) {
    query.joins.push_back({zones_path, {{"G", "KEY"}}, {.types = {{"PRICE", Type::number()}}}});
    keys.emplace_back("ZONE");
    numbers.emplace_back("PRICE");
  }
  if (pick(3) == 1) query.where.emplace_back("X > 0");
  std::vector<std::string> sortable = keys;
  sortable.emplace_back("X");
  if (pick(3) > 0) {
    const auto take_key = [&] {
      std::string key = pick_from(keys);
      std::erase(keys, key);
      return key;
    };
    for (std::size_t count = pick(3); count > 0; --count) query.by.push_back(take_key());
    if (!query.by.empty() && pick(4) == 1) query.across = take_key();
    sortable = query.by;
    for (std::size_t count = query.across ? 1 : 1 + pick(3); query.summaries.size() < count;) {
      const auto kind = static_cast<Kind>(pick(9));
      query.summaries.push_back({kind, pick_from(numbers), fmt::format("S{}", query.summaries.size())});
      // Equal deviations may differ in their last digit.
      if (kind != Kind::stdev && !query.across) sortable.push_back(query.summaries.back().name);
    }
    if (!query.across && pick(3) == 1) query.having.emplace_back("S0 > 0");
  } else if (pick(3) == 1) {
    query.drop.emplace_back("X");
  }
  for (std::size_t count = sortable.empty() ? 0 : pick(3); count > 0; --count)
    query.sort.push_back({pick_from(sortable), pick(2) == 1});
  if (pick(3) == 1) query.limit = pick(12);
  return query;
}

TEST(WholeTables, MixedStagesGiveThePlainAnswerForAnyMemoryAndThreads) {
  const Scratch scratch;
  check_property(100, [&] {
    PlainTable forest{{"ID", "NAME", "G", "X"}, PlainRows(1 + pick(pick(4) == 3 ? 150 : 30))};
    double id = 0;
    for (PlainRow& row : forest.rows)
      row = {{"ID", ++id}, {"NAME", some_name()}, {"G", some_number(6, 1)}, {"X", some_number(12, 0.25)}};
    std::vector<std::string> paths;
    std::vector<std::string> order = forest.names;
    for (std::span<const PlainRow> rest = forest.rows; !rest.empty(); std::ranges::reverse(order)) {
      const std::size_t count = paths.size() == 2 ? rest.size() : rest.size() - pick(rest.size());
      paths.push_back(scratch.write(fmt::format("{}.csv", paths.size()), csv_of(order, rest.first(count))));
      rest = rest.subspan(count);
    }
    PlainRows zones;
    for (const double key : {3, -1, 0, 2})
      zones.push_back({{"KEY", key}, {"ZONE", some_name()}, {"PRICE", some_number(5, 0.5)}});
    Query query = some_query(scratch.write("zones.csv", csv_of({"ZONE", "KEY", "PRICE"}, zones)));
    const PlainTable expected = plain_answer(forest, zones, query);

    const Tuning tuning{.block_bytes = pick_from(std::array<std::size_t, 4>{4096, 1, 60, 300})};
    std::optional<std::string> first_output;
    for (const std::size_t memory : {query.memory, pick_from(std::array<std::size_t, 3>{1, 2000, 20'000})}) {
      query.memory = memory;
      const unsigned threads = 1 + static_cast<unsigned>(pick(3));
      const std::string context =
          fmt::format("{} threads, {} bytes, blocks of {}", threads, memory, tuning.block_bytes);
      OpenTable table(paths, {.types = {{"G", Type::integer()}, {"X", Type::number()}}, .threads = threads}, tuning);
      require_equal(csv_of(expected.names, expected.rows), csv_of(load_query(table, steps_of(query), {})), context);
      std::string output;
      const std::uint64_t rows =
          run_query(table, steps_of(query), {.write = [&](std::string_view text) { output += text; }}, {});
      require_equal(std::to_string(expected.rows.size()), std::to_string(rows), context);
      require_equal(first_output.value_or(output), output, context);
      first_output = output;
    }
  });
}

TEST(WholeTables, KeysWithLongRunsOfDigitsAreGroupedAndOrderedByValue) {
  const Scratch scratch;
  const std::vector<std::string> parts{"1", "0", "9", "/", ":", "b", "1234567", "00000000", repeated("5", 127)};
  check_property(60, [&] {
    PlainTable table{{"NAME"}, PlainRows(1 + pick(200))};
    for (PlainRow& row : table.rows) {
      std::string name = "a";
      for (std::size_t count = pick(5); count > 0; --count) name += pick_from(parts);
      row = {{"NAME", name}};
    }
    const Query query{.by = {"NAME"}, .summaries = {{Kind::count, "", "S0"}}};
    const PlainTable expected = summarised(table.rows, query);
    OpenTable file(scratch.write("t.csv", csv_of(table.names, table.rows)), {}, {});
    require_equal(csv_of(expected.names, expected.rows), csv_of(load_query(file, steps_of(query), {})), "the groups");
  });
}

TEST(WholeTables, SortKeysOrderShortAndLongTextsAlike) {
  check_property(600, [] {
    // Texts with one start, and ends that take them to either side of each limit of the quick way.
    const auto some_text = [](std::size_t length) {
      const std::string_view alphabet =
          pick_from(std::array<std::string_view, 4>{"019a/:", "0019", "a0é", {"a1\0\1\2", 5}});
      std::string text;
      while (text.size() < length) text += pick_from(alphabet);
      return text;
    };
    const std::string start = some_text(pick_from(std::array<std::size_t, 5>{0, 6, 14, 22, 29}));
    const std::string a = start + some_text(pick(6));
    const std::string b = start + some_text(pick(6));
    Bytes keys[2];
    append_sort_key(keys[0], Datum(a));
    append_sort_key(keys[1], Datum(b));
    require_equal(fmt::format("{} {}", is_before(a, b), is_before(b, a)),
                  fmt::format("{} {}", keys[0].view() < keys[1].view(), keys[1].view() < keys[0].view()),
                  a + " and " + b);
  });
}

TEST(WholeTables, AJoinedTableThatIsTooLargeLeavesTheOldOutput) {
  const Scratch scratch;
  const std::string output = scratch.write("out.csv", "old\n");
  for (const std::string prefix : {"", "k"}) {
    std::string rows = "K,V\n";
    for (int i = 0; i < 1000; ++i) rows += fmt::format("{}{},1\n", prefix, i);
    const std::string path = scratch.write("t.csv", rows);
    OpenTable table(path, {}, {.joined_bytes = 10'000});
    Query query{.joins = {{path, {{"K", "K"}}}}, .memory = 1};
    EXPECT_TRUE(mentions(error_of([&] { run_query(table, steps_of(query), {.path = output}, {}); }).message,
                         "too large to hold"));
    EXPECT_EQ(Table(output).column_names(), std::vector<std::string>{"old"});
    query.memory = 1'000'000;
    EXPECT_EQ(load_query(table, steps_of(query), {}).rows.size(), 1000U);
  }
}

}  // namespace
}  // namespace pql::test
