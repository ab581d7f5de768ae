#pragma once

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "query/queries.h"

namespace pql::test {

inline void require(bool holds, const std::string& first, const std::string& second) {
  if (holds) return;
  std::fprintf(stderr, "--- one way\n%s\n--- the other\n%s\n", first.c_str(), second.c_str());
  std::abort();
}

/// The path of a file that is removed when the process ends.
inline std::string scratch_path(const std::string& name) {
  static const struct Folder {
    Folder() { std::filesystem::create_directory(path); }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }
    std::filesystem::path path = std::filesystem::temp_directory_path() / ("pql-fuzz-" + std::to_string(getpid()));
  } folder;
  return folder.path / name;
}

inline std::string write_scratch(const std::string& name, std::string_view bytes) {
  std::filesystem::remove(scratch_path(name));
  std::ofstream(scratch_path(name), std::ios::binary) << bytes;
  return scratch_path(name);
}

inline std::string write_scratch(const std::string& name, const std::uint8_t* bytes, std::size_t size) {
  return write_scratch(name, {reinterpret_cast<const char*>(bytes), size});
}

/// All of a table as text, or `refused`.
inline std::string table_text(const std::string& path, const Tuning& tuning, const std::string& format,
                              const Query& query = {}) {
  try {
    std::string text;
    OpenTable table(path, {.threads = 1}, tuning);
    run_query(table, steps_of(query), {.write = [&](std::string_view bytes) { text += bytes; }, .format = format}, {});
    describe_table(table);
    return text;
  } catch (const Error&) {
    return "refused";
  }
}

inline std::string areas_text(const std::string& path, const Tuning& tuning = {}) {
  return table_text(path, tuning, "csv", {.add = {{"a", "area()"}}, .select = {"a"}});
}

/// Areas do not depend on the size of a block.
inline void check_areas(const std::string& path) {
  const std::string whole = areas_text(path);
  const std::string cut = areas_text(path, {.block_bytes = 2});
  require(whole == cut, whole, cut);
}

/// pql can read again what it writes of a map, and a copy in the same format has the same areas.
inline void check_copies(const std::string& path) {
  const std::string whole = areas_text(path);
  for (const std::string extension : {".shp", ".gpkg"}) {
    const std::string copy = scratch_path("copy" + extension);
    try {
      Table(path, {.threads = 1}).query({}, {.path = copy});
    } catch (const Error&) {
      continue;
    }
    Table(copy, {.threads = 1}).query({}, {.path = scratch_path("again" + extension)});
    const std::string copied = areas_text(copy);
    require(copied == whole || copied == "refused" || whole == "refused" || !path.ends_with(extension), whole, copied);
  }
}

}  // namespace pql::test
