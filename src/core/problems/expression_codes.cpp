#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> expression_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {
      {"foreign-syntax", error, syntax,
       "An expression is written as in SQL, Python or a word processor, such as `<>`, `is null` or a string in double "
       "quotes.",
       R"(pql eval "1 <> 2")"},
      {"unknown-column", error, name,
       "An expression or an option names a column, a field or a constant that does not exist.", "pql eval AGE"},
      {"unknown-function", error, name, "An expression calls a function that does not exist.",
       R"sh(pql eval "len('SB')")sh"},
      {"unknown-table", error, name, "A lookup or a `repeat` names a table that has not been defined.",
       R"sh(pql eval "tablelist('prices')")sh"},
      {"not-available", error, name,
       "A function needs what is not there: polygons, a model, or a running Patchworks simulation.",
       R"sh(pql eval "area()")sh"},
      {"argument-count", error, type, "A function is given too few arguments, or too many.",
       R"sh(pql eval "pow(2)")sh"},
      {"division-by-zero", error, evaluation, "An integer is divided by zero. Numbers give an infinity or NaN instead.",
       R"(pql eval "1 / 0")"},
      {"integer-overflow", error, evaluation, "The result of arithmetic on integers does not fit 32 bits.",
       R"(pql eval "100000 * 100000")"},
      {"absent-key", error, evaluation, "A lookup has no such key, and no default.",
       R"sh(pql eval "map('PJ', 'SB,SW', '1,2')")sh"},
      {"bad-pattern", error, evaluation, "A regular expression is not valid.", R"sh(pql eval "matches('SB', 'S(')")sh"},
      {"column-case", warning, type,
       "A name differs from a column's only in letter case or in the blanks around it. pql uses that column, but "
       "Patchworks would refuse the name.",
       R"(printf 'AGE\n80\n' > t.csv
pql query t.csv --where "age > 60")"},
      {"not-a-power", warning, type, "`^` seems to be meant as a power. It is an exclusive or, so `25^2` is 27.",
       R"(pql eval "25^2")"},
      {"integer-division", warning, type, "A division of integers drops a remainder that seems to be wanted.",
       R"(pql eval "1/3")"},
      {"blank-in-list", warning, type, "A list in a string has a blank beside a comma, which is part of the item.",
       R"(pql eval "'PJ' in 'SB, PJ'")"},
      {"number-as-key", warning, type,
       "A number is looked up among strings, where it is spelled with a point or an exponent.",
       R"sh(pql eval "map(12.0, '12,13', 'a,b', 'none')")sh"},
      {"number-as-name", warning, type,
       "A number stands where the column of that name, such as `2020`, seems to be meant.",
       R"(printf 'SP,2020\nSB,4\n' > t.csv
pql query t.csv --sum 2020)"},
      {"ambiguous-key", warning, type,
       "A lookup table has a key twice with different values, of which only one is ever used.",
       R"sh(printf 'SP,PRICE\nSB,40\nSB,55\n' > p.csv
pql eval "tablemap('p', 'SP', 'SB', 'PRICE')" --table p=p.csv)sh"},
      {"exponent-in-text", warning, type,
       "A column of whole numbers beyond 32 bits is turned into text, which then has an exponent.",
       R"(printf 'ID\n4000000001\n' > t.csv
pql query t.csv --add "KEY='S' + ID")"},
  };
}

}  // namespace pql
