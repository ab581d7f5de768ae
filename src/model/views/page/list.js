// The list of strata with its filter, and the choice of view by the address.

const [filterBox, list, moreButton, view] = ["filter", "list", "more", "view"].map((id) => document.getElementById(id));
const largestFirst = [...strata].sort((a, b) => b.area - a.area);
const lowerFields = model.fields.map((name) => name.toLowerCase());
/** Only so many are made at a time, so that a long list does not stall the page. */
const pageSize = 100;
const searchTexts = [];
let passing = [];

/** @param {Stratum} stratum */
function searchText(stratum) {
  return searchTexts[stratum.id] ??= [...stratum.values, ...stratum.treatments].join("\n").toLowerCase();
}

/** A word must not start inside another, so that `managed` does not find `unmanaged`. Digits may. @param {string} word */
function wordTest(word) {
  const pattern = new RegExp(`${/^\p{L}/u.test(word) ? "(?:^|\\P{L})" : ""}${word.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&")}`, "u");
  return (stratum) => pattern.test(searchText(stratum));
}

/** A term is `field=value`, `field eq value`, `treatment=label`, `stratum 7` or a word. @param {string} term */
function testOf(term) {
  const unquoted = (text) => text.toLowerCase().replace(/^(["'])(.*)\1$/s, "$2");
  const number = /^stratum[\s=]+(\d+)$/i.exec(term)?.[1];
  if (number !== undefined && !lowerFields.includes("stratum")) return (stratum) => stratum.id + 1 === Number(number);
  const [, name = "", value = ""] = /^([^=]*?)(?:\s*=\s*|\s+eq\s+)(.*)$/s.exec(term) ?? [];
  const field = model.fields.includes(name) ? model.fields.indexOf(name) : lowerFields.indexOf(name.toLowerCase());
  const isTreatment = name.toLowerCase() === "treatment";
  if (field < 0 && !isTreatment) return term === "and" ? () => true : wordTest(unquoted(term));
  const isWanted = (text) => text?.toLowerCase() === unquoted(value);
  return (stratum) => isWanted(stratum.values[field]) || (isTreatment && stratum.treatments.some(isWanted));
}

/** @param {Stratum} stratum */
function listItem(stratum) {
  return html("li", {}, html("a", { href: `#stratum-${stratum.id + 1}` },
    html("span", { class: "heading" }, html("strong", {}, `Stratum ${stratum.id + 1}`),
         html("span", {}, stratum.treatments.join(", ")),
         html("span", { class: "number muted" }, stratum.area > 0 ? `area ${areaText(stratum.area)}` : "reached later")),
    fieldChips(tellingFields, stratum)));
}

function markCurrent() {
  for (const link of list.querySelectorAll("a")) link.setAttribute("aria-current", link.hash === location.hash);
}

function showMore() {
  const count = list.children.length;
  list.append(...passing.slice(count, count + pageSize).map(listItem));
  moreButton.hidden = list.children.length === passing.length;
  markCurrent();
  return list.children[count];
}

function applyFilter() {
  const tests = (filterBox.value.match(/stratum\s+\d+|(?:"[^"]*"|'[^']*'|\s*=\s*|\s+eq\s+|\S)+/gi) ?? []).map(testOf);
  showList(largestFirst.filter((stratum) => tests.every((test) => test(stratum))));
}

/** @param {Stratum[]} chosen */
function showList(chosen) {
  passing = chosen;
  const area = areaText(passing.reduce((sum, stratum) => sum + stratum.area, 0));
  const all = counted(strata.length, "stratum", "strata");
  document.getElementById("shown").textContent =
    `${passing.length === strata.length ? all : `${passing.length.toLocaleString("en-US")} of ${all}`}, with an area of ${area}`;
  list.replaceChildren();
  showMore();
}

/** @param {number} field @param {string} value */
function filterBy(field, value) {
  filterBox.value = `${model.fields[field]}=${/^[^\s"']+$/.test(value) ? value : `"${value}"`}`;
  showList(largestFirst.filter((stratum) => stratum.values[field] === value));
  filterBox.focus();
}

function showView() {
  const stratum = strata[Number(/^#stratum-(\d+)$/.exec(location.hash)?.[1]) - 1];
  view.replaceChildren();
  filled(view, {}, stratum === undefined ? overview() : stratumView(stratum));
  view.scrollTop = 0;
  markCurrent();
  // On a narrow screen the list is below the view, which must stay in sight.
  if (view.offsetLeft > 0) list.querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
}

document.title = document.getElementById("title").textContent = model.description || model.file;
document.getElementById("facts").textContent = [
  `${model.file} on ${model.fragmentsFile || "its fragments"}`,
  counted(model.fragments, "fragment"),
  model.horizon === null ? [] : `${model.horizon} years${model.year === null ? "" : ` from ${model.year}`}`,
].flat().join(" \u00b7 ");

filterBox.addEventListener("input", applyFilter);
moreButton.addEventListener("click", () => showMore().firstChild.focus());
document.getElementById("strata").addEventListener("keydown", (event) => {
  const stops = [filterBox, ...list.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Enter" && event.target === filterBox) stops[1]?.click();
  if (step === undefined || !stops.includes(event.target)) return;
  event.preventDefault();
  stops[stops.indexOf(event.target) + step]?.focus();
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === filterBox) return;
  event.preventDefault();
  filterBox.focus();
});
// A link to the view that is already shown changes no address, but should still lead into it.
document.getElementById("strata").addEventListener("click", (event) => {
  if (event.target.closest("a")?.hash === location.hash) view.querySelector("h2").focus();
});
window.addEventListener("hashchange", () => {
  showView();
  view.querySelector("h2").focus();
});
applyFilter();
showView();
