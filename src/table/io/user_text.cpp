// The parts of pql/text.h that need a table's parsers.
#include <utility>

#include "core/text.h"
#include "pql/options.h"
#include "pql/text.h"
#include "table/formats/csv/record_parser.h"
#include "table/text/encoding.h"

namespace pql {
namespace {

/// Windows PowerShell's `>` writes it.
bool is_marked_utf16(std::string_view start) { return start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF"); }

/// Joins pieces of UTF-8 into lines.
class LineCutter {
 public:
  std::vector<std::string> cut(std::string_view piece) {
    std::vector<std::string> lines;
    while (!piece.empty()) {
      const std::size_t end = piece.find('\n');
      // What lies past the limit need not be kept to be refused.
      if (line_.size() <= Limits().expression_bytes + utf8_byte_order_mark.size() + 1) line_ += piece.substr(0, end);
      if (end == std::string_view::npos) break;
      if (std::exchange(is_first_, false) && line_.starts_with(utf8_byte_order_mark))
        line_.erase(0, utf8_byte_order_mark.size());
      if (line_.ends_with('\r')) line_.pop_back();
      lines.push_back(std::exchange(line_, {}));
      piece.remove_prefix(end + 1);
    }
    return lines;
  }

  /// The last line, if it has no line end.
  std::vector<std::string> finish() { return cut(line_.empty() ? "" : "\n"); }

 private:
  std::string line_;
  bool is_first_ = true;
};

}  // namespace

std::vector<std::string> text::split_record(std::string_view record) {
  RecordParser parser(record, {});
  CsvRecord parsed;
  if (parser.next(parsed) != RecordParser::Status::record || parser.position() < record.size()) return {};
  return parsed.values();
}

std::string text::read_expression(const std::string& path) {
  // Enough that, even from UTF-16, the start of a longer file is still too long for the compiler.
  std::string source = os::read_file(path, 2 * Limits().expression_bytes + 8);
  if (is_marked_utf16(source)) {
    Bytes decoded;
    if (!Decoder("UTF-16").decode(source, decoded).is_faulty) source = decoded.view();
  }
  if (source.starts_with(utf8_byte_order_mark)) source.erase(0, utf8_byte_order_mark.size());
  for (const char line_end : {'\n', '\r'}) {
    if (source.ends_with(line_end)) source.pop_back();
  }
  return source;
}

void text::read_lines(const std::string& path, const std::function<bool(std::span<const std::string>)>& take) {
  os::File file = os::File::open(path);
  const Error faulty(ErrorKind::data, file.name() + " is not valid UTF-16", "save it as UTF-8");
  LineCutter cutter;
  std::optional<Decoder> decoder;
  std::string piece(1 << 16, '\0');
  std::string undecoded;
  while (const std::size_t count = file.read_some(piece)) {
    undecoded.append(piece, 0, count);
    if (!decoder && (undecoded == "\xFF" || undecoded == "\xFE")) continue;
    if (!decoder) decoder.emplace(is_marked_utf16(undecoded) ? "UTF-16" : "UTF-8");
    // Faulty UTF-8 is left for the compiler, which reports it for its own line.
    Bytes decoded;
    const Decoder::Progress progress =
        decoder->is_utf8() ? Decoder::Progress{undecoded.size()} : decoder->decode(undecoded, decoded);
    if (!take(cutter.cut(decoder->is_utf8() ? undecoded : decoded.view()))) return;
    if (progress.is_faulty) throw Error(faulty);
    undecoded.erase(0, progress.used);
  }
  if (!undecoded.empty()) throw Error(faulty);
  take(cutter.finish());
}

}  // namespace pql
