// Inserting boxes one by one would take most of the time of writing a layer. So the tree is packed in memory, and its
// nodes go straight into the three tables in which SQLite keeps an R-tree:
//
//   _node    a node's number and bytes: its depth (root only), its count, and for each entry an id and four floats,
//            all big-endian. The root is number 1, and every node has the root's size
//   _parent  each node but the root, and the node above it
//   _rowid   each key, and the leaf that holds it
#include "table/formats/gpkg/spatial_index.h"

#include <fmt/format.h>

#include "table/io/packing.h"

namespace pql {
namespace {

constexpr std::size_t node_header_bytes = 4;
constexpr std::size_t entry_bytes = 24;

void write_nodes(const Database& database, const std::string& index, const BoxTree& tree, std::size_t node_bytes) {
  // Nodes are numbered from the root down.
  std::vector<std::int64_t> first_number(tree.level_count(), 1);
  for (std::size_t level = tree.level_count() - 1; level > 0; --level)
    first_number[level - 1] = first_number[level] + static_cast<std::int64_t>(tree.node_count(level));
  Statement add_node(database, "REPLACE INTO " + schema_name(index + "_node") + " VALUES (?, ?)");
  Statement add_parent(database, "INSERT INTO " + schema_name(index + "_parent") + " VALUES (?, ?)");
  std::vector<std::pair<std::int64_t, std::int64_t>> leaves;
  Bytes bytes;
  for (std::size_t level = tree.level_count(); level-- > 0;) {
    for (std::size_t i = 0; i < tree.node_count(level); ++i, bytes.clear()) {
      const std::int64_t number = first_number[level] + static_cast<std::int64_t>(i);
      put(bytes, big_endian(static_cast<std::uint16_t>(number == 1 ? level : 0)));
      put(bytes, big_endian(static_cast<std::uint16_t>(tree.node(level, i).size())));
      for (const BoxTree::Entry& entry : tree.node(level, i)) {
        const std::int64_t id = level == 0 ? entry.id : first_number[level - 1] + entry.id;
        put(bytes, big_endian(static_cast<std::uint64_t>(id)));
        for (const float edge : {entry.min_x, entry.max_x, entry.min_y, entry.max_y})
          put(bytes, big_endian(std::bit_cast<std::uint32_t>(edge)));
        level == 0 ? leaves.push_back({id, number}) : add_parent.run(id, number);
      }
      bytes.append(std::string(node_bytes - bytes.size(), '\0'));
      add_node.bind_blob(2, bytes.view());
      add_node.run(number);
    }
  }
  std::ranges::sort(leaves);  // SQLite appends much faster than it inserts
  Statement add_key(database, "INSERT INTO " + schema_name(index + "_rowid") + " VALUES (?, ?)");
  for (const auto& [key, leaf] : leaves) add_key.run(key, leaf);
}

/// The names and the effects are those that version 1.2 of the standard asks for.
void write_triggers(const Database& database, const std::string& index, const std::string& layer,
                    const std::string& geometry, const std::string& key) {
  const std::string has_box = fmt::format("(NEW.{0} NOT NULL AND NOT ST_IsEmpty(NEW.{0}))", geometry);
  const std::string has_none = fmt::format("(NEW.{0} ISNULL OR ST_IsEmpty(NEW.{0}))", geometry);
  const std::string same_key = fmt::format("OLD.{0} = NEW.{0} AND ", key);
  const std::string new_key = fmt::format("OLD.{0} != NEW.{0} AND ", key);
  const std::string insert = fmt::format(
      "INSERT OR REPLACE INTO {0} VALUES (NEW.{1}, ST_MinX(NEW.{2}), ST_MaxX(NEW.{2}), ST_MinY(NEW.{2}), "
      "ST_MaxY(NEW.{2}));",
      schema_name(index), key, geometry);
  const std::string erase = fmt::format("DELETE FROM {} WHERE id = OLD.{};", schema_name(index), key);
  const auto trigger = [&](std::string_view name, const std::string& event, const std::string& condition,
                           const std::string& action) {
    database.execute(fmt::format("CREATE TRIGGER {} AFTER {} ON {} WHEN {} BEGIN {} END",
                                 schema_name(fmt::format("{}_{}", index, name)), event, layer, condition, action));
  };
  trigger("insert", "INSERT", has_box, insert);
  trigger("update1", "UPDATE OF " + geometry, same_key + has_box, insert);
  trigger("update2", "UPDATE OF " + geometry, same_key + has_none, erase);
  trigger("update3", "UPDATE", new_key + has_box, erase + " " + insert);
  trigger("update4", "UPDATE", new_key + has_none,
          fmt::format("DELETE FROM {0} WHERE id IN (OLD.{1}, NEW.{1});", schema_name(index), key));
  trigger("delete", "DELETE", fmt::format("OLD.{} NOT NULL", geometry), erase);
}

}  // namespace

void write_spatial_index(const Database& database, const std::string& layer, const std::string& geometry_column,
                         const std::string& key_column, std::vector<BoxTree::Entry> boxes) {
  const std::string index = fmt::format("rtree_{}_{}", layer, geometry_column);
  database.execute(fmt::format("CREATE VIRTUAL TABLE {} USING rtree(id, minx, maxx, miny, maxy)", schema_name(index)));
  const std::size_t node_bytes = database.texts("SELECT data FROM " + schema_name(index + "_node")).at(0).size();
  write_nodes(database, index, BoxTree(std::move(boxes), (node_bytes - node_header_bytes) / entry_bytes), node_bytes);
  write_triggers(database, index, schema_name(layer), schema_name(geometry_column), schema_name(key_column));
}

}  // namespace pql
