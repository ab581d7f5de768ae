#include "table/io/several_files.h"

#include <fmt/format.h>

#include <map>
#include <set>
#include <utility>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/io/paths.h"
#include "table/text/spell.h"

namespace pql {
namespace {

/// How a column is stored in all the files, given how it is in those so far and in one more.
Stored stored_in_both(const Stored& a, const Stored& b) {
  using enum Stored::Kind;
  if (a.kind != b.kind) {
    if (a.is_textual() || b.is_textual()) return {text};
    return {a.kind == untyped || b.kind == untyped || a.kind == boolean || b.kind == boolean ? untyped : number};
  }
  if (a.dbase_letter == b.dbase_letter && a.width == b.width && a.decimals == b.decimals && a.bits == b.bits) return a;
  return {a.kind, a.bits == 0 || b.bits == 0 ? 0 : std::max(a.bits, b.bits)};
}

class SeveralFiles final : public Source {
 public:
  SeveralFiles(std::vector<std::unique_ptr<Source>> files, const ReadOptions& options)
      : files_(std::move(files)), has_decimal_commas_(options.decimal == ',') {
    const Source& first = *files_[0];
    name = files_.size() == 1 ? first.name
                              : fmt::format("{} and {}", first.name, counted(files_.size() - 1, "other file"));
    unit = first.unit;
    properties = first.properties;
    names_hint = files_.size() == 1 ? first.names_hint : without_fixes(first.names_hint);
    for (const std::unique_ptr<Source>& file : files_) {
      match_columns(*file);
      for (const Diagnostic& note : file->notes) notes.push_back(among_the_files(note, *file));
      may_have_decimal_commas |= file->may_have_decimal_commas;
      mixes_notations |= file->may_have_decimal_commas != first.may_have_decimal_commas;
      is_encoding_assumed |= file->is_encoding_assumed;
      is_in_sequence_ |= file->block_count() == unknown_block_count;
      block_ends_.push_back((block_ends_.empty() ? 0 : block_ends_.back()) +
                            (is_in_sequence_ ? 0 : file->block_count()));
    }
    warn_of_lacking_columns(options.fold ? 5 : max_listed_cases);
    mend_option(&Source::skip_first_option);
    mend_option(&Source::skip_last_option);
    if (!options.file_column.empty()) add_file_column(options.file_column);
    match_geometry();
  }

  std::size_t block_count() const override { return is_in_sequence_ ? unknown_block_count : block_ends_.back(); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  std::string describe_row(RowLocation location) const override {
    return files_[file_of_location(location)]->describe_row(location_in_file(location));
  }
  Location locate(RowLocation location) const override {
    return files_[file_of_location(location)]->locate(location_in_file(location));
  }
  std::string name_row(RowLocation location) const override { return describe_row(location); }
  std::span<const std::unique_ptr<Source>> parts() const override { return files_; }

 private:
  class Reader;

  /// A name that a file repeats matches that of the same rank in the others.
  void match_columns(const Source& file) {
    std::map<std::size_t, std::size_t>& own = own_columns_.emplace_back();
    std::map<std::string_view, std::size_t> ranks;
    for (std::size_t i = 0; i < file.attribute_count(); ++i) {
      const SourceColumn& column = file.columns[i];
      const auto [entry, is_new] = by_name_.try_emplace({column.name, ranks[column.name]++}, columns.size());
      if (is_new) columns.push_back(column);
      SourceColumn& shared = columns[entry->second];
      if (!shared.warning) shared.warning = column.warning;
      shared.has_only_true_points &= column.has_only_true_points;
      shared.stored = stored_in_both(shared.stored, column.stored);
      shared.is_written_by_value &= column.is_written_by_value;
      shared.is_hidden &= column.is_hidden;
      shared.is_key &= files_.size() == 1;
      own[entry->second] = i;
    }
  }

  /// An option acts on every file, so it is a fix only if they all need it.
  Diagnostic among_the_files(Diagnostic note, const Source& file) const {
    if (note.fixes.empty()) return note;
    const auto has_same_fix = [&](const Diagnostic& other) {
      return !other.fixes.empty() && other.fixes[0].options == note.fixes[0].options;
    };
    const auto needs_it = [&](const std::unique_ptr<Source>& part) {
      return std::ranges::any_of(part->notes, has_same_fix);
    };
    if (std::ranges::all_of(files_, needs_it)) return note;
    set_hint(note, say("use a mended copy of just this file, made with: {}; there, {}",
                       command("query", file.name, {{"output", "copy.csv"}}), without_fixes(hint_of(note))));
    return note;
  }

  /// The same for the rows to leave out.
  void mend_option(Wording Source::*leave_out) {
    const auto values_of = [&](const std::unique_ptr<Source>& part) {
      const Wording& wording = *part.*leave_out;
      return wording.empty() ? std::vector<OptionValue>() : wording.mentions[0].options;
    };
    const auto is_alike = [&](const std::unique_ptr<Source>& part) { return values_of(part) == values_of(files_[0]); };
    if (std::ranges::all_of(files_, is_alike)) return;
    for (const std::unique_ptr<Source>& part : files_) {
      std::vector<OptionValue> values = values_of(part);
      values.push_back({"output", "copy.csv"});
      *part.*leave_out = say("a copy of just this file, made with {},", command("query", part->name, values));
    }
  }

  void warn_of_lacking_columns(std::size_t max_warnings) {
    std::size_t warnings = 0;
    for (std::size_t file = 0; file < files_.size(); ++file) {
      std::vector<std::string> lacking;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!own_columns_[file].contains(i) && !columns[i].is_hidden) lacking.push_back(brief_literal(columns[i].name));
      }
      if (lacking.empty() || ++warnings > max_warnings) continue;
      notes.push_back(Problem("lacking-column",
                              fmt::format("{} has no column {}, so its rows are missing there", files_[file]->name,
                                          abbreviated(listed(lacking, "or"), 200)),
                              "columns are matched by their exact names")
                          .at(files_[file]->locate(0))
                          .with("columns", lacking.size()));
    }
    if (warnings > max_warnings)
      notes.push_back(Problem("lacking-column", fmt::format("columns are lacking in {} too",
                                                            counted(warnings - max_warnings, "more file")))
                          .with("files", warnings - max_warnings));
  }

  void add_file_column(const std::string& column_name) {
    if (!is_utf8(column_name) || by_name_.contains({column_name, 0}))
      throw Problem("repeated-name",
                    option("file-column") + ": there is already a column named " + brief_literal(column_name),
                    "give another name");
    file_column_ = columns.size();
    columns.push_back({column_name, {Stored::Kind::text}});
    std::set<std::string_view> different;
    for (const std::unique_ptr<Source>& file : files_) different.insert(file_name_of(file->name));
    // Files of one name in several folders are told apart by their paths.
    for (const std::unique_ptr<Source>& file : files_) {
      const std::string_view shown = different.size() == files_.size() ? file_name_of(file->name) : file->name;
      file_names_.push_back(is_utf8(shown) ? std::string(shown) : printable(shown));
    }
  }

  void match_geometry() {
    std::optional<GeometryColumn> shared = files_[0]->geometry;
    for (const std::unique_ptr<Source>& file : files_) {
      const std::optional<GeometryColumn>& own = file->geometry;
      if (!shared && !own) continue;
      const std::string_view fault = !shared || !own                     ? "only one of them has any"
                                     : own->encoding != shared->encoding ? "they store it in different formats"
                                     : own->system.wkt != shared->system.wkt &&
                                             (own->system.authority.empty() || own->system.code != shared->system.code)
                                         ? "their coordinate systems differ"
                                         : "";
      if (!shared || !own || !fault.empty()) {
        notes.push_back(
            Problem("geometry-left-out",
                    fmt::format("the geometry of {} and {} is left out, since {}", files_[0]->name, file->name, fault),
                    "to keep it, save them all in one format and coordinate system")
                .at(file->locate(0)));
        return;
      }
      if (own->type.kind != shared->type.kind) shared->type.kind = GeometryKind::any;
      shared->type.has_z |= own->type.has_z;
      shared->type.has_m |= own->type.has_m;
    }
    if (!shared) return;
    for (std::size_t file = 0; file < files_.size(); ++file)
      own_columns_[file][columns.size()] = files_[file]->attribute_count();
    shared->open_shapes = nullptr;
    shared->shapes_name.clear();
    std::erase_if(properties, [](const auto& property) {
      return property.first == "geometry" || property.first == "coordinate system";
    });
    add_geometry(std::move(*shared));
  }

  std::vector<std::unique_ptr<Source>> files_;
  bool has_decimal_commas_;
  std::map<std::pair<std::string, std::size_t>, std::size_t> by_name_;
  /// For each file, its numbers for those of the columns that it has.
  std::vector<std::map<std::size_t, std::size_t>> own_columns_;
  std::optional<std::size_t> file_column_;
  std::vector<std::string> file_names_;
  std::vector<std::size_t> block_ends_;
  /// A file does not know its number of blocks, so a block learns which file it is of only in its turn.
  bool is_in_sequence_ = false;
};

class SeveralFiles::Reader final : public BlockReader {
 public:
  Reader(const SeveralFiles& source, std::span<const std::size_t> wanted)
      : source_(source), wanted_(wanted.begin(), wanted.end()) {}

  void load(std::size_t block) override {
    if (source_.is_in_sequence_) return;
    const std::vector<std::size_t>& ends = source_.block_ends_;
    const auto file = static_cast<std::size_t>(std::ranges::upper_bound(ends, block) - ends.begin());
    load_from(file, block - (file == 0 ? 0 : ends[file - 1]));
  }

  void settle(Cursor& cursor) override {
    if (!cursor.state) cursor.state = std::make_shared<Position>();
    Position& position = *static_cast<Position*>(cursor.state.get());
    if (source_.is_in_sequence_ && !load_next(position)) {
      static_cast<BlockState&>(*this) = {.first_row = cursor.rows, .is_last = true};
      return;
    }
    if (block_ == 0) position.inner = {};
    naming_the_file([&] { inner_->settle(position.inner); });
    static_cast<BlockState&>(*this) = *inner_;
    for (const auto tally : row_tallies) {
      for (RowLocation& row : (this->*tally).locations) row = location_among_files(file_, row);
    }
    position.is_at_end = std::exchange(is_last, false);
    BlockReader::settle(cursor);
  }

  Vector cells(std::size_t column, Window window, Arena& arena) override {
    if (column == source_.file_column_) return same_text(source_.file_names_[file_], true, window.count, arena);
    const std::optional<std::size_t> own = own_column(column);
    if (!own) return same_text("", false, window.count, arena);
    Vector cells;
    naming_the_file([&] { cells = inner_->cells(*own, window, arena); });
    const Stored::Kind kind = source_.files_[file_]->columns[*own].stored.kind;
    if (kind == source_.columns[column].stored.kind) return cells;
    const Selection all = all_rows(arena, window.count);
    Vector texts = spell_cells(cells, all, window.count, kind, arena);
    // Under --decimal , a point would separate thousands.
    if (source_.has_decimal_commas_ && Stored{kind}.is_fractional() &&
        source_.columns[column].stored.kind == Stored::Kind::untyped)
      texts.spans = with_decimal_commas(texts.spans, all, window.count, arena);
    return texts;
  }

  std::optional<Vector> original_text(std::size_t column, Window window, Arena& arena) override {
    const std::optional<std::size_t> own = own_column(column);
    return own ? inner_->original_text(*own, window, arena) : std::nullopt;
  }

  std::optional<Spans> joined_cells(std::size_t from, std::size_t to, char delimiter, Window window,
                                    Arena& arena) override {
    for (std::size_t column = from; column <= to; ++column) {
      if (own_column(column) != column) return {};
    }
    return inner_->joined_cells(from, to, delimiter, window, arena);
  }

  RowLocation location(std::size_t row) const override { return location_among_files(file_, inner_->location(row)); }

 private:
  struct Position {
    Cursor inner;
    // For files that are read in sequence.
    std::size_t file = 0;
    std::size_t next_block = 0;
    bool is_at_end = false;
  };

  static Vector same_text(std::string_view text, bool is_present, std::size_t count, Arena& arena) {
    char* const base = arena.allocate<char>(text.size() + Spans::readable).data();
    std::fill_n(std::ranges::copy(text, base).out, Spans::readable, '\0');
    const std::span<std::uint32_t> begins = arena.allocate<std::uint32_t>(count);
    const std::span<std::uint32_t> ends = arena.allocate<std::uint32_t>(count);
    std::ranges::fill(begins, 0);
    std::ranges::fill(ends, static_cast<std::uint32_t>(text.size()));
    const auto none = [](std::size_t /*word*/) { return Word{0}; };
    return Vector::of({base, begins.data(), ends.data()},
                      is_present ? nullptr : make_bitmap(arena, words_for(count), none).data());
  }

  std::optional<std::size_t> own_column(std::size_t column) const {
    const std::map<std::size_t, std::size_t>& own = source_.own_columns_[file_];
    const auto found = own.find(column);
    return found != own.end() ? std::optional(found->second) : std::nullopt;
  }

  template <class Work>
  void naming_the_file(Work work) const {
    try {
      work();
    } catch (const NotUtf8& reason) {
      throw NotUtf8{location_among_files(file_, reason.location)};
    }
  }

  bool load_next(Position& position) {
    while (position.file < source_.files_.size() &&
           (position.is_at_end || position.next_block == source_.files_[position.file]->block_count()))
      position = {.file = position.file + 1};
    if (position.file == source_.files_.size()) return false;
    load_from(position.file, position.next_block++);
    return true;
  }

  void load_from(std::size_t file, std::size_t block) {
    if (std::exchange(file_, file) != file || !inner_) {
      inner_.reset();
      own_wanted_.clear();
      for (const std::size_t column : wanted_) {
        if (const std::optional<std::size_t> own = own_column(column)) own_wanted_.push_back(*own);
      }
      std::ranges::sort(own_wanted_);
      inner_ = source_.files_[file]->reader(own_wanted_);
    }
    block_ = block;
    naming_the_file([&] { inner_->load(block); });
  }

  const SeveralFiles& source_;
  std::vector<std::size_t> wanted_;
  std::vector<std::size_t> own_wanted_;
  std::unique_ptr<BlockReader> inner_;
  std::size_t file_ = 0;
  std::size_t block_ = 0;
};

std::unique_ptr<BlockReader> SeveralFiles::reader(std::span<const std::size_t> wanted) const {
  return std::make_unique<Reader>(*this, wanted);
}

}  // namespace

std::unique_ptr<Source> concatenate_files(std::vector<std::unique_ptr<Source>> files, const ReadOptions& options) {
  return std::make_unique<SeveralFiles>(std::move(files), options);
}

}  // namespace pql
