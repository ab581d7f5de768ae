#include "support/generators.h"

#include <cmath>
#include <map>
#include <random>

#include "core/text.h"
#include "support/support.h"

namespace pql::test {
namespace {

// @b, @i, @n, @s, @l, @k and @c stand for a boolean, an integer, a number, a string, a list of strings, a list of
// integers and a curve.
struct Forms {
  std::vector<std::string_view> leaves;
  std::vector<std::string_view> numeric;
  std::vector<std::string_view> others;
};

const std::map<char, Forms>& grammar() {
  static const std::map<char, Forms> forms = {
      {'b',
       {{"B", "true", "false", "I > 2", "X < 1.5"},
        {"@i < @i", "@i <= @i", "@i > @i", "@i >= @i", "@i = @i", "@i != @i", "@n < @n", "@n <= @n", "@n > @i",
         "@i >= @n", "@n = @n", "@n != @n", "not @b", "@b and @b", "@b or @b", "@b and @b and @b", "@b or @b or @b",
         "if(@b, @b, @b)", "@b = @b"},
        {"@s < @s",
         "@s = @s",
         "S = @s",
         "'PJ' != T",
         "S = 'Érable'",
         "S in 'SB,PJ,,Érable'",
         "T in 'SB,a long species name'",
         "@s in @l",
         "@i in {1, 2, -3}",
         "@n in {1, 2.5}",
         "@i in @k",
         "@i in '1,2'",
         "@s inIgnoreCase 'sb,érable'",
         "@k = @k",
         "isnull(@s)",
         "isnull(@n)",
         "isnan(@n)",
         "isinfinite(@n)",
         "inrange(@n, @i, @n)",
         "boolean(@s)",
         "asboolean(@b)",
         "startswith(@s, @s)",
         "endswith(@s, @s)",
         "matches(@s, '[A-Z]+')",
         "matches(@s, T)",
         "setVar('b', @b)",
         "getVar('b')",
         "coalesce(@b, @b)"}}},
      {'i',
       {{"I", "J", "I", "0", "1", "2", "-3", "7", "46341", "2147483647", "-2147483648"},
        {"@i + @i", "@i - @i", "@i * @i", "@i / @i", "@i % @i", "-@i", "+@i", "if(@b, @i, @i)", "abs(@i)",
         "@i + 1 - J + 1 - 1 + 1 - 1 + 1 - 1 + 1 - 1 + 1 - 1 + 1 - 1 + 1 - 1 + 1 - 1 + @i"},
        {"~@i",
         "@i << @i",
         "@i >> @i",
         "@i >>> @i",
         "@i & @i",
         "@i ^ @i",
         "@i | @i",
         "min(@i, @i)",
         "max(@i, @i, @i)",
         "round(@n)",
         "int(@n)",
         "int(@s)",
         "int(@b)",
         "asint(@i)",
         "length(@s)",
         "indexof(@s, @s)",
         "lastindexof(@s, @s)",
         "size(@l)",
         "element(@k, @i)",
         "map(@s, 'SB,PJ', {1, 2}, @i)",
         "lookuptable(@i, {0, 1, 2, 7}, {5, 6, 7, 8})",
         "map(@i, @k, @k, @i)",
         "row()",
         "period()",
         "setVar('i', @i)",
         "getVar('i')",
         "getVar('i') + setVar('i', @i)",
         "@s; @i",
         "coalesce(@i, @i, @i)",
         "column('J')",
         "asint(column(if(@b, 'I', 'J')))",
         "eval('I + 1')",
         "int(eval('J + ' + @i))",
         "twice(@i)"}}},
      {'n',
       {{"X", "Y", "X", "0.0", "1.5", "-2.5", "1e300", "0.1"},
        {"@n + @n", "@n - @i",        "@n * @n",        "@i * @n",     "@n / @n",         "@n % @n",
         "-@n",     "if(@b, @n, @i)", "if(@b, @n, @n)", "abs(@n)",     "ceil(@n)",        "floor(@n)",
         "exp(@n)", "log10(@n)",      "sin(@n)",        "cos(@n)",     "tan(@n)",         "atan(@n)",
         "pi()",    "log(@n)",        "sqrt(@n)",       "pow(@n, @n)", "percent(@n, @i)", "number(@i)"},
        {"min(@n, @i)", "max(@n, @n)", "round(@n, @i)", "number(@s)", "asnumber(@n)", "random()", "offset()", "year()",
         "lookupcurve(@c, @n)", "summarizecolumns('[IXY]')", "summarizecolumns(T)", "setVar('n', @n)", "getVar('n')",
         "tablemap('prices', 'SPECIES', @s, 'PRICE * 2', @n)", "tablelookup('prices', 'FROM', @i, 'PRICE')",
         "case(@b, @i, @b, @n, @i)",
         "lookupcurve(tablecurve('prices', 'SPECIES', @s, 'FROM', if(@b, 'PRICE', 'FROM'), @n), @n)",
         "lookupcurve(tablecurve('prices', 'FROM', @i, 'FROM', 'PRICE'), @n)",
         "number(tablemap('prices', 'SPECIES', @s, if(@b, 'PRICE', 'FROM'), 0))"}}},
      {'s',
       {{"S", "T", "''", "'SB'", "'é'", "'12'", "'a,b'"},
        {},
        {"@s + @s",
         "@s + @i - @i + @b",
         "@n + @s",
         "string(@n)",
         "string(@l)",
         "string(@c)",
         "asstring(@s)",
         "if(@b, @s, @s)",
         "case(@b, @s, @b, @s, @s)",
         "lower(@s)",
         "upper(@s)",
         "capitalize(@s)",
         "trim(@s)",
         "left(@s, @i)",
         "right(@s, @i)",
         "substring(@s, @i)",
         "substring(@s, @i, @i)",
         "format('%5s|%03d|%.1f', @s, @i, @n)",
         "matchgroup(@s, '(.)B')",
         "replaceall(@s, '[A-Z]', '<$0>')",
         "ageclass(@n, 20, 140)",
         "join(@l, @s)",
         "element(@l, @i)",
         "coalesce(@s, @s)",
         "lookuprange(@n, {0, 2}, 'low,high')",
         "tablerange('prices', 'FROM', @n, 'SPECIES')",
         "getenv(@s)",
         "nonzerocolumn('[IJ]')",
         "setVar('s', @s)",
         "getVar('s')"}}},
      {'l',
       {{"{'SB', 'b'}", "split(T)"},
        {},
        {"list(@s, @s)", "split(@s, 'B|,')", "sort(@l)", "unique(@l)", "filter(@l, '(.).*', '{1}')", "if(@b, @l, @l)",
         "tablelist('prices', 'SPECIES', 'FROM > ' + @i)", "aslist(@l, {''})"}}},
      {'k', {{"{1, 2}", "{I, 7}"}, {}, {"{@i, @i}", "sort(@k)", "unique(@k)"}}},
      {'c',
       {{"curve(0,0, 10,5)"},
        {},
        {"curve(0,@n, @n,1)", "@c * @n", "@c + @c", "shiftcurve(@c, @i)", "trimcurve(@c, 1, @n)"}}},
  };
  return forms;
}

std::string generate(char type, int depth, bool numeric_only) {
  const Forms& forms = grammar().at(type);
  const std::size_t kind = depth == 0 ? 0 : pick(6);
  const bool is_numeric = !forms.numeric.empty() && (numeric_only || kind <= 3);
  const std::string_view form = pick_from(kind == 0 ? forms.leaves : is_numeric ? forms.numeric : forms.others);
  std::string text = "(";
  for (std::size_t i = 0; i < form.size(); ++i)
    text += form[i] == '@' ? generate(form[++i], depth - 1, numeric_only) : std::string(1, form[i]);
  return text + ")";
}

}  // namespace

const Schema& generated_schema() {
  static const Schema schema{{"B", Type::boolean()}, {"I", Type::integer()}, {"J", Type::integer()},
                             {"X", Type::number()},  {"Y", Type::number()},  {"S", Type::string()},
                             {"T", Type::string()}};
  return schema;
}

const Options& generated_options() {
  static const Options options{
      .tables = {{"prices", std::make_shared<LookupTable>(LookupTable{
                                {{"SPECIES", Type::string()}, {"FROM", Type::integer()}, {"PRICE", Type::number()}},
                                {{"SB", 0, 61.5}, {"PJ", 1, Value()}, {"", 2, 3.0}, {"Érable", 7, 90.0}}})}},
      .functions = {{"twice",
                     {Type::integer()},
                     Type::integer(),
                     [](std::span<const Value> x) { return Value(x[0].as_integer() / 4 * 2); }}},
      .environment = {{"SB", "black spruce"}},
      .offset = 2.5,
      .seed = 7};
  return options;
}

std::string generate_expression(bool numeric_only) {
  const std::string_view types = numeric_only ? "bin" : "bbbiiinnssslkc";
  const std::string variables =
      numeric_only ? "" : "if(B, setVar('i', J), 0); setVar('b', B); setVar('n', Y); setVar('s', S); ";
  return variables + generate(pick_from(types), static_cast<int>(1 + pick(4)), numeric_only);
}

std::vector<std::vector<Value>> generate_rows(std::size_t count) {
  static const std::map<Type::Kind, std::vector<Value>> pools = {
      {Type::Kind::boolean, {true, false}},
      {Type::Kind::integer, {1, 2, 7, -3, 80, 0, 46341, -1, INT32_MAX, INT32_MIN}},
      {Type::Kind::number, {1.5, 2.5, -2.5, 2.0, 0.1, 0.0, -0.0, 1e300, double{NAN}, double{INFINITY}}},
      {Type::Kind::string,
       {"SB", "PJ", "", "Érable", "12", " 2.5", "SB,b", "a long species name", std::string("SB\0", 3), "("}}};
  std::mt19937 random(static_cast<unsigned>(pick(1 << 30)));
  // Some tables are tame, so that not every expression fails on an early row.
  const std::size_t variety = pick(2) == 0 ? 5 : 10;
  const std::size_t missing_in_ten = pick(3) * 2;
  std::vector<std::vector<Value>> rows(count);
  for (std::vector<Value>& row : rows) {
    for (const Field& field : generated_schema()) {
      const std::vector<Value>& pool = pools.at(field.type.kind());
      row.push_back(random() % 10 < missing_in_ten ? Value() : pool[random() % std::min(variety, pool.size())]);
    }
  }
  return rows;
}

std::string generator_vocabulary() {
  std::string all;
  for (const auto& [type, forms] : grammar()) {
    for (const auto* list : {&forms.numeric, &forms.others}) {
      for (const std::string_view form : *list) all.append(" ").append(form);
    }
  }
  return all;
}

}  // namespace pql::test
