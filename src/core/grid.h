#pragma once

#include <string>
#include <vector>

namespace pql {

/// Text in aligned columns under headings.
class Grid {
 public:
  /// With a `width`, long cells are cut, and the columns that do not fit are left out.
  explicit Grid(std::size_t width) : width_(width) {}

  void add_column(std::string_view heading, bool aligns_right);
  /// Fills the rows from left to right. Control characters are shown escaped.
  void add_cell(std::string_view text);

  /// Puts a text of at most `width` after each row. Columns are left out to make room for it.
  void add_margin(std::vector<std::string> texts, std::size_t width);

  std::size_t columns_left_out() const { return columns_.size() - columns_that_fit(); }
  std::string render() const;

 private:
  struct Track {
    std::vector<std::string> cells;
    std::size_t width = 0;
    bool aligns_right = false;
  };

  void add_to(Track& column, std::string_view text) const;
  std::size_t columns_that_fit() const;

  std::size_t width_;
  std::vector<Track> columns_;
  std::vector<std::string> margin_;
  std::size_t margin_width_ = 0;
  std::size_t next_ = 0;
};

}  // namespace pql
