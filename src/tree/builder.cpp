#include "tree/builder.h"

#include <algorithm>

#include "core/hash.h"
#include "core/number_text.h"
#include "core/span.h"
#include "core/text.h"

namespace pql {
namespace {

using Kind = Node::Kind;

bool is_constant(const Node* node) { return node->is_constant(); }

bool widens(Type from, Type to) {
  if (from.is_list() && to.is_list()) return widens(from.element(), to.element());
  return from == Type::integer() && to == Type::number();
}

Datum widened(Datum value, Arena& arena) {
  if (value.tag() == Tag::integer) return Datum(static_cast<double>(value.integer()));
  const std::span<Datum> elements = arena.allocate<Datum>(value.list().size());
  std::ranges::transform(value.list(), elements.begin(), [&](Datum element) { return widened(element, arena); });
  return Datum(List(elements));
}

Datum yes_or_no(const Call& call) {
  const std::optional<bool> value = parse_boolean(trimmed(call.arguments[0].string()));
  return value ? Datum(*value) : Datum();
}

Typing typing_of(const ScopeColumn& column) {
  if (column.is_undecided) return Typing::undecided;
  return column.is_yes_no ? Typing::yes_no : Typing::fixed;
}

}  // namespace

Builder::Builder(Program& program, std::uint64_t random_stream)
    : program_(program), folding_(program.scope->options()), random_stream_(random_stream) {}

const Node* Builder::add(Node node) {
  node.span = span;
  for (const Node* argument : node.arguments) node.height = std::max(node.height, argument->height + 1);
  return &program_.nodes.emplace_back(std::move(node));
}

const Node* Builder::folded(Datum value, Type type, Typing typing) {
  return add({.kind = Kind::constant, .typing = typing, .type = type, .value = value});
}

const Node* Builder::constant(Datum value, Type type) { return folded(copy_into(folding_.arena, value), type); }

const Node* Builder::column(std::size_t index) {
  assert(index < scope().columns().size());
  const ScopeColumn& column = scope().columns()[index];
  columns_.insert(index);
  if (!column.possible_types.empty()) return unknown(column.possible_types);
  const Node* const node = add({.kind = Kind::column,
                                .typing = typing_of(column),
                                .type = column.type,
                                .index = static_cast<std::uint32_t>(index)});
  if (column.truncation) set_truncation(node, column.truncation);
  return node;
}

const Node* Builder::unknown(const std::vector<Type>& types, Nodes operands) {
  program_.has_unknowns = true;
  return call({.varies = true}, types.front(), std::move(operands), {std::make_shared<const std::vector<Type>>(types)},
              types.size() > 1 ? Typing::unknown : Typing::fixed);
}

const Node* Builder::call(Operation operation, Type type, Nodes arguments, Prepared prepared, Typing typing) {
  const Node* node = add({.kind = Kind::call,
                          .typing = typing,
                          .type = type,
                          .arguments = std::move(arguments),
                          .operation = operation,
                          .prepared = std::move(prepared)});
  if (operation.varies || !std::ranges::all_of(node->arguments, is_constant)) return node;
  std::vector<Datum> values;
  for (const Node* argument : node->arguments) {
    if (argument->value.is_missing() && !operation.takes_missing) return folded({}, type, typing);
    values.push_back(argument->value);
  }
  try {
    return folded(operation.scalar({*node, folding_, values}), type, typing);
  } catch (const Error&) {
    return node;
  }
}

const Node* Builder::logic(Kind kind, Nodes conditions) {
  const bool decisive = kind == Kind::any;
  Datum result(!decisive);
  for (const Node* condition : conditions) {
    if (!condition->is_constant())
      return add({.kind = kind, .type = Type::boolean(), .arguments = std::move(conditions)});
    if (condition->value.is_missing()) {
      result = {};
    } else if (condition->value.boolean() == decisive) {
      return folded(Datum(decisive), Type::boolean());
    }
  }
  return folded(result, Type::boolean());
}

const Node* Builder::choice(const Nodes& arguments) {
  const bool is_per_row =
      std::ranges::any_of(arguments, [](const Node* node) { return node->typing == Typing::per_row; });
  Nodes kept;
  const Node* otherwise = arguments.back();
  for (std::size_t i = 0; i + 1 < arguments.size(); i += 2) {
    if (!arguments[i]->is_constant()) {
      kept.insert(kept.end(), {arguments[i], arguments[i + 1]});
    } else if (arguments[i]->value.is_true()) {
      otherwise = arguments[i + 1];
      break;
    }
  }
  if (kept.empty() && !is_per_row) return otherwise;
  kept.push_back(otherwise);
  const bool is_yes_no = otherwise->typing == Typing::yes_no && std::ranges::all_of(kept, [](const Node* node) {
                           return node->typing == Typing::yes_no || node->type == Type::boolean();
                         });
  return add({.kind = Kind::choice,
              .typing = is_per_row  ? Typing::per_row
                        : is_yes_no ? Typing::yes_no
                                    : Typing::fixed,
              .type = is_per_row ? Type::string() : otherwise->type,
              .arguments = std::move(kept)});
}

const Node* Builder::sequence(Nodes parts) {
  const Node* last = parts.back();
  if (std::all_of(parts.begin(), parts.end() - 1, is_constant) || last->typing == Typing::unknown) return last;
  return add({.kind = Kind::sequence,
              .typing = last->typing == Typing::undecided ? Typing::fixed : last->typing,
              .type = last->type,
              .arguments = std::move(parts)});
}

std::uint32_t Builder::new_variable(Type type) {
  program_.variables.push_back(type);
  return static_cast<std::uint32_t>(program_.variables.size() - 1);
}

const Node* Builder::set_variable(std::uint32_t variable, const Node* value) {
  return add({.kind = Kind::set_variable, .type = value->type, .index = variable, .arguments = {value}});
}

const Node* Builder::get_variable(std::uint32_t variable, Typing typing) {
  return add({.kind = Kind::get_variable, .typing = typing, .type = variable_type(variable), .index = variable});
}

Builder::Shared Builder::share(const Node* node) {
  if (node->is_constant() || node->kind == Kind::column) return {node, node};
  const std::uint32_t variable = new_variable(node->type);
  return {set_variable(variable, node), get_variable(variable, node->typing)};
}

bool Builder::converts(const Node& node, Type type) {
  if (node.typing == Typing::undecided && (type.is_numeric() || type == Type::boolean())) return true;
  if (node.typing == Typing::yes_no && type == Type::boolean()) return true;
  return node.type == type || widens(node.type, type);
}

const Node* Builder::convert(const Node* node, Type type) {
  if (node->type == type) return node;
  if (node->typing == Typing::undecided) return folded({}, type);
  if (node->typing == Typing::yes_no) return call({yes_or_no}, type, {node});
  warn_if_truncated(node);
  const auto widen = [](const Call& call) { return widened(call.arguments[0], call.context.arena); };
  return call({widen, type.is_list() ? Kernel::none : Kernel::widen}, type, {node});
}

std::optional<Type> Builder::common_type(const Nodes& nodes) {
  std::optional<Type> widest;
  for (const Node* node : nodes) {
    if (node->typing != Typing::undecided && node->typing != Typing::yes_no && (!widest || widens(*widest, node->type)))
      widest = node->type;
  }
  const Type type = widest.value_or(Type::string());
  if (!std::ranges::all_of(nodes, [&](const Node* node) { return converts(*node, type); })) return {};
  return type;
}

std::uint64_t Builder::next_random_stream() { return random_stream_ = mix(random_stream_); }

void Builder::warn(Diagnostic warning) {
  warning.offset = span.begin;
  warning.length = span.end - span.begin;
  add_warning(std::move(warning));
}

Wording Builder::with_edit(Wording hint, std::string title, Span part, std::string text) const {
  if (is_in_string || !has_room_for_warnings()) return hint;
  return with_fix(std::move(hint), replacement(std::move(title), program_.source, part, std::move(text)));
}

// To find each place takes a pass over the source, and each warning holds a copy of it.
bool Builder::has_room_for_warnings() const {
  constexpr std::size_t max_warnings = 20;
  constexpr std::size_t max_bytes_passed = 64 << 20;
  return program_.warnings.size() < max_warnings && places_warned_of_ * program_.source.size() < max_bytes_passed;
}

void Builder::add_warning(Diagnostic warning) {
  if (silences_ > 0) return;
  std::vector<Diagnostic>& warnings = program_.warnings;
  const auto first = std::ranges::find(warnings, warning.message, &Diagnostic::message);
  if (!has_room_for_warnings()) {
    if (first != warnings.end()) set_hint(*first, without_fixes(hint_of(*first)));
    return;
  }
  ++places_warned_of_;
  warning = placed(std::move(warning));
  if (first == warnings.end()) return warnings.push_back(std::move(warning));
  const bool is_known = first->location == warning.location ||
                        std::ranges::count(first->related, warning.location, &Diagnostic::Related::location) > 0;
  if (is_known || first->source != warning.source) return;
  first->related.push_back({warning.location, "here too"});
  merge_edits(*first, warning);
}

/// With this program's source, unless it comes from another program.
Diagnostic Builder::placed(Diagnostic warning) const {
  if (!warning.source.empty()) return warning;
  set_origin(warning, program_.origin);
  locate(warning, program_.source, Span::between(warning.offset, warning.offset + warning.length));
  return warning;
}

void Builder::set_truncation(const Node* node, std::shared_ptr<const Truncation> warning) {
  truncations_[node] = std::move(warning);
}

std::shared_ptr<const Truncation> Builder::truncation_of(const Node* node) const {
  const auto found = truncations_.find(node);
  return found != truncations_.end() ? found->second : nullptr;
}

Diagnostic Builder::warning_of(const Truncation& truncation) const {
  Diagnostic warning = truncation.warning;
  if (truncation.as_number.empty() || !has_room_for_warnings()) return warning;
  warning.fixes = {replacement("Keep the remainder", program_.source, truncation.divisor_span, truncation.as_number)};
  return warning;
}

void Builder::warn_if_truncated(const Node* node) {
  if (const std::shared_ptr<const Truncation> truncation = truncation_of(node)) add_warning(warning_of(*truncation));
}

void Builder::note_use(const Node* node, TextUse use, std::span<const std::string_view> compared) {
  if (node->typing == Typing::yes_no && !compared.empty()) {
    warn(Problem("boolean-as-text",
                 "Patchworks reads a CSV column of Y and N as boolean, and will not compare it with text",
                 "use it as a condition by itself, or after not"));
  }
  if (node->kind != Kind::column)
    return for_each_padding_source(*node,
                                   [&](std::size_t column) { program_.text_uses.emplace(column, TextUse::matched); });
  if (node->type != Type::string()) return;
  program_.text_uses.emplace(node->index, use);
  for (const std::string_view text : compared) program_.compared_texts.emplace(node->index, text);
}

void Builder::note_extension(std::string what) {
  if (silences_ > 0 || std::ranges::count(program_.extensions, what, &Mention::what) > 0) return;
  program_.extensions.push_back({span, std::move(what)});
}

std::uint32_t Builder::add_probe(const Node* node) {
  // It is one of this program's own nodes, which are not yet shared.
  if (node->probe == 0) const_cast<Node*>(node)->probe = ++program_.probes;
  return node->probe;
}

void Builder::finish(const Node* root) {
  program_.root = root;
  if (const auto warning = truncation_of(root))
    program_.truncation =
        std::make_shared<const Truncation>(Truncation{placed(warning_of(*warning)), warning->divisor});
  program_.columns.assign(columns_.begin(), columns_.end());
  program_.constants = std::move(folding_.arena);
}

}  // namespace pql
