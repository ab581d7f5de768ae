// The parts of a path, and the files that go together by having one name.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// In lower case, without its point. Empty when there is none.
std::string extension_of(std::string_view path);
std::string_view without_extension(std::string_view path);
/// What follows the last folder.
std::string_view file_name_of(std::string_view path);
/// Where `path` leads from `folder`, which is empty or ends in a separator. `.` and `..` are worked out from the text.
std::string path_from(std::string_view folder, std::string_view path);

/// The file beside `path` with its name and this extension, in any letter case.
std::optional<std::string> find_sibling(const std::string& path, std::string_view extension);
/// That file, or the name for a new one.
std::string sibling_path(const std::string& path, std::string_view extension);

}  // namespace pql
