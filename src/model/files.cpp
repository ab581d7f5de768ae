#include "model/files.h"

#include <fmt/core.h>

#include <charconv>
#include <filesystem>

#include "core/os.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/encoding.h"

namespace pql {
namespace {

using namespace std::string_view_literals;
namespace fs = std::filesystem;

constexpr std::size_t most_file_bytes = std::size_t{1} << 30;

/// XML says what it is in, or else is UTF-8; any other text is guessed at as a table is.
std::string encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("<\0"sv)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with("\0<"sv)) return "UTF-16BE";
  if (bytes.starts_with(utf8_byte_order_mark)) return "UTF-8";
  if (!trimmed(bytes).starts_with('<')) return is_utf8(bytes) ? "UTF-8" : "Windows-1252";
  const std::string_view declaration = bytes.starts_with("<?xml") ? bytes.substr(0, bytes.find("?>")) : "";
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "UTF-8";
  const std::string name =
      canonical_encoding(declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1));
  return name.starts_with("UTF") || !Decoder::knows(name) ? "UTF-8" : name;
}

std::string in_utf8(std::string bytes) {
  if (Decoder decoder(encoding_of(bytes)); !decoder.is_utf8()) {
    Bytes text;
    // A byte that is wrong stays wrong, for the parser to report with its line.
    const bool is_whole = decoder.decode(bytes, text).used == bytes.size();
    bytes = std::string(text.view()) + (is_whole ? "" : "\xFF");
  }
  if (bytes.starts_with(utf8_byte_order_mark)) bytes.erase(0, utf8_byte_order_mark.size());
  return bytes;
}

/// Models are written on Windows, and an XInclude names its file as a URL does.
std::string as_path(std::string_view name) {
  for (const std::string_view scheme : {"file://", "file:"}) {
    if (name.starts_with(scheme)) name.remove_prefix(scheme.size());
  }
  std::string path;
  for (std::size_t i = 0; i < name.size(); ++i) {
    unsigned char byte = 0;
    const bool is_escape = name[i] == '%' && i + 2 < name.size() &&
                           std::from_chars(&name[i + 1], &name[i + 3], byte, 16).ptr == &name[i + 3] && byte != 0;
    path += is_escape ? static_cast<char>(byte) : name[i] == '\\' ? '/' : name[i];
    i += is_escape ? 2 : 0;
  }
  return path;
}

/// With links followed as far as the path exists.
std::string absolute_path(const fs::path& path) {
  if (const std::optional<std::string> real = os::real_path(path.empty() ? "." : path)) return *real;
  if (!path.has_relative_path()) return path;
  return (absolute_path(path.parent_path()) / path.filename()).lexically_normal();
}

}  // namespace

ModelFiles::ModelFiles(const std::string& model, const std::vector<std::string>& allowed_folders, Problems& problems)
    : problems_(problems) {
  folders_.push_back(absolute_path(fs::path(model).parent_path()));
  for (const std::string& folder : allowed_folders) folders_.push_back(absolute_path(folder));
  for (std::string& folder : folders_) folder += folder.ends_with('/') ? "" : "/";
  read(model);
}

std::optional<std::string> ModelFiles::resolve(std::string_view name, Place place, bool quietly) {
  constexpr std::size_t longest_path = 4096;
  const std::string relative = as_path(trimmed(name).substr(0, longest_path));
  const bool is_elsewhere = relative.find(":/") != std::string::npos;  // a URL, or a Windows drive
  const std::string path = (fs::path(place.file->path).parent_path() / relative).lexically_normal();
  const std::string real = is_elsewhere ? "" : absolute_path(path);
  const bool is_allowed =
      std::ranges::any_of(folders_, [&](const std::string& folder) { return (real + "/").starts_with(folder); });
  if (is_allowed && os::exists(path) && !os::is_directory(path) && !os::is_stream(path)) return path;
  if (quietly) return {};
  is_incomplete_ = true;
  if (is_allowed || is_elsewhere) {
    problems_.warn(place,
                   fmt::format("{} is {}, so what it defines is not checked", brief_literal(name),
                               is_elsewhere ? "not on this machine, and is not fetched" : "absent"),
                   "curve ids that the model does not define are not reported");
  } else {
    problems_.error(
        place, ErrorKind::data, fmt::format("{} is outside the model's folder, and is not read", brief_literal(name)),
        fmt::format("move it there, or allow its folder with --allow {}", fs::path(real).parent_path().string()));
  }
  return {};
}

const XmlFile& ModelFiles::read(const std::string& path) {
  const XmlFile*& known = by_real_path_[os::real_path(path).value_or(path)];
  if (known != nullptr) return *known;
  std::string bytes = os::read_file(path, most_file_bytes + 1);
  if (bytes.size() > most_file_bytes)
    throw Error(ErrorKind::limit, path + " passes the limit of 1 GiB for a file of a model");
  known = &files_.emplace_back(XmlFile{path, in_utf8(std::move(bytes)), files_.size()});
  bytes_read_ += known->text.size();
  return *known;
}

}  // namespace pql
