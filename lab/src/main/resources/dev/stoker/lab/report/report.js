// Lays out a report from the JSON that its file carries.
"use strict";

(() => {
  const { el, chart, table } = Stoker;
  const report = JSON.parse(document.getElementById("report").textContent);
  const main = document.querySelector("main");
  document.title = report.title;
  main.append(el("h1", {}, report.title), el("p", { class: "muted" }, report.subtitle));

  function body(part) {
    if (part.rows) return table(part.columns, part.rows);
    return part.lines ? el("ul", {}, part.lines.map((text) => el("li", {}, text))) : el("pre", {}, part.code);
  }

  let grid = null;
  for (const part of report.parts) {
    if (part.chart) {
      grid ??= main.appendChild(el("div", { class: "charts" }));
      chart(grid, part.chart);
    } else {
      grid = null;
      main.append(el("section", { class: "card" }, el("h2", {}, part.title), body(part)));
    }
  }
})();
