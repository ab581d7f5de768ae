#include "table/io/paths.h"

#include "core/os.h"
#include "core/text.h"
#include "core/unicode.h"

namespace pql {
namespace {

std::string with_extension(std::string_view path, std::string_view extension) {
  const std::string_view own = path.substr(without_extension(path).size());
  const bool is_upper_case = own.size() > 1 && own == to_upper(own);
  return std::string(without_extension(path)) + "." + (is_upper_case ? to_upper(extension) : std::string(extension));
}

}  // namespace

std::string_view without_extension(std::string_view path) {
  const std::size_t point = path.rfind('.');
  return point != std::string_view::npos && point >= os::folder_of(path).size() ? path.substr(0, point) : path;
}

std::string_view file_name_of(std::string_view path) { return path.substr(os::folder_of(path).size()); }

std::string path_from(std::string_view folder, std::string_view path) {
  const std::string whole = os::root_of(path).empty() ? std::string(folder).append(path) : std::string(path);
  const std::string_view root = os::root_of(whole);
  const std::size_t first = whole.find_first_of(os::separators());
  const std::string separator(1, first == std::string::npos ? '/' : whole[first]);
  std::vector<std::string> names;
  for (std::string_view rest = std::string_view(whole).substr(root.size()); !rest.empty();) {
    const std::string_view name = rest.substr(0, rest.find_first_of(os::separators()));
    rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    if (name == ".." && !names.empty() && names.back() != "..") {
      names.pop_back();
    } else if (!name.empty() && name != ".") {
      names.emplace_back(name);
    }
  }
  return root.empty() && names.empty() ? "." : std::string(root) + joined(names, separator);
}

std::string extension_of(std::string_view path) {
  return to_lower(path.substr(std::min(without_extension(path).size() + 1, path.size())));
}

std::optional<std::string> find_sibling(const std::string& path, std::string_view extension) {
  if (path == "-") return {};
  if (extension_of(path) == extension && os::exists(path)) return path;
  if (std::string likely = with_extension(path, extension); os::exists(likely)) return likely;
  // Each mix of cases is tried, which is cheaper than listing a large folder.
  for (unsigned upper = 0; upper < 1U << extension.size(); ++upper) {
    std::string candidate = std::string(without_extension(path)) + ".";
    for (std::size_t i = 0; i < extension.size(); ++i) {
      candidate += ((upper >> i) & 1) != 0 ? to_upper(extension.substr(i, 1)) : std::string(1, extension[i]);
    }
    if (os::exists(candidate)) return candidate;
  }
  return {};
}

std::string sibling_path(const std::string& path, std::string_view extension) {
  return extension_of(path) == extension ? path
                                         : find_sibling(path, extension).value_or(with_extension(path, extension));
}

}  // namespace pql
