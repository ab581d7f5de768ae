#include "eval/formula.h"

#include <array>
#include <functional>
#include <list>
#include <utility>

#include "core/access.h"

namespace pql {

namespace {

using Step = detail::FormulaStep;
using Kind = Node::Kind;

/// Without optimisation, each step takes stack.
constexpr std::size_t most_nodes = 1000;
/// What a call counts for, in plain steps, and about what a mispredicted branch costs.
constexpr std::size_t expensive_cost = 8;

Datum next(Step* step, const Value* row) { return step[1].run(step + 1, row); }

Datum as_datum(double value, Tag tag) {
  if (tag == Tag::number) return Datum(value);
  return tag == Tag::boolean ? Datum(value > 0) : Datum(static_cast<std::int32_t>(value));
}

/// Passes a step's result on or, if `Result` is not `missing`, gives it as the formula's.
template <Tag Result = Tag::missing>
Datum give(double value, Step* step, const Value* row) {
  if (Result != Tag::missing) return as_datum(value, Result);
  step->out[0] = value;
  return next(step, row);
}

/// Loads `Numbers` columns of numbers, then one with the tag `Last` unless that is `missing`.
template <std::size_t Numbers, Tag Last>
Datum load(Step* step, const Value* row) {
  for (std::size_t i = 0; i < Numbers + (Last != Tag::missing ? 1 : 0); ++i) {
    const Datum& value =
        Access::datum(*reinterpret_cast<const Value*>(reinterpret_cast<const char*>(row) + step->offsets[i]));
    if (value.tag() != (i < Numbers ? Tag::number : Last)) [[unlikely]]
      return {};
    step->out[i] = i < Numbers ? value.number() : value.integer_or_boolean();
  }
  return next(step, row);
}

template <Tag Last>
constexpr std::array<Step::Run, 4> loads{load<0, Last>, load<1, Last>, load<2, Last>, load<3, Last>};

/// Operators in a row, each taking the result so far on its left.
template <Tag Result, class... Apply>
Datum chain(Step* step, const Value* row) {
  double value = *step->in[0];
  std::size_t i = 0;
  ((value = Apply{}(value, *step->in[++i])), ...);
  return give<Result>(value, step, row);
}

template <class Apply>
Datum on_integers(Step* step, const Value* row) {
  const double result = Apply{}(*step->in[0], *step->in[1]) + 0.0;  // there is no integer -0
  return result >= INT32_MIN && result <= INT32_MAX ? give(result, step, row) : Datum();
}

Datum apply_math(Step* step, const Value* row) { return give(step->math(*step->in[0], *step->in[1]), step, row); }

/// Compares two operands and takes one of two more. They are indexed, so that no compiler makes a branch of it.
template <class Compare, Tag Result = Tag::missing>
Datum choose(Step* step, const Value* row) {
  return give<Result>(*step->in[static_cast<bool>(Compare{}(*step->in[2], *step->in[3])) ? 1 : 0], step, row);
}

template <bool When>
Datum jump(Step* step, const Value* row) {
  return next((*step->in[0] > 0) == When ? step + step->offsets[0] : step, row);
}

Datum call_scalar(Step* step, const Value* row) {
  const auto& [node, context] = *step->call;
  Datum arguments[std::size(Step().in)];
  for (std::size_t i = 0; i < node.arguments.size(); ++i) {
    const Node& argument = *node.arguments[i];
    const Tag tag = tag_of(argument.type);
    arguments[i] = tag < Tag::string        ? as_datum(*step->in[i], tag)
                   : argument.is_constant() ? argument.value
                                            : Access::datum(row[argument.index]);
    if (arguments[i].tag() != tag) return {};
  }
  Datum result;
  try {
    context.start_row(0);
    result = node.operation.scalar({node, context, {arguments, node.arguments.size()}});
  } catch (const Error&) {
    return {};
  }
  return result.is_missing()
             ? result
             : give(result.tag() == Tag::number ? result.number() : result.integer_or_boolean(), step, row);
}

/// On booleans as 0 and 1, `and` is a product.
struct Either {
  double operator()(double a, double b) const { return std::max(a, b); }
};

/// A step's function, and the forms of it that end a formula with a number or a boolean. Those may be null.
struct Forms {
  Step::Run run = nullptr;
  Step::Run to_number = nullptr;
  Step::Run to_boolean = nullptr;
};

/// `pick(Apply{})` for the operator that a kernel names.
template <class Pick>
Forms with_operator(Kernel kernel, Pick pick) {
  switch (kernel) {
    case Kernel::add: return pick(std::plus<>());
    case Kernel::subtract: return pick(std::minus<>());
    case Kernel::multiply: return pick(std::multiplies<>());
    case Kernel::divide: return pick(std::divides<>());
    case Kernel::less: return pick(std::less<>());
    case Kernel::less_equal: return pick(std::less_equal<>());
    case Kernel::greater: return pick(std::greater<>());
    case Kernel::greater_equal: return pick(std::greater_equal<>());
    case Kernel::equal: return pick(std::equal_to<>());
    default: return pick(std::not_equal_to<>());
  }
}

/// A third operator can only be a sum or a product, which keeps the number of forms down.
bool can_extend(std::span<const Kernel> chain, Kernel next) {
  return chain.size() == 1 || (chain.size() == 2 && (next == Kernel::add || next == Kernel::multiply));
}

/// Of the chain that has the operators `Apply` and then `rest`.
template <class... Apply>
Forms chain_forms(std::span<const Kernel> rest = {}) {
  const auto extended = [&]<class Next>(Next) { return chain_forms<Apply..., Next>(rest.subspan(1)); };
  if constexpr (sizeof...(Apply) < 2) {
    if (!rest.empty()) return with_operator(rest[0], extended);
  } else if constexpr (sizeof...(Apply) == 2) {
    if (!rest.empty()) return rest[0] == Kernel::add ? extended(std::plus<>()) : extended(std::multiplies<>());
  }
  return {chain<Tag::missing, Apply...>, chain<Tag::number, Apply...>, chain<Tag::boolean, Apply...>};
}

bool fits_double(const Node* node) { return tag_of(node->type) < Tag::string; }

struct Unsuitable {};

}  // namespace

class FormulaBuilder {
 public:
  explicit FormulaBuilder(Context& context) : context_(context) {}

  Formula build(const Program& program) {
    add_loads(program);
    const double* result = emit(*program.root);
    const Tag tag = tag_of(program.type());
    const Step::Run ending = tag == Tag::number ? last_.to_number : tag == Tag::boolean ? last_.to_boolean : nullptr;
    if (ending != nullptr && is_last_result(result)) {
      steps_.back().run = ending;
    } else {
      add({tag == Tag::number    ? chain<Tag::number>
           : tag == Tag::integer ? chain<Tag::integer>
                                 : chain<Tag::boolean>},
          {.in = {result}});
    }
    formula_.width_ = program.scope->columns().size();
    lay_out();
    return std::move(formula_);
  }

 private:
  /// Gives the place that will hold the node's value.
  const double* emit(const Node& node) {
    if (!fits_double(&node)) throw Unsuitable{};
    switch (node.kind) {
      case Kind::constant:
        if (node.value.is_missing()) throw Unsuitable{};
        return constant(node.value.tag() == Tag::number ? node.value.number() : node.value.integer_or_boolean());
      case Kind::column: return inputs_.at(node.index);
      case Kind::call: return call(node);
      case Kind::all:
      case Kind::any: return logic(node);
      case Kind::choice: return choice(node.arguments);
      default: throw Unsuitable{};
    }
  }

  template <class T>
  const T* own(T value) {
    return static_cast<const T*>(formula_.owned_.emplace_back(std::make_shared<const T>(value)).get());
  }
  const double* constant(double value) { return own(value); }

  const double* add(Forms forms, Step step, std::size_t cost = 1) {
    step.run = forms.run;
    last_ = forms;
    open_chain_.clear();
    cost_ += cost;
    return steps_.emplace_back(step).out;
  }

  bool is_last_result(const double* place) const { return !steps_.empty() && place == steps_.back().out; }

  void add_loads(const Program& program) {
    const auto tag_at = [&](std::size_t column) { return tag_of(program.scope->columns()[column].type); };
    std::vector<std::size_t> numbers;
    std::vector<std::size_t> others;
    for (const std::size_t column : program.columns) {
      if (tag_at(column) < Tag::string) (tag_at(column) == Tag::number ? numbers : others).push_back(column);
    }
    while (!numbers.empty() || !others.empty()) {
      const std::size_t count = std::min<std::size_t>(numbers.size(), 3);
      const Tag last = others.empty() ? Tag::missing : tag_at(others.back());
      add({(last == Tag::integer   ? loads<Tag::integer>
            : last == Tag::boolean ? loads<Tag::boolean>
                                   : loads<Tag::missing>)[count]},
          {});
      for (std::size_t slot = 0; slot < count + (last != Tag::missing ? 1 : 0); ++slot) {
        std::vector<std::size_t>& columns = slot < count ? numbers : others;
        steps_.back().offsets[slot] = static_cast<std::uint32_t>(columns.back() * sizeof(Value));
        inputs_[columns.back()] = &steps_.back().out[slot];
        columns.pop_back();
      }
    }
  }

  const double* add_operator(Kernel kernel, const double* a, const double* b) {
    if (is_last_result(b) && (kernel == Kernel::add || kernel == Kernel::multiply)) std::swap(a, b);
    if (!is_last_result(a) || !can_extend(open_chain_, kernel)) add({}, {.in = {a}});
    open_chain_.push_back(kernel);
    last_ = chain_forms(open_chain_);
    steps_.back().run = last_.run;
    steps_.back().in[open_chain_.size()] = b;
    return steps_.back().out;
  }

  const double* call(const Node& node) {
    Step step{.math = node.operation.math};
    if (node.operation.varies || node.arguments.size() > std::size(step.in)) throw Unsuitable{};
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      const Node& argument = *node.arguments[i];
      const bool is_at_hand =
          argument.is_constant() || (argument.kind == Kind::column && argument.type == Type::string());
      if (!is_at_hand || fits_double(&argument)) step.in[i] = emit(argument);
    }
    const Kernel kernel = node.operation.kernel;
    const bool is_only_for_batches = kernel == Kernel::remainder || kernel == Kernel::in_range ||
                                     (kernel == Kernel::divide && node.type == Type::integer());
    if (kernel == Kernel::none || is_only_for_batches || !std::ranges::all_of(node.arguments, fits_double)) {
      step.call = own(Step::ScalarCall{node, context_});
      return add({call_scalar}, step, expensive_cost);
    }
    if (kernel == Kernel::widen) return step.in[0];
    if (kernel == Kernel::logical_not) return add_operator(Kernel::equal, step.in[0], constant(0));
    if (step.in[1] == nullptr) step.in[1] = step.in[0];
    if (kernel == Kernel::math) return add({apply_math}, step, expensive_cost);
    if (node.type != Type::integer()) return add_operator(kernel, step.in[0], step.in[1]);
    return add(with_operator(kernel, []<class Apply>(Apply) { return Forms{on_integers<Apply>}; }), step);
  }

  /// Runs `emit_steps`, and if its steps are expensive, jumps over them when `condition` is `When`.
  template <bool When, class Emit>
  const double* unless(const double* condition, Emit emit_steps) {
    const std::size_t start = steps_.size();
    const std::size_t cost_before = cost_;
    open_chain_.clear();
    const double* result = emit_steps();
    if (cost_ - cost_before < expensive_cost) return result;
    const auto skipped = static_cast<std::uint32_t>(steps_.size() - start);
    steps_.insert(std::prev(steps_.end(), skipped), {.run = jump<When>, .in = {condition}, .offsets = {skipped}});
    open_chain_.clear();  // what follows must not be fused into a step that may be skipped
    return result;
  }

  // A skipped operand holds the 0 or 1 of an earlier row, which cannot change a result that is already decided.
  const double* logic(const Node& node) {
    const double* result = emit(*node.arguments.front());
    for (const Node* operand : std::span(node.arguments).subspan(1)) {
      const auto emit_operand = [&] { return emit(*operand); };
      if (node.kind == Kind::all) {
        result = add_operator(Kernel::multiply, result, unless<false>(result, emit_operand));
      } else {
        result = add({chain<Tag::missing, Either>, nullptr, chain<Tag::boolean, Either>},
                     {.in = {result, unless<true>(result, emit_operand)}});
      }
    }
    return result;
  }

  const double* choice(std::span<const Node* const> arguments) {
    const double* first = emit(*arguments[0]);
    if (arguments.size() == 1) return first;
    const Kernel comparison = is_last_result(first) && open_chain_.size() == 1 ? open_chain_[0] : Kernel::none;
    const auto condition = comparison != Kernel::none ? std::prev(steps_.end()) : steps_.end();
    const std::size_t cost_before = cost_;
    Step step;
    step.in[1] = unless<false>(first, [&] { return emit(*arguments[1]); });
    step.in[0] = unless<true>(first, [&] { return choice(arguments.subspan(2)); });
    // Where no jump needs the condition, its step is merged into this one.
    const bool merges = comparison != Kernel::none && cost_ - cost_before < expensive_cost;
    step.in[2] = merges ? condition->in[0] : first;
    step.in[3] = merges ? condition->in[1] : constant(0);
    if (merges) steps_.erase(condition);
    const auto forms = []<class Compare>(Compare) {
      return Forms{choose<Compare>, choose<Compare, Tag::number>, choose<Compare, Tag::boolean>};
    };
    return add(with_operator(merges ? comparison : Kernel::greater, forms), step);
  }

  /// Moves the steps from their list into an array, and their operands with them.
  void lay_out() {
    formula_.steps_.assign(steps_.begin(), steps_.end());
    std::map<const double*, const double*> moved;
    const Step* copy = formula_.steps_.data();
    for (const Step& step : steps_) {
      for (std::size_t i = 0; i < std::size(step.out); ++i) moved[&step.out[i]] = &copy->out[i];
      ++copy;
    }
    for (Step& step : formula_.steps_) {
      for (const double*& operand : step.in) operand = moved.contains(operand) ? moved[operand] : operand;
    }
  }

  Context& context_;
  Formula formula_;
  std::list<Step> steps_;
  std::map<std::size_t, const double*> inputs_;
  std::size_t cost_ = 0;
  /// Of the last step; and its operators, while more may join them.
  Forms last_;
  std::vector<Kernel> open_chain_;
};

Formula Formula::of(const Program& program, Context& context) {
  try {
    if (program.variables.empty() && program.nodes.size() <= most_nodes) return FormulaBuilder(context).build(program);
  } catch (const Unsuitable&) {
    // The plain evaluator takes every row.
  }
  return {};
}

}  // namespace pql
