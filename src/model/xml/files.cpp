#include "model/xml/files.h"

#include <fmt/format.h>

#include <charconv>

#include "core/os.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/io/paths.h"
#include "table/text/encoding.h"

namespace pql {
namespace {

using namespace std::string_view_literals;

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

bool has_drive(std::string_view path) {
  return path.size() > 2 && is_ascii_letter(path[0]) && path.substr(1, 2) == ":/";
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
    path += is_escape ? static_cast<char>(byte) : name[i];
    i += is_escape ? 2 : 0;
  }
  std::ranges::replace(path, '\\', '/');
  // The URL of C:/a is file:///C:/a.
  return path.starts_with('/') && has_drive(path.substr(1)) ? path.substr(1) : path;
}

/// With links followed as far as the path exists.
std::string absolute_path(std::string_view path) {
  if (const std::optional<std::string> real = os::real_path(path.empty() ? "." : std::string(path))) return *real;
  if (path == os::root_of(path)) return std::string(path);
  if (file_name_of(path).empty()) return absolute_path(path.substr(0, path.size() - 1));
  return path_from(absolute_path(os::folder_of(path)) + "/", file_name_of(path));
}

/// Windows ignores the case of names, so a model that was written there may spell them in any.
std::string in_case_on_disk(const std::string& path) {
  const std::string_view name = file_name_of(path);
  if (name.empty() || os::exists(path)) return path;
  std::string folder(os::folder_of(path));
  if (folder != os::root_of(folder)) folder = in_case_on_disk(folder.substr(0, folder.size() - 1)) + folder.back();
  std::vector<std::string> alike = os::list_folder(folder.empty() ? "." : folder);
  if (contains(alike, name)) return folder.append(name);
  std::erase_if(alike, [folded = fold_case(name)](const std::string& other) { return fold_case(other) != folded; });
  return folder.append(alike.size() == 1 ? alike[0] : name);
}

/// Ends in a separator, so that a folder is a prefix of only what is in it.
std::string as_prefix(const std::string& path) {
  return os::comparable(file_name_of(path).empty() ? path : path + "/");
}

std::string key_of_given(std::string path) {
  std::ranges::replace(path, '\\', '/');
  return fold_case(path_from("", path));
}

}  // namespace

ModelFiles::ModelFiles(const ModelSource& source, const std::vector<std::string>& allowed_folders, Problems& problems)
    : reads_folder_(source.reads_folder), problems_(problems) {
  for (const auto& [path, bytes] : source.files) given_.emplace(key_of_given(path), bytes);
  if (reads_folder_) allow(os::folder_of(source.path));
  for (const std::string& folder : allowed_folders) allow(folder);
  if (!reads_folder_ && !given(source.path))
    throw Error(ErrorKind::usage, "the model's own file, " + source.path + ", is not among the files that were given");
  // Bytes that came from a file must not lead to that file being replaced.
  if (reads_folder_) look_up(source.path);
  read(source.path);
}

std::optional<std::string_view> ModelFiles::given(const std::string& path) const {
  const auto found = given_.find(key_of_given(path));
  return found != given_.end() ? std::optional<std::string_view>(found->second) : std::nullopt;
}

void ModelFiles::allow(std::string_view folder) {
  folders_.push_back(as_prefix(absolute_path(folder)));
  roots_.emplace_back(os::root_of(folders_.back()));
  roots_.push_back(os::comparable(os::root_of(std::string(folder) + "/")));
}

const ModelFiles::Found& ModelFiles::look_up(const std::string& path) {
  const auto [entry, is_new] = found_.try_emplace(path);
  if (!is_new) return entry->second;
  const std::string actual = in_case_on_disk(path);
  return entry->second = {actual, absolute_path(actual),
                          os::exists(actual) && !os::is_directory(actual) && !os::is_stream(actual)};
}

bool ModelFiles::is_on_another_machine(const std::string& path) const {
  const std::string root = os::comparable(os::root_of(path));
  if (path.find(":/", root.size()) != std::string::npos) return true;  // a URL, or a drive on a system that has none
  // Even to look for a file on a server would send it the user's credentials.
  return path.starts_with("//") && !contains(roots_, root);
}

std::optional<std::string> ModelFiles::resolve_from(std::string_view base, std::string_view name, SourceLocation place,
                                                    bool quietly) {
  constexpr std::size_t longest_path = 4096;
  const std::string written = as_path(trimmed(name).substr(0, longest_path));
  const std::string path = path_from(os::folder_of(base), written);
  if (given(path)) return path;
  const bool is_out_of_reach = !reads_folder_ && (folders_.empty() || os::root_of(path).empty());
  const Found found = is_out_of_reach || is_on_another_machine(written) ? Found{} : look_up(path);
  const std::string& real = found.real_path;
  const auto holds_it = [prefix = as_prefix(real)](const std::string& folder) { return prefix.starts_with(folder); };
  const bool is_allowed = !real.empty() && std::ranges::any_of(folders_, holds_it);
  const bool is_elsewhere = real.empty() || (has_drive(written) && !is_allowed && !found.is_file);
  if (is_allowed && found.is_file) return found.path;
  if (quietly) return {};
  is_incomplete_ = true;
  if (is_allowed || is_elsewhere) {
    problems_.warn(
        place,
        Problem("absent-file",
                fmt::format("{} is {}, so what it defines is not checked", brief_literal(name),
                            is_elsewhere && !is_out_of_reach ? "not on this machine, and is not fetched" : "absent"),
                std::string(is_out_of_reach ? "give the folder of this model's files; until then, " : "") +
                    "curve ids that the model does not define are not reported")
            .with("name", name));
  } else {
    problems_.error(
        place,
        Problem("outside-folder", fmt::format("{} is outside the model's folder, and is not read", brief_literal(name)),
                "move it there, or allow its folder with " +
                    fix("Allow that folder", option("allow", absolute_path(os::folder_of(real)))))
            .with("name", name));
  }
  return {};
}

bool ModelFiles::has_resolved(const std::string& path) const {
  return std::ranges::any_of(found_, [&](const auto& entry) { return os::is_same_file(entry.second.real_path, path); });
}

const XmlFile& ModelFiles::read(const std::string& path) {
  const std::optional<std::string_view> contents = given(path);
  const XmlFile*& known = by_real_path_[contents ? key_of_given(path) : os::comparable(look_up(path).real_path)];
  if (known != nullptr) return *known;
  const auto require_size = [&](std::uint64_t size) {
    if (size > most_file_bytes)
      throw Error(ErrorKind::limit, path + " passes the limit of 1 GiB for a file of a model");
  };
  require_size(contents ? contents->size() : os::size_of(path));
  std::string bytes = contents ? std::string(*contents) : os::read_file(path, most_file_bytes + 1);
  require_size(bytes.size());  // a pipe has no size beforehand
  known = &files_.emplace_back(XmlFile{path, in_utf8(std::move(bytes)), files_.size()});
  bytes_read_ += known->text.size();
  return *known;
}

}  // namespace pql
