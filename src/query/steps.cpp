#include "query/steps.h"

#include "query/summary/summary_plan.h"
#include "syntax/lexer.h"
#include "table/formats/arrow/arrow_source.h"

namespace pql {

OpenTable& JoinStep::table(const Tuning& tuning) const try {
  if (!opened) {
    opened = stream != nullptr ? std::make_shared<OpenTable>(open_arrow_stream(*stream, tuning, path), reading, tuning)
                               : std::make_shared<OpenTable>(path, reading, tuning);
  }
  return *opened;
} catch (Error& error) {
  set_hint(error, adapt_hint(hint_of(error)));
  throw;
}

QuerySteps steps_of(const Query& query) {
  QuerySteps steps{.memory = query.memory};
  for (const Query::Join& join : query.joins) steps.add(JoinStep{join});
  for (const Query::Addition& addition : query.add) steps.add(addition);
  for (const std::string& condition : query.where) steps.add(WhereStep{condition});
  if (!query.by.empty() || !query.summaries.empty() || query.across || query.weight)
    steps.add(SummaryStep{query.by, query.by_names, query.across, query.summaries, query.weight});
  for (const std::string& condition : query.having) steps.add(HavingStep{condition});
  if (!query.select.empty()) steps.add(SelectStep{query.select});
  if (!query.drop.empty()) steps.add(DropStep{query.drop});
  if (!query.rename.empty()) steps.add(RenameStep{query.rename});
  if (query.row_template) steps.add(TemplateStep{*query.row_template});
  if (!query.sort.empty()) steps.add(SortStep{query.sort});
  if (query.limit) steps.add(LimitStep{*query.limit});
  return steps;
}

void check_steps(const QuerySteps& steps) {
  const auto refuse = [](const Wording& message, const Wording& hint) {
    throw Problem("contrary-options", message, hint);
  };
  const auto* const summary = steps.find<SummaryStep>();
  if (summary != nullptr && summary->weight &&
      std::ranges::count(summary->summaries, Query::Summary::Kind::mean, &Query::Summary::kind) == 0) {
    refuse(say("{} weights a {}, and there is none", option("weight"), option("mean")),
           "for a weighted sum, write " + option("sum", "AREA * VOL"));
  }
  if (summary != nullptr && summary->across && summary->summaries.size() != 1) {
    refuse(option("across") + " spreads just one summary over its columns",
           say("give one, such as {} or {}", option("count"), option("sum", "AREA")));
  }
  if (steps.find<HavingStep>() != nullptr && summary == nullptr)
    refuse(option("having") + " keeps rows of a summary, and there is none",
           "to keep rows of the table, write " + option("where"));
  if (steps.find<TemplateStep>() != nullptr &&
      (steps.find<DropStep>() != nullptr || steps.find<RenameStep>() != nullptr))
    refuse(say("{} writes no columns, so {} and {} cannot go with it", option("template"), option("drop"),
               option("rename")),
           {});
}

void hint_at_later_step(Error& error, const QuerySteps& steps) {
  const OptionValue* const from = origin_option(error);
  const std::string* const name = text_detail(error, "name");
  if (error.kind != ErrorKind::name || from == nullptr || name == nullptr) return;
  const auto adds_it = [&](const QueryStep& step) {
    return std::holds_alternative<AddStep>(step) && std::get<AddStep>(step).name == *name;
  };
  if (error.code == "unknown-column" && from->option == "add" && from->name != *name &&
      std::ranges::any_of(steps.all, adds_it))
    set_hint(error, say("a later {} gives {}; put that one first", option("add"), column_spelling(*name)));
  if (const auto* const renames = steps.find<RenameStep>()) {
    for (const auto& [old_name, new_name] : renames->names) {
      if (*name == new_name)
        set_hint(error,
                 say("{} names only the output's column; here, write {}", option("rename"), column_spelling(old_name)));
    }
  }
  const auto* const summary = steps.find<SummaryStep>();
  if (summary == nullptr) return;
  const auto is_named_so = [&](const Query::Summary& each) {
    return *name == (each.name.empty() ? SummaryPlan::name_of(each.kind) : each.name);
  };
  const auto is_key_named_so = [&](const auto& entry) { return entry.second == *name; };
  if (std::ranges::none_of(summary->summaries, is_named_so) && std::ranges::none_of(summary->by_names, is_key_named_so))
    return;
  if (from->option == "where") {
    set_hint(error, say("{} keeps rows before they are summarised; to keep rows of the summary, write {}",
                        option("where"), option("having")));
  } else if (from->option == "add") {
    set_hint(error, say("{} comes first, before the summary gives {}; compute on the summary in a second query",
                        option("add"), column_spelling(*name)));
  }
}

}  // namespace pql
