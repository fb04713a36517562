// Draws each figure.plot as SVG from the JSON inside it. A point is [x, y] or [x, y, error]; a null y is a gap.
"use strict";

// On the page a plot is as wide as its place. A saved one suits a column of a journal.
const HEIGHT = 270;
const SAVED = { width: 420, height: 300 };
const INK = "#1c2430";
const LEGEND_LINE = 17;
const LETTER_WIDTH = 6.4;
// The first seven stay distinct under the common kinds of colour blindness (Okabe and Ito).
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222",
                 "#7b4ea3", "#8c6d31", "#8a9a00", "#b2182b", "#7f8c99"];
// A spectrum falls to round-off, which would squeeze all the rest into the top of its plot.
const MOST_DECADES = 12;

function addSvg(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function formatNumber(value, digits = 10) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
  return (plain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
}

function linearTicks(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (factor * unit) <= 6.5);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// `low` and `high` are logarithms.
function logTicks(low, high) {
  if (high - low < 0.9) return linearTicks(10 ** low, 10 ** high);
  const stride = Math.ceil((high - low) / 7);
  const ticks = [];
  for (let decade = stride * Math.floor(low / stride); decade <= high; decade += stride) {
    for (const factor of high - low < 2.6 ? [1, 2, 5] : [1]) ticks.push(factor * 10 ** decade);
  }
  return ticks.filter((tick) => tick >= 10 ** low && tick <= 10 ** high);
}

// An axis that holds `values`, laid from pixel `from` to pixel `to`.
function makeAxis(values, log, from, to) {
  const warp = log ? Math.log10 : (value) => value;
  const warped = values.map(warp).filter(Number.isFinite);
  let low = warped.reduce((a, b) => Math.min(a, b), warped[0] ?? 0);
  let high = warped.reduce((a, b) => Math.max(a, b), low);
  if (log) low = Math.max(low, high - MOST_DECADES);
  const flat = high - low <= 1e-6 * Math.max(Math.abs(high), log ? 1 : 1e-290);
  const margin = flat ? (log ? 0.5 : Math.abs(high) / 10 || 1) : (high - low) * 0.04;
  low -= margin;
  high += margin;
  return {
    ticks: log ? logTicks(low, high) : linearTicks(low, high),
    holds: (value) => value !== null && warp(value) >= low && warp(value) <= high,
    pixel: (value) => +(from + ((to - from) * (warp(value) - low)) / (high - low)).toFixed(1),
  };
}

function drawAxes(svg, { x, y, box }, plot) {
  const grid = addSvg(svg, "g", { stroke: "#edf0f4" });
  const crowded = x.ticks.length * 48 > box.right - box.left;
  x.ticks.forEach((tick, place) => {
    addSvg(grid, "path", { d: `M${x.pixel(tick)},${box.top}V${box.bottom}` });
    if (crowded && place % 2 === 1) return;
    addSvg(svg, "text", { x: x.pixel(tick), y: box.bottom + 16, "text-anchor": "middle" }, formatNumber(tick));
  });
  for (const tick of y.ticks) {
    addSvg(grid, "path", { d: `M${box.left},${y.pixel(tick)}H${box.right}` });
    addSvg(svg, "text", { x: box.left - 6, y: y.pixel(tick) + 4, "text-anchor": "end" }, formatNumber(tick));
  }
  addSvg(svg, "path", { fill: "none", stroke: "#7c8694", d: `M${box.left},${box.top}H${box.right}V${box.bottom}H${box.left}Z` });
  addSvg(svg, "text", { x: (box.left + box.right) / 2, y: box.bottom + 34, "text-anchor": "middle" }, plot.xLabel);
  const upright = `translate(13 ${(box.top + box.bottom) / 2}) rotate(-90)`;
  addSvg(svg, "text", { transform: upright, "text-anchor": "middle" }, plot.yLabel);
}

function drawCurve(svg, curve, { x, y, box }) {
  const group = addSvg(svg, "g", { fill: "none", stroke: curve.paint, "stroke-linejoin": "round", "stroke-linecap": "round" });
  let trace = "";
  let bars = "";
  let joined = false;
  for (const [u, v, error] of curve.points) {
    const inside = x.holds(u) && y.holds(v);
    if (inside) trace += `${joined ? "L" : "M"}${x.pixel(u)},${y.pixel(v)}${joined ? "" : "h0"}`;
    joined = inside;
    if (!inside || !["markers", "dots"].includes(curve.stroke)) continue;
    const marker = addSvg(group, "circle", { cx: x.pixel(u), cy: y.pixel(v), r: 2.3, fill: curve.paint, stroke: "none" });
    const spread = error ? ` ± ${formatNumber(error, 2)}` : "";
    addSvg(marker, "title", {}, `${formatNumber(u, 4)}: ${formatNumber(v, 4)}${spread}`);
    if (error) bars += `M${x.pixel(u)},${y.pixel(v + error)}V${y.holds(v - error) ? y.pixel(v - error) : box.bottom}`;
  }
  const looks = {
    line: { "stroke-width": 1.7 },
    markers: { opacity: 0.55 },
    dashes: { "stroke-width": 1.7, "stroke-dasharray": "6 5" },
    dots: { stroke: "none" },
  };
  addSvg(group, "path", { d: trace, ...looks[curve.stroke] });
  if (bars) addSvg(group, "path", { d: bars });
}

// Entries flow in lines from `top` on. Returns the height that they take.
function drawLegend(svg, curves, top, width) {
  const start = 24;
  const mostLetters = Math.floor((width - start - 24) / LETTER_WIDTH);
  let left = width;
  let lines = 0;
  for (const { label, paint } of curves.filter((curve) => curve.label)) {
    label.match(new RegExp(`.{1,${mostLetters}}`, "gsu")).forEach((part, place) => {
      const length = 32 + part.length * LETTER_WIDTH;
      if (place > 0 || left + length > width) [left, lines] = [start, lines + 1];
      const middle = top + (lines - 0.5) * LEGEND_LINE;
      if (place === 0) addSvg(svg, "path", { d: `M${left},${middle}h14`, stroke: paint, "stroke-width": 3 });
      addSvg(svg, "text", { x: left + 19, y: middle + 4 }, part);
      left += length;
    });
  }
  return lines * LEGEND_LINE;
}

function makeFrame(plot, { width, height }) {
  const drawable = ([u, v]) => v !== null && (!plot.logX || u > 0) && (!plot.logY || v > 0);
  const points = plot.curves.flatMap((curve) => curve.points).filter(drawable);
  const box = { right: width - 16, top: 8, bottom: height - 40 };
  const y = makeAxis(points.flatMap(([, v, error = 0]) => [v - error, v + error]), plot.logY, box.bottom, box.top);
  box.left = Math.round(28 + LETTER_WIDTH * Math.max(4, ...y.ticks.map((tick) => formatNumber(tick).length)));
  return { box, y, x: makeAxis(points.map(([u]) => u), plot.logX, box.left, box.right) };
}

// `shown` is the film's picture, {index, time}, if the page has a film.
function curvesAt(plot, shown) {
  return plot.curves.filter((curve) => curve.frame < 0 || curve.frame === shown?.index);
}

// All its looks are attributes, so that it needs no style sheet.
function drawing(plot, shown, size) {
  const svg = addSvg(document.createDocumentFragment(), "svg", {
    role: "img", fill: INK, "font-size": 12, "font-family": "Helvetica, Arial, sans-serif",
  });
  const frame = makeFrame(plot, size);
  drawAxes(svg, frame, plot);
  for (const curve of curvesAt(plot, shown)) drawCurve(svg, curve, frame);
  if (size !== SAVED && shown && plot.xLabel === "time" && frame.x.holds(shown.time)) {
    const now = `M${frame.x.pixel(shown.time)},${frame.box.top}V${frame.box.bottom}`;
    addSvg(svg, "path", { d: now, stroke: INK, "stroke-dasharray": "2 3" });
  }
  const height = size.height + drawLegend(svg, plot.curves, size.height, size.width);
  svg.setAttribute("viewBox", `0 0 ${size.width} ${height}`);
  svg.setAttribute("width", size.width);
  svg.setAttribute("height", height);
  return svg;
}

// A row for each point. A dashed curve is the fit to the curve of its colour.
function table(plot, shown) {
  const curves = curvesAt(plot, shown);
  const hasBars = curves.some((curve) => curve.points.some((point) => point.length > 2));
  const nameOf = (curve) => curve.label || (curve.frame < 0 ? plot.yLabel : `t = ${shown.time}`);
  const rows = curves.flatMap((curve) => {
    const fitted = curve.stroke === "dashes" && curves.find(({ paint }) => paint === curve.paint);
    const name = fitted ? `${nameOf(fitted)}: 1.2 times the fit` : nameOf(curve);
    return curve.points.map(([u, v, error]) => (hasBars ? [name, u, v, error] : [name, u, v]));
  });
  return [["curve", plot.xLabel, plot.yLabel, ...(hasBars ? ["half of the 95% interval"] : [])], ...rows];
}

function setUpPlot(figure) {
  const plot = JSON.parse(figure.querySelector("script").textContent);
  plot.curves.forEach((curve, place) => {
    curve.paint = PALETTE[(curve.colour < 0 ? place : curve.colour) % PALETTE.length];
  });
  let shown = null;
  let width = 0;

  function draw() {
    width = figure.clientWidth;
    figure.querySelector("svg")?.remove();
    figure.appendChild(drawing(plot, shown, { width: Math.max(width, 240), height: HEIGHT })).ariaLabel = titleOf(figure);
  }

  for (const [key, name] of [["logX", "log x"], ["logY", "log y"]]) {
    const button = addHtml(figure.querySelector("figcaption"), "button", { type: "button", textContent: name });
    button.setAttribute("aria-pressed", plot[key]);
    button.addEventListener("click", () => {
      plot[key] = !plot[key];
      button.setAttribute("aria-pressed", plot[key]);
      draw();
    });
  }
  addSaveButton(figure, "svg", () => svgText(drawing(plot, shown, SAVED)));
  addSaveButton(figure, "csv", () => csvText(table(plot, shown)));
  document.addEventListener("picture", (event) => {
    shown = event.detail;
    draw();
  });
  window.addEventListener("resize", () => figure.clientWidth !== width && draw());
  draw();
}

document.querySelectorAll("figure.plot").forEach(setUpPlot);
