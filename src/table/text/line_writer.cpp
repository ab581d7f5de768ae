#include "table/destination.h"
#include "table/text/text_writers.h"

namespace pql {
namespace {

class LineWriter final : public Writer {
 public:
  explicit LineWriter(const WriterSetup& setup) : destination_(setup) {}

  void encode(const OutputRows& rows, Bytes& out) const override {
    for (const std::uint32_t row : rows.rows) {
      out.append(rows.columns[0].text.spans[row]);
      out.push_back('\n');
    }
  }

  void write(std::string_view encoded) override { destination_.write(encoded); }
  void finish(const Totals& /*totals*/) override { destination_.commit(); }

 private:
  Destination destination_;
};

}  // namespace

std::unique_ptr<Writer> make_line_writer(const WriterSetup& setup) { return std::make_unique<LineWriter>(setup); }

}  // namespace pql
