// Writes the benchmark's inventory to standard output: pql_inventory csv|untidy|dbf|wide ROWS
#include <fmt/format.h>

#include <cstdio>
#include <string>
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

}  // namespace
}  // namespace pql::bench

int main(int argc, char** argv) try {
  const std::string form = argc == 3 ? argv[1] : "";
  if (form == "csv" || form == "untidy") {
    pql::bench::write_csv(std::stoull(argv[2]), form == "untidy");
  } else if (form == "dbf" || form == "wide") {
    pql::bench::write_dbf(std::stoull(argv[2]), form == "wide");
  } else {
    throw std::invalid_argument("usage: pql_inventory csv|untidy|dbf|wide ROWS");
  }
  return std::fflush(stdout) == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
