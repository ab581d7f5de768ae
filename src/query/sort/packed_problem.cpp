#include "query/sort/packed_problem.h"

#include "table/io/packing.h"

namespace pql {
namespace {

/// Packs each value if it has somewhere to put it, and else unpacks it. So the members are listed only once.
class ProblemArchive {
 public:
  explicit ProblemArchive(Bytes& out) : out_(&out) {}
  explicit ProblemArchive(std::string_view in) : in_(in) {}

  /// A row's error has no fixes.
  void transfer(Diagnostic& it) {
    each(it.kind, it.severity, it.message, it.hint, it.source, it.offset, it.length, it.origin, it.context, it.row,
         it.code, it.location, it.related, it.mentions);
    std::vector<std::pair<std::string, Diagnostic::Detail>> details(it.details.begin(), it.details.end());
    transfer(details);
    it.details.insert(details.begin(), details.end());
  }

 private:
  template <class... Members>
  void each(Members&... members) {
    (transfer(members), ...);
  }

  template <class Plain>
  requires std::is_trivially_copyable_v<Plain>
  void transfer(Plain& value) {
    if (out_ != nullptr) return put(*out_, value);
    value = take<Plain>(in_);
  }
  void transfer(std::string& text) {
    if (out_ != nullptr) return put_text(*out_, text);
    text = take_text(in_);
  }
  template <class Item>
  void transfer(std::vector<Item>& items) {
    std::size_t count = items.size();
    transfer(count);
    items.resize(count);
    for (Item& item : items) transfer(item);
  }
  void transfer(std::optional<std::string>& text) {
    bool is_present = text.has_value();
    std::string value = text.value_or("");
    each(is_present, value);
    if (is_present) text = std::move(value);
  }
  void transfer(std::pair<std::string, Diagnostic::Detail>& it) {
    std::size_t type = it.second.index();
    each(it.first, type);
    if (type != it.second.index()) it.second = type == 1 ? Diagnostic::Detail(0.0) : Diagnostic::Detail("");
    std::visit([&](auto& value) { transfer(value); }, it.second);
  }
  void transfer(OptionValue& it) { each(it.option, it.value, it.name); }
  void transfer(Diagnostic::Location& it) { each(it.file, it.line, it.column, it.end_line, it.end_column); }
  void transfer(Diagnostic::Related& it) { each(it.location, it.message); }
  void transfer(Diagnostic::Mention& it) { each(it.options, it.command, it.file, it.part, it.spelling, it.offset); }

  Bytes* out_ = nullptr;
  std::string_view in_;
};

}  // namespace

void pack_problem(Bytes& out, Diagnostic problem) { ProblemArchive(out).transfer(problem); }

Diagnostic unpack_problem(std::string_view bytes) {
  Diagnostic problem;
  ProblemArchive(bytes).transfer(problem);
  return problem;
}

}  // namespace pql
