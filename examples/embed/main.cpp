#include <pql/pql.h>

#include <cmath>
#include <iostream>

int main() try {
  const pql::Schema schema{{"AGE", pql::Type::integer()}, {"SPECIES", pql::Type::string()}};

  pql::Options options;
  options.constants["OLD"] = 80;
  options.functions.push_back({"height", {pql::Type::number()}, pql::Type::number(), [](auto arguments) {
                                 return pql::Value(25 * (1 - std::exp(-0.02 * arguments[0].as_number())));
                               }});

  const pql::Expression tall_spruce =
      pql::compile("AGE ge OLD and SPECIES in 'SB,SW' and height(AGE) > 21", schema, options);
  pql::Evaluator evaluator(tall_spruce);

  const std::vector<pql::Value> row{120, "SB"};
  std::cout << "one row: " << evaluator.evaluate(row).text() << '\n';

  const std::int32_t ages[] = {120, 85, 150};
  const std::int32_t offsets[] = {0, 2, 4, 6};
  const pql::Batch batch{3, {pql::Column::of_integers(ages), pql::Column::of_strings(offsets, "SBSWPJ")}};
  const pql::Column passed = evaluator.evaluate(batch);
  for (std::size_t i = 0; i < passed.size(); ++i) std::cout << "row " << i << ": " << passed.at(i).text() << '\n';
} catch (const pql::Error& error) {
  std::cerr << error.render();
  return 1;
}
