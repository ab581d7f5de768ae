#include "model/eval/select_index.h"

namespace pql {
namespace {

constexpr std::size_t most_keys = 256;

/// Integers and numbers that are equal have one key.
std::string comparable_key(Datum value) {
  if (value.tag() == Tag::integer) value = Datum(static_cast<double>(value.integer()));
  return key_of({value});
}

const Node& without_widening(const Node& node) {
  return node.kind == Node::Kind::call && node.operation.kernel == Kernel::widen ? *node.arguments[0] : node;
}

struct Keys {
  /// False at the first part that is no test of a field against constants.
  bool add_tests(const Node& node) {
    if (node.kind == Node::Kind::all)
      return std::ranges::all_of(node.arguments, [&](const Node* part) { return add_tests(*part); });
    const Kernel kernel = node.operation.kernel;
    if (node.kind != Node::Kind::call || (kernel != Kernel::equal && kernel != Kernel::is_member)) return false;
    const bool is_reversed = kernel == Kernel::equal && node.arguments[0]->is_constant();
    const Node& field = without_widening(*node.arguments[is_reversed ? 1 : 0]);
    const Node& constant = *node.arguments[is_reversed ? 0 : 1];
    if (field.kind != Node::Kind::column || field.type.is_list() || field.type == Type::curve()) return false;
    if (!constant.is_constant() || constant.value.is_missing()) return false;
    const List values = kernel == Kernel::equal ? List(&constant.value, 1) : constant.value.list();
    if (keys.size() * values.size() <= most_keys) add_field(field.index, values);
    return true;
  }

  void add_field(std::size_t field, List values) {
    std::set<std::string> longer;
    for (const std::string& key : keys) {
      for (const Datum value : values) longer.insert(key + comparable_key(value));
    }
    keys = std::move(longer);
    fields.push_back(field);
  }

  std::vector<std::size_t> fields;
  std::set<std::string> keys{""};
};

}  // namespace

void SelectIndex::add(std::size_t select, const Rule& statement) {
  Keys found;
  if (statement.program && !statement.unknown) found.add_tests(*statement.program->root);
  Group& group = groups_[found.fields];
  group.selects.push_back(select);
  for (const std::string& key : found.keys) group.by_key[key].push_back(select);
}

std::vector<std::size_t> SelectIndex::candidates(const FieldValues& fields) const {
  std::vector<std::size_t> selects;
  for (const auto& [tested, group] : groups_) {
    // A test of a missing value is not false, so the rest of the statement runs.
    if (std::ranges::any_of(tested, [&](std::size_t field) { return fields[field].is_missing(); })) {
      selects.insert(selects.end(), group.selects.begin(), group.selects.end());
      continue;
    }
    std::string key;
    for (const std::size_t field : tested) key += comparable_key(fields[field]);
    if (const auto found = group.by_key.find(key); found != group.by_key.end())
      selects.insert(selects.end(), found->second.begin(), found->second.end());
  }
  return selects;
}

}  // namespace pql
