#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> file_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {
      {"cannot-read", error, data, "A file does not exist, or the system would not let it be read.",
       "pql query absent.csv"},
      {"cannot-write", error, data,
       "The result cannot be written: its folder does not exist, the disk is full, or the file is protected or in use.",
       "printf 'AGE\\n80\\n' > stands.csv\n"
       "pql query stands.csv -o absent/old.csv"},
      {"totals-row", warning, data,
       "A row is read as data, but looks like the totals of the rows above it, so a sum would count them twice.",
       "printf 'STAND,AREA\\nA,1.5\\nB,2.5\\nTotal,4\\n' > report.csv\n"
       "pql query report.csv --sum AREA"},
  };
}

}  // namespace pql
