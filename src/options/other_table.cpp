#include "options/other_table.h"

#include "options/values.h"

namespace pql {
namespace {

using Reach = OptionInfo::Reach;

bool reaches(const OptionValue& given, Reach wanted) {
  const auto found = std::ranges::find(option_table(), given.option, &OptionInfo::name);
  // The steps of the query see the columns of a joined table.
  return (found->reach == Reach::none ? Reach::joined_tables : found->reach) >= wanted;
}

/// `named_by` is the table's option, with the bare path.
Wording hint_for_other_table(Wording hint, OptionValue named_by, const std::string& layer, Reach reach, bool is_stream,
                             bool is_in_recipe) {
  const OptionValue* lost = nullptr;
  for (const Diagnostic::Mention& mention : hint.mentions) {
    for (const OptionValue& given : mention.options) {
      if (lost == nullptr && mention.command.empty() && !reaches(given, reach)) lost = &given;
    }
  }
  if (lost == nullptr) return hint;
  if (lost->option == "layer" && lost->value) {
    named_by.value = text_of(named_by) + "#" + text_of(*lost);
    return "choose one, as with " + options({named_by});
  }
  if (is_in_recipe)
    return say("read it in a section of its own, and name that section here; there, {}", without_fixes(hint));
  if (is_stream)
    return say("read it first with {}, and use the result; there, {}", command("query"), without_fixes(hint));
  std::vector<OptionValue> copying{{"output", "copy.csv"}};
  if (!layer.empty()) copying.insert(copying.begin(), {"layer", layer});
  return say("use a mended copy, made with: {}; there, {}", command("query", text_of(named_by), copying),
             without_fixes(hint));
}

}  // namespace

OtherTable::OtherTable(const Job::State& job, OptionValue given, bool is_stream) : path(text_of(given)) {
  const Reach reach = given.option == "join" ? Reach::joined_tables : Reach::lookup_tables;
  Job::State inherited;
  for (const auto& [option, value] : job.reading_options) {
    if (option_table()[option].reach >= reach) apply_option(option, inherited, value);
  }
  reading = std::move(inherited.reading);
  reading.ignores_unknown_columns = true;
  reading.reads_only_scalars = is_stream && reach == Reach::joined_tables;
  if (!is_stream) {
    LayerPath parts = split_layer(path);
    path = std::move(parts.path);
    reading.layer = std::move(parts.layer);
  }
  given.value = path;
  adapt_hint = [=, layer = reading.layer, is_in_recipe = job.steps.is_recipe](Wording hint) {
    return hint_for_other_table(std::move(hint), given, layer, reach, is_stream, is_in_recipe);
  };
  if (!job.reading.on_warning) return;
  reading.on_warning = [adapt = adapt_hint, report = job.reading.on_warning](Diagnostic warning) {
    set_hint(warning, adapt(hint_of(warning)));
    report(warning);
  };
}

LookupTable OtherTable::load(ArrowArrayStream* stream) const try {
  return (stream != nullptr ? Table::from_arrow(*stream, reading) : Table(path, reading)).load();
} catch (Error& error) {
  set_hint(error, adapt_hint(hint_of(error)));
  throw;
}

void prepare_join(const Job::State& job, JoinStep& join) {
  if (join.path == "-") throw Problem("wrong-usage", option("join") + " takes a file, not standard input");
  OtherTable other(job, {"join", join.path}, join.stream != nullptr);
  join.path = std::move(other.path);
  join.reading = std::move(other.reading);
  join.adapt_hint = std::move(other.adapt_hint);
}

}  // namespace pql
