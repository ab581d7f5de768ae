// Axes, and charts of curves by age.

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes differ too. */
const colours = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const dashes = ["none", "8 3", "2 3", "10 3 2 3"];

/** Round values that cover the range. @param {number} low @param {number} high @param {number} count */
function ticks(low, high, count) {
  if (high === low) return [low, low + 1];
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.ceil(high / step - 1e-9);
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * An empty plot with its axes, and the functions from values to its coordinates.
 * @param {{width: number, height: number, top: number, xTicks: number[], xRange: number[], yTicks: number[],
 *          xTitle: string, yTitle: string}} layout
 */
function axes({ width, height, top, xTicks, xRange, yTicks, xTitle, yTitle }) {
  const left = 30 + 7 * Math.max(...yTicks.map((tick) => numberText(tick).length));
  const right = width - 16;
  const bottom = height - 38;
  const x = (value) => left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
  const y = (value) => bottom - ((value - yTicks[0]) / (yTicks.at(-1) - yTicks[0])) * (bottom - top);
  const middle = (top + bottom) / 2;
  const plot = svg("svg", { viewBox: `0 0 ${width} ${height}`, class: "plot" },
    yTicks.map((tick) => [
      svg("line", { x1: left, x2: right, y1: y(tick), y2: y(tick), class: tick === 0 ? "axis" : "grid" }),
      svg("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, numberText(tick)),
    ]),
    xTicks.map((tick) => [
      svg("line", { x1: x(tick), x2: x(tick), y1: bottom, y2: bottom + 4, class: "axis" }),
      svg("text", { x: x(tick), y: bottom + 17, "text-anchor": "middle" }, numberText(tick)),
    ]),
    svg("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, xTitle),
    svg("text", { transform: `translate(12 ${middle}) rotate(-90)`, "text-anchor": "middle" }, yTitle));
  return { plot, x, y, left, right, top, bottom };
}

/** The points to draw, with one at each end of the range. @param {Curve} curve @param {number[]} range */
function pointsWithin(curve, [first, last]) {
  const inner = curve.ages.map((age, i) => [age, curve.values[i]]).filter(([age]) => age > first && age < last);
  return [[first, valueAt(curve, first)], ...inner, [last, valueAt(curve, last)]];
}

const bandHeight = 16;

/** Each treatment shades its ages, and has a bar with its name above the plot. @param {Band[]} bands */
function bandShapes(bands, range, { x, top, bottom, right }) {
  return bands.map(({ label, ages }, row) => ages
    .filter(([first, last]) => first <= range[1] && last >= range[0])
    .map(([first, last], i) => {
      // A treatment for one age alone still has to show.
      const margin = first === last ? 3 : 0.5;
      const start = x(Math.max(first, range[0])) - margin;
      const width = x(Math.min(last, range[1])) + margin - start;
      const barY = row * bandHeight + 15;
      const isAtEnd = start + 7 * label.length > right;
      return [
        svg("rect", { x: start, width, y: top, height: bottom - top, class: "band" }),
        svg("rect", { x: start, width, y: barY - 3, height: 3, class: "band-bar" }),
        i > 0 ? [] : svg("text", { x: isAtEnd ? right : start, y: barY - 5, class: "band-name",
                                   "text-anchor": isAtEnd ? "end" : "start" }, label),
      ];
    }));
}

/** @param {number} index */
function strokeOf(index) {
  return { stroke: colours[index % colours.length], "stroke-dasharray": dashes[index % dashes.length] };
}

/**
 * A figure whose legend shows each curve's value at one age. The pointer and the arrow keys call `chooseAge`.
 * @param {string} title @param {Curve[]} curves @param {Band[]} bands @param {number[]} range
 * @param {function(number): void} chooseAge
 */
function curveChart(title, curves, bands, range, chooseAge) {
  const hidden = new Set();
  const holder = html("div", { tabindex: 0, role: "slider", "aria-label": `Age, in the chart of ${title}`,
                               "aria-valuemin": range[0], "aria-valuemax": range[1] });
  const heading = html("th", { scope: "col", class: "number" });
  const cells = curves.map(() => html("td", { class: "number" }));
  let age = range[0];
  let moveCursor;

  function draw() {
    const shown = curves.filter((curve) => curve.ages.length > 0 && !hidden.has(curve));
    const points = shown.map((curve) => pointsWithin(curve, range));
    const extreme = (pick) => points.flat().reduce((found, [, value]) => pick(found, value), 0);
    const top = 8 + bands.length * bandHeight;
    const frame = axes({ width: 480, height: 215 + top, top, xRange: range, xTitle: "Age (years)", yTitle: "Value",
                         xTicks: ticks(...range, 7).filter((tick) => tick >= range[0] && tick <= range[1]),
                         yTicks: ticks(extreme(Math.min), extreme(Math.max), 6) });
    const { plot, x, y } = frame;
    const cursor = svg("line", { y1: frame.top, y2: frame.bottom, class: "cursor" });
    const dots = shown.map((curve) => svg("circle", { r: 3.5, fill: strokeOf(curves.indexOf(curve)).stroke }));
    const lines = shown.map((curve, i) => svg("polyline", {
      class: "curve", ...strokeOf(curves.indexOf(curve)),
      points: points[i].map(([at, value]) => `${x(at).toFixed(1)},${y(value).toFixed(1)}`).join(" "),
    }));
    const follow = (event) => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse()).x;
      chooseWithin(Math.round(range[0] + ((at - frame.left) / (frame.right - frame.left)) * (range[1] - range[0])));
    };
    holder.replaceChildren(filled(plot, { onpointermove: follow, onpointerdown: follow },
                                  [bandShapes(bands, range, frame), lines, cursor, dots]));
    moveCursor = () => {
      const visibility = age >= range[0] && age <= range[1] ? "visible" : "hidden";
      filled(cursor, { x1: x(age), x2: x(age), visibility }, []);
      dots.forEach((dot, i) => filled(dot, { cx: x(age), cy: y(valueAt(shown[i], age)), visibility }, []));
    };
    moveCursor();
  }

  function chooseWithin(wanted) {
    chooseAge(Math.min(Math.max(wanted, range[0]), range[1]));
  }

  holder.addEventListener("keydown", (event) => {
    const step = event.shiftKey ? 10 : 1;
    const wanted = { ArrowLeft: age - step, ArrowRight: age + step, Home: range[0], End: range[1] }[event.key];
    if (wanted === undefined || event.altKey) return;
    event.preventDefault();
    chooseWithin(wanted);
  });

  const rows = curves.map((curve, i) => {
    const toggle = (event) => {
      hidden[event.target.checked ? "delete" : "add"](curve);
      draw();
    };
    const sample = svg("svg", { viewBox: "0 0 28 8", class: "sample" }, svg("line", { x2: 28, y1: 4, y2: 4, class: "curve", ...strokeOf(i) }));
    const box = html("input", { type: "checkbox", checked: "", onchange: toggle });
    return html("tr", {}, html("td", {}, html("label", {}, box, sample, html("span", {}, curve.label))), cells[i]);
  });
  draw();
  return {
    figure: html("figure", {}, html("figcaption", {}, title), holder,
                 html("table", { class: "legend" }, html("tr", {}, html("th", { scope: "col" }, "Label"), heading), rows)),
    /** @param {number} chosen */
    showAge(chosen) {
      age = chosen;
      holder.setAttribute("aria-valuenow", age);
      heading.textContent = `At age ${age}`;
      cells.forEach((cell, i) => { cell.textContent = numberText(valueAt(curves[i], age)); });
      moveCursor();
    },
  };
}
