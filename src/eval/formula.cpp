#include "eval/formula.h"

#include <array>
#include <functional>
#include <utility>

#include "core/access.h"

namespace pql {

/// A call of any other function, through its plain form.
struct Formula::ScalarCall {
  const Node& node;
  Context& context;
  /// Of the arguments that are numbers or booleans. The others are constants, or are read from the row.
  std::vector<std::uint16_t> registers;
};

namespace {

using Step = Formula::Step;
using Kind = Node::Kind;

/// Without optimisation, each step takes stack.
constexpr std::size_t most_registers = 500;
constexpr std::size_t most_arguments = 4;
/// What a call counts for, in plain steps, and about what a mispredicted branch costs.
constexpr std::size_t dear = 8;

Datum next(const Step* step, double* r, const Value* row) { return step[1].run(step + 1, r, row); }

Datum from_register(double value, Tag tag) {
  if (tag == Tag::number) return Datum(value);
  return tag == Tag::boolean ? Datum(value > 0) : Datum(static_cast<std::int32_t>(value));
}

template <Tag Result>
Datum finish(const Step* step, double* r, const Value* /*row*/) {
  return from_register(r[step->a], Result);
}

/// Loads `Numbers` columns of numbers, then one with the tag `Last` unless that is `missing`.
template <std::size_t Numbers, Tag Last>
Datum load(const Step* step, double* r, const Value* row) {
  double* const targets = r + step->out;
  for (std::size_t i = 0; i < Numbers + (Last != Tag::missing ? 1 : 0); ++i) {
    const Datum& value =
        Access::datum(*reinterpret_cast<const Value*>(reinterpret_cast<const char*>(row) + step->offsets[i]));
    if (value.tag() != (i < Numbers ? Tag::number : Last)) [[unlikely]]
      return {};
    targets[i] = i < Numbers ? value.number() : value.integer();
  }
  return next(step, r, row);
}

template <Tag Last>
constexpr std::array<Formula::Run, 4> loads{load<0, Last>, load<1, Last>, load<2, Last>, load<3, Last>};

template <class Apply>
Datum binary(const Step* step, double* r, const Value* row) {
  r[step->out] = Apply{}(r[step->a], r[step->b]);
  return next(step, r, row);
}

/// Two operators in one step, the second taking the first's result on its left.
template <class First, class Second>
Datum fused(const Step* step, double* r, const Value* row) {
  r[step->out] = Second{}(First{}(r[step->a], r[step->b]), r[step->c]);
  return next(step, r, row);
}

template <class Apply>
Datum on_integers(const Step* step, double* r, const Value* row) {
  const double result = Apply{}(r[step->a], r[step->b]) + 0.0;  // there is no integer -0
  r[step->out] = result;
  return result >= INT32_MIN && result <= INT32_MAX ? next(step, r, row) : Datum();
}

Datum apply_math(const Step* step, double* r, const Value* row) {
  r[step->out] = step->math(r[step->a], r[step->b]);
  return next(step, r, row);
}

Datum choose(const Step* step, double* r, const Value* row) {
  const std::uint16_t sources[] = {step->c, step->b};  // indexed, so that no compiler makes a branch of it
  r[step->out] = r[sources[r[step->a] > 0 ? 1 : 0]];
  return next(step, r, row);
}

template <bool When>
Datum jump(const Step* step, double* r, const Value* row) {
  return next((r[step->a] > 0) == When ? step + step->b : step, r, row);
}

Datum call_scalar(const Step* step, double* r, const Value* row) {
  const auto& [node, context, registers] = *step->call;
  Datum arguments[most_arguments];
  for (std::size_t i = 0; i < node.arguments.size(); ++i) {
    const Node& argument = *node.arguments[i];
    const Tag tag = tag_of(argument.type);
    arguments[i] = tag < Tag::string        ? from_register(r[registers[i]], tag)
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
  r[step->out] = result.tag() == Tag::number ? result.number() : result.integer();
  return result.is_missing() ? result : next(step, r, row);
}

/// On booleans as 0 and 1, `and` is a product.
struct Either {
  double operator()(double a, double b) const { return std::max(a, b); }
};

/// `pick(Apply{})` for the operator that a kernel names.
template <class Pick>
Formula::Run with_operator(Kernel kernel, Pick pick) {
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
    case Kernel::not_equal: return pick(std::not_equal_to<>());
    default: return nullptr;
  }
}

bool fits_register(const Node* node) { return tag_of(node->type) < Tag::string; }

struct Unsuitable {};

}  // namespace

class FormulaBuilder {
 public:
  explicit FormulaBuilder(Context& context) : context_(context) {}

  Formula build(const Program& program) {
    add_loads(program);
    const std::uint16_t result = emit(*program.root);
    const Tag tag = tag_of(program.type());
    add({.run = tag == Tag::number    ? finish<Tag::number>
                : tag == Tag::integer ? finish<Tag::integer>
                                      : finish<Tag::boolean>,
         .a = result});
    formula_.width_ = program.scope->columns().size();
    return std::move(formula_);
  }

 private:
  /// Gives the register that will hold the node's value.
  std::uint16_t emit(const Node& node) {
    if (!fits_register(&node)) throw Unsuitable{};
    switch (node.kind) {
      case Kind::constant:
        if (node.value.is_missing()) throw Unsuitable{};
        return new_register(node.value.tag() == Tag::number ? node.value.number() : node.value.integer());
      case Kind::column: return inputs_.at(node.index);
      case Kind::call: return call(node);
      case Kind::all:
      case Kind::any: return logic(node);
      case Kind::choice: return choice(node.arguments);
      default: throw Unsuitable{};
    }
  }

  std::uint16_t new_register(double value = 0) {
    if (formula_.registers_.size() == most_registers) throw Unsuitable{};
    formula_.registers_.push_back(value);
    return static_cast<std::uint16_t>(formula_.registers_.size() - 1);
  }

  void add_loads(const Program& program) {
    const auto tag_at = [&](std::size_t column) { return tag_of(program.scope->columns()[column].type); };
    std::vector<std::size_t> numbers;
    std::vector<std::size_t> others;
    for (const std::size_t column : program.columns) {
      if (tag_at(column) < Tag::string) (tag_at(column) == Tag::number ? numbers : others).push_back(column);
    }
    while (!numbers.empty() || !others.empty()) {
      Step step{.out = static_cast<std::uint16_t>(formula_.registers_.size())};
      const auto take = [&](std::vector<std::size_t>& columns, std::size_t slot) {
        step.offsets[slot] = static_cast<std::uint32_t>(columns.back() * sizeof(Value));
        inputs_[columns.back()] = new_register();
        columns.pop_back();
      };
      const std::size_t count = std::min<std::size_t>(numbers.size(), 3);
      const Tag last = others.empty() ? Tag::missing : tag_at(others.back());
      for (std::size_t slot = 0; slot < count; ++slot) take(numbers, slot);
      if (!others.empty()) take(others, count);
      step.run = (last == Tag::integer   ? loads<Tag::integer>
                  : last == Tag::boolean ? loads<Tag::boolean>
                                         : loads<Tag::missing>)[count];
      formula_.steps_.push_back(step);
    }
  }

  std::uint16_t add(Step step, std::size_t cost = 1) {
    step.out = new_register();
    formula_.steps_.push_back(step);
    cost_ += cost;
    last_kernel_ = Kernel::none;
    return step.out;
  }

  std::uint16_t add_operator(Kernel kernel, std::uint16_t a, std::uint16_t b) {
    Step* last = last_kernel_ != Kernel::none ? &formula_.steps_.back() : nullptr;
    if (last != nullptr && last->out == b && (kernel == Kernel::add || kernel == Kernel::multiply)) std::swap(a, b);
    if (last != nullptr && last->out == a) {
      last->c = b;
      last->run = with_operator(std::exchange(last_kernel_, Kernel::none), [&]<class First>(First) {
        return with_operator(kernel, []<class Second>(Second) { return fused<First, Second>; });
      });
      return a;
    }
    const std::uint16_t out =
        add({.run = with_operator(kernel, []<class Apply>(Apply) { return binary<Apply>; }), .a = a, .b = b});
    last_kernel_ = kernel;
    return out;
  }

  std::uint16_t call(const Node& node) {
    const Kernel kernel = node.operation.kernel;
    if (node.operation.varies || node.arguments.size() > most_arguments) throw Unsuitable{};
    std::vector<std::uint16_t> in;
    for (const Node* argument : node.arguments) {
      const bool is_at_hand =
          argument->is_constant() || (argument->kind == Kind::column && argument->type == Type::string());
      in.push_back(is_at_hand && !fits_register(argument) ? 0 : emit(*argument));
    }
    if (kernel == Kernel::none || !std::ranges::all_of(node.arguments, fits_register)) {
      formula_.calls_.push_back(
          std::make_shared<Formula::ScalarCall>(Formula::ScalarCall{node, context_, std::move(in)}));
      return add({.run = call_scalar, .call = formula_.calls_.back().get()}, dear);
    }
    if (kernel == Kernel::widen) return in[0];
    if (kernel == Kernel::logical_not) return add_operator(Kernel::equal, in[0], new_register(0));
    if (kernel == Kernel::math)
      return add({.run = apply_math, .a = in.front(), .b = in.back(), .math = node.operation.math}, dear);
    if (node.type != Type::integer()) return add_operator(kernel, in[0], in[1]);
    return add(
        {.run = with_operator(kernel, []<class Apply>(Apply) { return on_integers<Apply>; }), .a = in[0], .b = in[1]});
  }

  /// Runs `emit_steps`, and if its steps are dear, jumps over them when `condition` is `When`.
  template <bool When, class Emit>
  std::uint16_t unless(std::uint16_t condition, Emit emit_steps) {
    std::vector<Step>& steps = formula_.steps_;
    const std::size_t start = steps.size();
    const std::size_t cost_before = cost_;
    last_kernel_ = Kernel::none;
    const std::uint16_t result = emit_steps();
    if (cost_ - cost_before < dear) return result;
    const Step over{.run = jump<When>, .a = condition, .b = static_cast<std::uint16_t>(steps.size() - start)};
    steps.insert(steps.begin() + static_cast<std::ptrdiff_t>(start), over);
    last_kernel_ = Kernel::none;  // what follows must not be fused into a step that may be skipped
    return result;
  }

  // A skipped operand's register holds the 0 or 1 of an earlier row, which cannot change a result that is decided.
  std::uint16_t logic(const Node& node) {
    std::uint16_t result = emit(*node.arguments.front());
    for (const Node* operand : std::span(node.arguments).subspan(1)) {
      const auto emit_operand = [&] { return emit(*operand); };
      if (node.kind == Kind::all) {
        result = add_operator(Kernel::multiply, result, unless<false>(result, emit_operand));
      } else {
        result = add({.run = binary<Either>, .a = result, .b = unless<true>(result, emit_operand)});
      }
    }
    return result;
  }

  std::uint16_t choice(std::span<const Node* const> arguments) {
    const std::uint16_t first = emit(*arguments[0]);
    if (arguments.size() == 1) return first;
    const std::uint16_t taken = unless<false>(first, [&] { return emit(*arguments[1]); });
    const std::uint16_t other = unless<true>(first, [&] { return choice(arguments.subspan(2)); });
    return add({.run = choose, .a = first, .b = taken, .c = other});
  }

  Context& context_;
  Formula formula_;
  std::map<std::size_t, std::uint16_t> inputs_;
  std::size_t cost_ = 0;
  /// The operator of the last step, while another can still be fused into it.
  Kernel last_kernel_ = Kernel::none;
};

Formula Formula::of(const Program& program, Context& context) {
  const bool is_likely =
      fits_register(program.root) && program.variables.empty() && program.nodes.size() <= 2 * most_registers;
  try {
    if (is_likely) return FormulaBuilder(context).build(program);
  } catch (const Unsuitable&) {
    // The plain evaluator takes every row.
  }
  return {};
}

}  // namespace pql
