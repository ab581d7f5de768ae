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

inline std::string write_scratch(const std::string& name, const std::uint8_t* bytes, std::size_t size) {
  std::filesystem::remove(scratch_path(name));
  std::ofstream(scratch_path(name), std::ios::binary)
      .write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(size));
  return scratch_path(name);
}

/// All of a table as text, or `refused`.
inline std::string table_text(const std::string& path, const Tuning& tuning, const std::string& format) {
  try {
    std::string text;
    OpenTable table(path, {.threads = 1}, tuning);
    run_query(table, {}, {.write = [&](std::string_view bytes) { text += bytes; }, .format = format}, {});
    describe_table(table);
    return text;
  } catch (const Error&) {
    return "refused";
  }
}

}  // namespace pql::test
