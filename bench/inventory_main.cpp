// Writes the benchmark's inventory to standard output: pql_inventory csv|untidy|dbf|wide|shp|shx ROWS
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "inventory.h"

namespace pql::bench {
namespace {

struct Field {
  std::string name;
  char letter;
  std::size_t width;
  int decimals;
};

std::vector<Field> usual_fields() {
  return {{"ID", 'N', 9, 0},    {"STAND", 'C', 12, 0}, {"FMU", 'C', 16, 0},  {"SPECIES", 'C', 4, 0},
          {"AGE", 'N', 4, 0},   {"AREA", 'N', 12, 3},  {"VOL", 'N', 10, 1},  {"HT", 'N', 6, 1},
          {"STOCK", 'N', 6, 2}, {"SC", 'N', 2, 0},     {"YRORG", 'N', 5, 0}, {"LANDTYPE", 'C', 12, 0}};
}

std::vector<std::string> cells_of(const Stand& stand, bool accented) {
  return {fmt::to_string(stand.id),
          fmt::format("S{:010X}", stand.code),
          std::string((accented ? accented_fmus : fmus)[stand.fmu]),
          std::string(stand.species),
          fmt::to_string(stand.age),
          fmt::format("{:.3f}", stand.area),
          fmt::format("{:.1f}", stand.volume),
          fmt::format("{:.1f}", stand.height),
          fmt::format("{:.2f}", stand.stocking),
          fmt::to_string(stand.site_class),
          fmt::to_string(2026 - stand.age),
          std::string(stand.land_type)};
}

/// An untidy file has its text quoted and accented, CRLF, and a twentieth of its numbers empty.
void write_csv(std::uint64_t rows, bool untidy) {
  const std::vector<Field> fields = usual_fields();
  const std::string_view line_end = untidy ? "\r\n" : "\n";
  for (const Field& field : fields) fmt::print("{}{}", field.name, &field == &fields.back() ? line_end : ",");
  for (std::uint64_t id = 1; id <= rows; ++id) {
    std::vector<std::string> cells = cells_of(Stand(id), untidy);
    Draws draws(~id);
    for (std::size_t i = 1; untidy && i < cells.size(); ++i) {
      cells[i] = fields[i].letter == 'C' ? '"' + cells[i] + '"' : draws.below(20) == 0 ? "" : cells[i];
    }
    fmt::print("{}{}", fmt::join(cells, ","), line_end);
  }
}

void put(std::string& bytes, std::size_t at, std::uint64_t value, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) bytes[at + i] = static_cast<char>(value >> 8 * i);
}

/// A wide table has 190 columns, many of them null, as a provincial inventory does.
void write_dbf(std::uint64_t rows, bool wide) {
  std::vector<Field> fields = usual_fields();
  std::string extras;
  for (std::size_t i = fields.size(); wide && i < 190; ++i) {
    const bool is_text = i % 3 == 0;
    fields.push_back({fmt::format("EXTRA{}", i), is_text ? 'C' : 'N', is_text ? 20U : 24U, is_text ? 0 : 15});
    extras += is_text      ? fmt::format("{:20}", "ICH")
              : i % 3 == 1 ? std::string(24, '*')
                           : fmt::format("{:24.15f}", static_cast<double>(i) / 4);
  }
  std::string header(32 * (fields.size() + 1), '\0');
  std::size_t record_bytes = 1;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::size_t at = 32 * (i + 1);
    header.replace(at, fields[i].name.size(), fields[i].name);
    header[at + 11] = fields[i].letter;
    put(header, at + 16, fields[i].width + 256 * static_cast<std::size_t>(fields[i].decimals), 2);
    record_bytes += fields[i].width;
  }
  header.replace(0, 4, "\x03\x7E\x01\x01");
  put(header, 4, rows, 4);
  put(header, 8, header.size() + 1, 2);
  put(header, 10, record_bytes, 2);
  fmt::print("{}\r", header);
  for (std::uint64_t id = 1; id <= rows; ++id) {
    const std::vector<std::string> cells = cells_of(Stand(id), false);
    std::string record = " ";
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(fields[i].width - cells[i].size(), ' ');
      record += fields[i].letter == 'C' ? cells[i] + padding : padding + cells[i];
    }
    fmt::print("{}{}", record, extras);
  }
  fmt::print("\x1A");
}

void put_big_endian(std::string& bytes, std::size_t at, std::uint64_t value) {
  put(bytes, at, __builtin_bswap32(static_cast<std::uint32_t>(value)), 4);
}

void put_numbers(std::string& bytes, std::size_t at, std::initializer_list<double> values) {
  for (const double value : values) put(bytes, std::exchange(at, at + 8), std::bit_cast<std::uint64_t>(value), 8);
}

/// Each stand is a ragged ring of 25 points, in its own square of a grid that is 1,000 squares wide.
void write_shapes(std::uint64_t rows, bool index_only) {
  constexpr std::size_t points = 25;
  constexpr std::size_t content_bytes = 48 + 16 * points;
  constexpr double west = 400'000;
  constexpr double south = 5'400'000;
  constexpr double side = 200;
  const auto edge = [&](std::uint64_t squares) { return side * static_cast<double>(squares); };
  std::string header(100, '\0');
  put_big_endian(header, 0, 9994);
  put_big_endian(header, 24, (100 + rows * (index_only ? 8 : 8 + content_bytes)) / 2);
  put(header, 28, 1000, 4);
  put(header, 32, 5, 4);
  put_numbers(header, 36, {west, south, west + edge(1000), south + edge(rows / 1000 + 1)});
  fmt::print("{}", header);
  for (std::uint64_t row = 0; row < rows; ++row) {
    std::string record(index_only ? 8 : 8 + content_bytes, '\0');
    put_big_endian(record, 0, index_only ? (100 + row * (8 + content_bytes)) / 2 : row + 1);
    put_big_endian(record, 4, content_bytes / 2);
    if (!index_only) {
      Draws draws(row + rows);
      std::vector<double> xs;
      std::vector<double> ys;
      for (std::size_t i = 0; i + 1 < points; ++i) {
        const double angle = -2 * std::numbers::pi * static_cast<double>(i) / (points - 1);
        const double radius = 60 + draws.integer_below(4000) / 100.0;
        xs.push_back(west + edge(row % 1000) + side / 2 + radius * std::cos(angle));
        ys.push_back(south + edge(row / 1000) + side / 2 + radius * std::sin(angle));
      }
      put(record, 8, 5, 4);
      put_numbers(record, 12, {std::ranges::min(xs), std::ranges::min(ys), std::ranges::max(xs), std::ranges::max(ys)});
      put(record, 44, 1, 4);
      put(record, 48, points, 4);
      for (std::size_t i = 0; i < points; ++i) put_numbers(record, 56 + 16 * i, {xs[i % xs.size()], ys[i % ys.size()]});
    }
    fmt::print("{}", record);
  }
}

}  // namespace
}  // namespace pql::bench

int main(int argc, char** argv) try {
  const std::string form = argc == 3 ? argv[1] : "";
  if (form == "csv" || form == "untidy") {
    pql::bench::write_csv(std::stoull(argv[2]), form == "untidy");
  } else if (form == "dbf" || form == "wide") {
    pql::bench::write_dbf(std::stoull(argv[2]), form == "wide");
  } else if (form == "shp" || form == "shx") {
    pql::bench::write_shapes(std::stoull(argv[2]), form == "shx");
  } else {
    throw std::invalid_argument("usage: pql_inventory csv|untidy|dbf|wide|shp|shx ROWS");
  }
  return std::fflush(stdout) == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
