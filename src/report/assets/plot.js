// Draws each figure.plot as SVG from the JSON inside it. A point is [x, y] or [x, y, error]; a null y is a gap.
"use strict";

const WIDTH = 520;
const HEIGHT = 270;
const BOX = { left: 66, right: WIDTH - 14, top: 8, bottom: HEIGHT - 40 };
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

function addHtml(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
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

function drawAxes(svg, x, y, label) {
  for (const tick of x.ticks) {
    addSvg(svg, "path", { class: "grid", d: `M${x.pixel(tick)},${BOX.top}V${BOX.bottom}` });
    addSvg(svg, "text", { x: x.pixel(tick), y: BOX.bottom + 16, "text-anchor": "middle" }, formatNumber(tick));
  }
  for (const tick of y.ticks) {
    addSvg(svg, "path", { class: "grid", d: `M${BOX.left},${y.pixel(tick)}H${BOX.right}` });
    addSvg(svg, "text", { x: BOX.left - 6, y: y.pixel(tick) + 4, "text-anchor": "end" }, formatNumber(tick));
  }
  addSvg(svg, "path", { class: "box", d: `M${BOX.left},${BOX.top}H${BOX.right}V${BOX.bottom}H${BOX.left}Z` });
  addSvg(svg, "text", { x: (BOX.left + BOX.right) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, label);
}

function drawCurve(svg, curve, x, y) {
  const group = addSvg(svg, "g", { class: `curve ${curve.stroke}`, color: curve.paint });
  let trace = "";
  let bars = "";
  let joined = false;
  for (const [u, v, error] of curve.points) {
    const inside = x.holds(u) && y.holds(v);
    if (inside) trace += `${joined ? "L" : "M"}${x.pixel(u)},${y.pixel(v)}${joined ? "" : "h0"}`;
    joined = inside;
    if (!inside || curve.stroke !== "markers") continue;
    const marker = addSvg(group, "circle", { cx: x.pixel(u), cy: y.pixel(v), r: 2.3 });
    const spread = error ? ` ± ${formatNumber(error, 2)}` : "";
    addSvg(marker, "title", {}, `${formatNumber(u, 4)}: ${formatNumber(v, 4)}${spread}`);
    if (error) bars += `M${x.pixel(u)},${y.pixel(v + error)}V${y.holds(v - error) ? y.pixel(v - error) : BOX.bottom}`;
  }
  addSvg(group, "path", { class: "trace", d: trace });
  addSvg(group, "path", { class: "bars", d: bars });
}

function makeAxes(plot) {
  const drawable = ([u, v]) => v !== null && (!plot.logX || u > 0) && (!plot.logY || v > 0);
  const points = plot.curves.flatMap((curve) => curve.points).filter(drawable);
  return [
    makeAxis(points.map(([u]) => u), plot.logX, BOX.left, BOX.right),
    makeAxis(points.flatMap(([, v, error = 0]) => [v - error, v + error]), plot.logY, BOX.bottom, BOX.top),
  ];
}

// `shown` is the film's picture, {index, time}, if the page has a film.
function draw(svg, plot, shown) {
  const [x, y] = makeAxes(plot);
  svg.replaceChildren();
  drawAxes(svg, x, y, plot.xLabel);
  for (const curve of plot.curves) {
    if (curve.frame < 0 || curve.frame === shown?.index) drawCurve(svg, curve, x, y);
  }
  if (shown && plot.xLabel === "time" && x.holds(shown.time)) {
    addSvg(svg, "path", { class: "now", d: `M${x.pixel(shown.time)},${BOX.top}V${BOX.bottom}` });
  }
}

function addLegend(figure, curves) {
  const legend = addHtml(figure, "div", { className: "legend" });
  for (const curve of curves.filter(({ label }) => label)) {
    const entry = addHtml(legend, "span");
    addHtml(entry, "i").style.color = curve.paint;
    entry.append(curve.label);
  }
}

function setUpPlot(figure) {
  const plot = JSON.parse(figure.querySelector("script").textContent);
  plot.curves.forEach((curve, place) => {
    curve.paint = PALETTE[(curve.colour < 0 ? place : curve.colour) % PALETTE.length];
  });
  const caption = figure.querySelector("figcaption");
  const svg = addSvg(figure, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption.textContent });
  let shown = null;

  for (const [key, name] of [["logX", "log x"], ["logY", "log y"]]) {
    const button = addHtml(caption, "button", { type: "button", textContent: name });
    button.setAttribute("aria-pressed", plot[key]);
    button.addEventListener("click", () => {
      plot[key] = !plot[key];
      button.setAttribute("aria-pressed", plot[key]);
      draw(svg, plot, shown);
    });
  }
  document.addEventListener("picture", (event) => {
    shown = event.detail;
    draw(svg, plot, shown);
  });
  addLegend(figure, plot.curves);
  draw(svg, plot, shown);
}

document.querySelectorAll("figure.plot").forEach(setUpPlot);
