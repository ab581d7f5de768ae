#pragma once

#include <deque>

#include "core/os.h"
#include "model/build/csv_lines.h"
#include "model/loaded_model.h"
#include "table/io/new_folders.h"

namespace pql {

/// The files of a build. They appear together, at `commit`, or not at all.
class TrackFolder {
 public:
  TrackFolder(const LoadedModel& model, Problems& problems, const std::string& path);
  TrackFolder(const TrackFolder&) = delete;
  TrackFolder& operator=(const TrackFolder&) = delete;

  /// Starts the file that this attribute of `<output>` names.
  CsvLines& open(std::string_view attribute, std::string_view usual_name);
  void commit();

 private:
  struct File {
    explicit File(const std::string& path);

    os::Replacement replacement;
    CsvLines lines;
  };

  const LoadedModel& loaded_;
  Problems& problems_;
  /// Ends in a separator.
  std::string path_;
  /// It outlasts the files, so that those of a failed build have gone from it.
  NewFolders folders_;
  std::deque<File> files_;
  /// The attribute that has taken each name, in folded case, since Windows tells none apart.
  std::map<std::string, std::string_view> taken_;
};

}  // namespace pql
