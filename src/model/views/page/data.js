// The model, as page.cpp and page_pool.cpp write it.

/** @typedef {{label: string, ages: number[], values: number[]}} Curve An unknown one has no points. */
/** @typedef {{label: string, ages: number[][]}} Band The ranges of ages at which a treatment is possible. */
/**
 * @typedef {{id: number, values: string[], area: number, isManaged: boolean, isRetained: boolean,
 *            treatments: string[], details: ?number}} Stratum
 */

const model = JSON.parse(document.getElementById("model").textContent);

/** @type {Stratum[]} */
const strata = model.strata.map(([values, area, isManaged, isRetained, treatments, details], id) => (
  { id, values, area, isManaged: Boolean(isManaged), isRetained: Boolean(isRetained), treatments, details }));

const totalArea = strata.reduce((sum, stratum) => sum + stratum.area, 0);

/** The positions of the fields that tell strata apart, or of all if none does. */
const tellingFields = (() => {
  const all = model.fields.map((_, field) => field);
  const telling = all.filter((field) => strata.some((stratum) => stratum.values[field] !== strata[0].values[field]));
  return telling.length > 0 ? telling : all;
})();

const poolElements = document.querySelectorAll("script.pool");
const poolLines = new Map();

/** @param {number} line */
function pooled(line) {
  const linesPerElement = 256;
  const index = Math.floor(line / linesPerElement);
  if (!poolLines.has(index)) poolLines.set(index, poolElements[index].textContent.split("\n"));
  return JSON.parse(poolLines.get(index)[line % linesPerElement]);
}

/** @param {number} line @returns {Curve[]} */
function curvesAt(line) {
  return pooled(line).map(([label, shape, factor]) => {
    const [ages, values] = pooled(shape) ?? [null, []];
    return { label: pooled(label), ages: ages === null ? [] : pooled(ages), values: values.map((y) => y * factor) };
  });
}

/** A curve is straight between its points, and flat beyond both ends. @param {Curve} curve @param {number} age */
function valueAt({ ages, values }, age) {
  const after = ages.findIndex((x) => x > age);
  if (after <= 0) return values.at(after);
  const share = (age - ages[after - 1]) / (ages[after] - ages[after - 1]);
  return values[after - 1] + share * (values[after] - values[after - 1]);
}
