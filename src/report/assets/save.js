// The buttons that save a figure as SVG and its data as CSV.
"use strict";

function addHtml(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function titleOf(figure) {
  return figure.querySelector("figcaption span").textContent;
}

// `contents` gives the text of the file when it is asked for.
function addSaveButton(figure, extension, contents) {
  const button = addHtml(figure.querySelector("figcaption"), "button", {
    type: "button",
    textContent: extension.toUpperCase(),
    title: extension === "svg" ? "Save this figure" : "Save its data",
  });
  button.addEventListener("click", () => {
    const name = `${document.title} ${titleOf(figure)}`.replaceAll("φ", "phi").replaceAll(/[^\p{L}\p{N}.=]+/gu, "-");
    const link = document.createElement("a");
    link.download = `${name.slice(0, 120).replace(/-$/, "")}.${extension}`;
    link.href = URL.createObjectURL(new Blob([contents()], { type: extension === "svg" ? "image/svg+xml" : "text/csv" }));
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}

function svgText(svg) {
  const copy = svg.cloneNode(true);
  copy.querySelectorAll("[hidden]").forEach((node) => node.remove());
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(copy)}\n`;
}

// A spreadsheet would take some words for a formula, unless an apostrophe leads.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "nan";
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvText(rows) {
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

for (const figure of document.querySelectorAll("figure.picture")) {
  const svg = figure.querySelector("svg");
  svg.setAttribute("aria-label", titleOf(figure));
  addSaveButton(figure, "svg", () => svgText(svg));
}
