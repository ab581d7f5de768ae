#pragma once

#include <deque>

#include "core/os.h"
#include "model/build/csv_lines.h"
#include "model/loaded_model.h"

namespace pql {

/// The files of a build. They appear together, at `commit`, or not at all.
class TrackFolder {
 public:
  TrackFolder(const LoadedModel& model, Problems& problems, const std::string& path);
  TrackFolder(const TrackFolder&) = delete;
  TrackFolder& operator=(const TrackFolder&) = delete;
  ~TrackFolder();

  /// Starts the file that this attribute of `<output>` names.
  CsvLines& open(std::string_view attribute, std::string_view usual_name);
  void commit();

 private:
  struct File {
    explicit File(const std::string& path);

    os::Replacement replacement;
    CsvLines lines;
  };

  void make_folders(std::string_view folder);

  const LoadedModel& loaded_;
  Problems& problems_;
  /// Ends in a separator.
  std::string path_;
  std::deque<File> files_;
  /// The attribute that has taken each name, in folded case, since Windows tells none apart.
  std::map<std::string, std::string_view> taken_;
  /// They are removed again if they stay empty.
  std::vector<std::string> new_folders_;
};

}  // namespace pql
