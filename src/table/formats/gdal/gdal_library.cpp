#include "table/formats/gdal/gdal_library.h"

#include <fmt/format.h>

#include <utility>

#include "core/number_text.h"
#include "core/problems/problem.h"
#include "pql/error.h"

namespace pql {
namespace {

constexpr const char* installing_hint =
    "install GDAL 3.6 or later (on Debian, apt install gdal-bin), or name its library in PQL_GDAL_LIBRARY; on Windows, "
    "QGIS has it as bin\\gdal3NN.dll";

constexpr std::pair<const char*, const char*> thread_options[] = {
    // FlatGeobuf goes through GDAL's general Arrow code, since pql is tested only with that.
    {"OGR_FLATGEOBUF_STREAM_BASE_IMPL", "YES"},
    {"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
    // On Windows the default depends on the language of the system.
    {"CPL_ZIP_ENCODING", "CP437"},
    // Only this driver's log tells a type that it does not know from damage.
    {"CPL_DEBUG", "OpenFileGDB"},
};

/// The newest release comes first.
std::vector<std::string> library_names() {
  const bool is_windows = os::SharedLibrary::extension() == ".dll";
  std::vector<std::string> names{is_windows ? "gdal.dll" : "libgdal.so"};
  for (int release = 21; release >= 6; --release) {
    // The interface of GDAL 3.6 has the number 32, and each release since adds one.
    const int number = release + 26;
    if (is_windows) {
      names.push_back(fmt::format("gdal3{:02}.dll", release));  // QGIS and OSGeo4W
      names.push_back(fmt::format("libgdal-{}.dll", number));   // MSYS2
    } else {
      names.push_back(fmt::format("libgdal.so.{}", number));
    }
  }
  return names;
}

os::SharedLibrary open_library(const std::string& purpose) {
  std::string named = os::environment_variable("PQL_GDAL_LIBRARY").value_or("");
  // cmd keeps the quotes of set NAME="value".
  if (named.size() > 1 && named.starts_with('"') && named.ends_with('"')) named = named.substr(1, named.size() - 2);
  std::string reason;
  for (const std::string& name : named.empty() ? library_names() : std::vector{named}) {
    if (const std::optional<os::SharedLibrary> library = os::SharedLibrary::open(name, reason)) return *library;
  }
  std::string fault = named.empty() ? "its library was not found" : named + " cannot be loaded";
  if (!named.empty() && os::is_directory(named)) reason = named + " is a folder, and not the library's own file";
  if (!reason.empty()) fault = "its library cannot be loaded: " + reason;
  throw Problem("needs-gdal", fmt::format("GDAL is needed to {}, and {}", purpose, fault), installing_hint);
}

/// A geodatabase's domains list the values that a column may take. The rows are read without them.
bool concerns_domain(std::string_view message) {
  return message.find("field type for range domain") != std::string_view::npos ||
         message.starts_with("Invalid MinValue") || message.starts_with("Invalid MaxValue");
}

}  // namespace

const Gdal& Gdal::load(const std::string& purpose) {
  static const Gdal loaded(open_library(purpose));
  return loaded;
}

Gdal::Gdal(os::SharedLibrary library) : library_(library) { register_drivers(); }

bool Gdal::is_at_least(int minor) const { return parse_whole(version("VERSION_NUM")) >= 3'000'000 + minor * 10'000; }

Gdal::Function Gdal::find(const char* name) const {
  if (void* const address = library_.function(name)) return {address};
  throw Problem("needs-gdal", fmt::format("the GDAL that is installed is too old: it has no {}", name),
                installing_hint);
}

GdalScope::GdalScope(const Gdal& gdal) : gdal_(gdal) {
  const auto collect = [](int severity, int /*number*/, const char* message) {
    constexpr int warning = 2;
    GdalScope& scope = *static_cast<GdalScope*>(Gdal::load("").error_handler_data());
    scope.met_unknown_type |= std::string_view(message).starts_with("OpenFileGDB: Unhandled field type");
    if (concerns_domain(message)) return;
    if (severity > warning && std::exchange(scope.has_just_refused_, false)) return;
    std::optional<std::string>& first = severity <= warning                               ? scope.first_warning
                                        : std::string_view(message).starts_with("PROJ: ") ? scope.first_proj_failure
                                                                                          : scope.first_failure;
    if (severity >= warning && !first) first = message;
  };
  const auto refuse = [](const char* url, Gdal::Names, void*, void*, void*, void*, void* self) {
    GdalScope& scope = *static_cast<GdalScope*>(self);
    scope.has_just_refused_ = true;
    scope.first_warning = fmt::format("it refers to {}, which pql does not fetch", url);
    // GDAL's result starts with a status, which is not 0 for a failure. The rest may stay zeros.
    void* const result = Gdal::load("").allocate_zeroed(1, 512);
    if (result != nullptr) *static_cast<int*>(result) = 1;
    return result;
  };
  gdal.push_error_handler(collect, this);
  gdal.push_fetch(refuse, this);
  for (const auto& [name, value] : thread_options) gdal.set_thread_option(name, value);
}

GdalScope::~GdalScope() {
  for (const auto& option : thread_options) gdal_.set_thread_option(option.first, nullptr);
  gdal_.pop_fetch();
  gdal_.pop_error_handler();
}

}  // namespace pql
