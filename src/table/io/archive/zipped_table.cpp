#include "table/io/archive/zipped_table.h"

#include <map>
#include <set>

#include "core/text.h"
#include "core/unicode.h"
#include "table/io/layers.h"
#include "table/io/paths.h"

namespace pql {
namespace {

class SiblingsInZip final : public Siblings {
 public:
  SiblingsInZip(std::shared_ptr<const ZipArchive> archive, std::string_view member)
      : archive_(std::move(archive)), stem_(without_extension(member)) {}

  std::optional<std::string> name(std::string_view extension) const override {
    const ZipArchive::Member* const member = find(extension);
    if (member == nullptr) return {};
    return archive_->name() + "/" + member->name;
  }
  std::shared_ptr<os::File> open(std::string_view extension) const override {
    return archive_->unpack(*find(extension));
  }
  std::string read_start(std::string_view extension, std::size_t most) const override {
    return archive_->read_start(*find(extension), most);
  }

 private:
  const ZipArchive::Member* find(std::string_view extension) const {
    return archive_->find(stem_ + "." + std::string(extension));
  }

  std::shared_ptr<const ZipArchive> archive_;
  std::string stem_;
};

constexpr std::string_view top_folder = ".";

/// What macOS and Excel leave beside the real files.
bool is_clutter(std::string_view name) {
  return name.starts_with("__MACOSX/") || file_name_of(name).starts_with("._") || file_name_of(name).starts_with("~$");
}

/// The names of the members that are tables, and of the folders that are geodatabases.
std::vector<std::string> list_tables(const ZipArchive& archive) {
  std::set<std::string> shapefiles;
  for (const ZipArchive::Member& member : archive.members()) {
    if (extension_of(member.name) == "shp") shapefiles.insert(to_lower(without_extension(member.name)));
  }
  std::set<std::string> tables;
  for (const ZipArchive::Member& member : archive.members()) {
    const std::string_view name = member.name;
    const std::string extension = extension_of(name);
    if (is_clutter(name)) continue;
    if (extension == "gdbtable")
      tables.emplace(name == file_name_of(name) ? top_folder : name.substr(0, name.rfind('/')));
    const bool is_part_of_shapefile =
        extension == "shx" || (extension == "dbf" && shapefiles.contains(to_lower(without_extension(name))));
    if (input_format_with_extension(extension) != nullptr && !is_part_of_shapefile) tables.emplace(name);
  }
  if (tables.empty() && archive.members().size() == 1) return {archive.members()[0].name};
  return {tables.begin(), tables.end()};
}

/// A text or JSON file is often a note on the table beside it. It counts as a table only if it starts like one.
bool is_note(const ZipArchive& archive, const ZipArchive::Member& member) {
  const std::string extension = extension_of(member.name);
  if (extension != "txt" && extension != "json") return false;
  const std::string start = archive.read_start(member, 1 << 16);
  if (extension == "json") return start.find("\"Feature") == std::string::npos;
  const std::vector<std::string_view> lines = split_at(start, '\n');
  return lines.size() < 2 || std::ranges::none_of(std::string_view(",;|\t"), [&](char separator) {
           const auto count = std::ranges::count(lines[0], separator);
           return count > 0 && count == std::ranges::count(lines[1], separator) &&
                  lines[0].find(", ") == std::string_view::npos;
         });
}

bool is_database(const ZipArchive& archive, const ZipArchive::Member& member) {
  return contains(split_at("db db3 sqlite sqlite3", ' '), extension_of(member.name)) && !is_clutter(member.name) &&
         archive.read_start(member, 16).starts_with("SQLite format 3");
}

/// The table that `asked` names in full, without its folders, or without its extension too.
const std::string* find_table(const std::vector<std::string>& tables, std::string_view asked) {
  const auto full = [](std::string_view name) { return name; };
  const auto stem = [](std::string_view name) { return without_extension(file_name_of(name)); };
  for (const auto shorten : std::initializer_list<std::string_view (*)(std::string_view)>{full, file_name_of, stem}) {
    const auto is_asked = [&](const std::string& name) { return fold_case(shorten(name)) == fold_case(asked); };
    if (std::ranges::count(tables, asked, shorten) == 1) return &*std::ranges::find(tables, asked, shorten);
    if (std::ranges::count_if(tables, is_asked) == 1) return &*std::ranges::find_if(tables, is_asked);
  }
  return nullptr;
}

const InputFormat* format_of(const ZipArchive& archive, const std::string& table) {
  const ZipArchive::Member* const member = archive.find(table);
  return input_format_with_extension(member == nullptr               ? "gdb"
                                     : is_database(archive, *member) ? "gpkg"
                                                                     : extension_of(table));
}

struct Choice {
  std::string table;
  /// Within that table.
  std::string layer;
};

/// For an archive without a table that pql reads: names a member that may hold one.
void refuse_unread_members(const ZipArchive& archive) {
  for (const ZipArchive::Member& member : archive.members()) {
    if (is_clutter(member.name)) continue;
    const std::string name = archive.name() + "/" + member.name;
    const std::string extension = extension_of(member.name);
    if (extension == "zip" || extension == "gz") throw nested_archive_error(name);
    refuse_foreign_format(name, extension, "");
  }
}

Choice choose_table(const ZipArchive& archive, const std::string& asked) {
  std::vector<std::string> tables = list_tables(archive);
  const auto holds_data = [&](const std::string& table) {
    const ZipArchive::Member* const member = archive.find(table);
    return member == nullptr || (member->bytes > 0 && !is_note(archive, *member));
  };
  // Programs keep their own affairs in SQLite files too. Beside another table, one counts only if it is named.
  const bool has_other_data = archive.members().size() == 1 || std::ranges::any_of(tables, holds_data);
  for (const ZipArchive::Member& member : archive.members()) {
    const bool is_named = fold_case(asked).find(fold_case(file_name_of(member.name))) != std::string::npos;
    if ((is_named || !has_other_data) && is_database(archive, member) && !contains(tables, member.name))
      tables.push_back(member.name);
  }
  const auto has_layers = [&](const std::string& table) {
    const InputFormat* const format = format_of(archive, table);
    return format != nullptr && format->has_layers;
  };
  // `stands` may be both a GeoPackage and a layer in it. Without the extension, it means the layer.
  const bool is_one_with_layers = std::ranges::count_if(tables, has_layers) == 1;
  const std::string* const named = find_table(tables, asked);
  if (named != nullptr && (!has_layers(*named) || extension_of(asked) == extension_of(*named))) return {*named};
  if (const std::size_t slash = asked.rfind('/'); slash != std::string::npos) {
    if (const std::string* const outer = find_table(tables, asked.substr(0, slash)))
      return {*outer, asked.substr(slash + 1)};
  }
  if (named != nullptr && tables.size() > 1) return {*named};
  if (!asked.empty() && is_one_with_layers) return {*std::ranges::find_if(tables, has_layers), asked};
  // When nothing looks like data, it is still for the user to choose.
  const bool has_data = has_other_data || std::ranges::any_of(tables, holds_data);
  if (!has_data) refuse_unread_members(archive);
  const auto counts = [&](std::size_t i) { return !has_data || holds_data(tables[i]); };
  return {tables[Layers{archive.name(), "table", tables, counts}.choose(asked)]};
}

/// GDAL reads a member in parts, and checks no sums.
void verify_members(const ZipArchive& archive, std::string_view prefix) {
  for (const ZipArchive::Member& member : archive.members()) {
    if (member.name.starts_with(prefix)) archive.read(member, [](std::string_view) { return true; });
  }
}

/// How GDAL spells a member, or the folder of a geodatabase.
std::string name_for_gdal(const ZipArchive& archive, const std::string& table) {
  if (const ZipArchive::Member* const member = archive.find(table)) return member->standard_name;
  const auto inside = std::ranges::find_if(archive.members(), [&](const ZipArchive::Member& member) {
    return member.name == table + "/" + std::string(file_name_of(member.name));
  });
  return inside == archive.members().end() ? table : inside->standard_name.substr(0, inside->standard_name.rfind('/'));
}

}  // namespace

Input open_zipped_table(const Input& zip, const std::shared_ptr<const ZipArchive>& archive) {
  const auto [table, layer] = choose_table(*archive, composed(zip.layer));
  Input input{
      .name = zip.name + "/" + table, .layer = layer, .siblings = std::make_shared<SiblingsInZip>(archive, table)};
  const ZipArchive::Member* const member = archive->find(table);
  if (member == nullptr) {
    verify_members(*archive, table == top_folder ? "" : table + "/");
    input.format = format_of(*archive, table);
  } else if (extension_of(table) != "shp") {
    input.file = archive->unpack(*member);
  }
  // GDAL looks the member up in the archive, and nowhere else. Braces mark an archive that has another extension.
  const std::string& path = zip.gdal_path;
  const bool needs_braces = extension_of(path) != "zip";
  if (path.empty() || contains(split_at(table, '/'), "..") || (needs_braces && is_one_of('}', path))) return input;
  input.gdal_path = "/vsizip/" + (needs_braces ? "{" + path + "}" : path) +
                    (table == top_folder ? "" : "/" + name_for_gdal(*archive, table));
  if (table != top_folder) return input;
  input.name = zip.name;
  if (extension_of(without_extension(path)) != "gdb")
    throw Error(ErrorKind::data, zip.name + " holds a geodatabase without its folder",
                "rename it so that it ends in .gdb.zip");
  return input;
}

}  // namespace pql
