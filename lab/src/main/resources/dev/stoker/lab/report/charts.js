// Charts, tables and number formats for the dashboard and for HTML reports.
// Text reaches the page only through text nodes, so what users wrote is never markup.
"use strict";

const Stoker = (() => {
  const CHART_HEIGHT = 180;
  const SCATTER_HEIGHT = 380;
  const STEPS = [1, 2, 5].flatMap((n) => [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((p) => n * 10 ** p));
  const CLOCK_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30]
    .concat([1, 2, 5, 10, 15, 30].map((n) => n * 60), [1, 2, 3, 6, 12].map((n) => n * 3600))
    .concat([1, 2, 5, 10, 30, 90, 365].map((n) => n * 86400));
  const AXIS_STEPS = {
    count: STEPS.sort((a, b) => a - b),
    seconds: CLOCK_STEPS,
    time: CLOCK_STEPS,
    bytes: Array.from({ length: 48 }, (_, power) => 2 ** power),
  };

  /** Makes an element. Children that are not nodes become text. */
  function el(tag, attributes = {}, ...children) {
    const node = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
    }
    node.append(...children.flat().filter((child) => child != null && child !== false));
    return node;
  }

  const short = (n) => n.toLocaleString("en", n >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });

  function seconds(s) {
    if (s === 0) return "0 s";
    if (s < 1) return `${short(s * 1000)} ms`;
    if (s < 120) return `${short(s)} s`;
    if (s < 7200) return `${short(s / 60)} min`;
    return s < 172800 ? `${short(s / 3600)} h` : `${short(s / 86400)} d`;
  }

  function bytes(n) {
    const power = n < 1 ? 0 : Math.min(4, Math.floor(Math.log2(n) / 10));
    return `${short(n / 1024 ** power)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
  }

  const clock = (millis) => new Date(millis).toLocaleTimeString("en-GB");
  const day = (millis) => new Date(millis).toLocaleDateString("en-GB", { day: "numeric", month: "short" });

  const FORMATS = {
    count: short,
    number: short,
    seconds,
    bytes,
    percent: (n) => `${short(n)}%`,
    time: (s) => `${day(s * 1000)} ${clock(s * 1000)}`,
  };

  const format = (unit, value) => (value == null ? "–" : FORMATS[unit](value));
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  function timeLabels(ticks) {
    const step = ticks.length > 1 ? ticks[1] - ticks[0] : 1;
    const label = (ms) => (step >= 86400 ? day(ms) : clock(ms).slice(0, step >= 60 ? 5 : 8));
    return ticks.map((s) => label(s * 1000));
  }

  function axis(unit, more) {
    return {
      stroke: () => colour("muted"),
      font: "11px system-ui, sans-serif",
      labelFont: "12px system-ui, sans-serif",
      grid: { stroke: () => colour("grid"), width: 1 },
      ticks: { show: false },
      values: (_, ticks) => (unit === "time" ? timeLabels(ticks) : ticks.map((n) => format(unit, n))),
      ...(AXIS_STEPS[unit] && { incrs: AXIS_STEPS[unit] }),
      ...more,
    };
  }

  function line(series, index, spec) {
    const stroke = () => colour(`series-${index % 6}`);
    const dots = series.style === "points";
    return {
      label: series.label,
      stroke,
      width: series.style === "area" ? 1.25 : 1.75,
      ...(series.style === "area" && { fill: () => `${stroke()}26` }),
      ...(series.style === "dashed" && { dash: [6, 4] }),
      paths: dots ? () => null : uPlot.paths.stepped({ align: 1 }),
      points: { show: dots, size: spec.notes ? 8 : 4, fill: stroke },
      // With no cursor on the chart, the legend of a time chart shows the latest value.
      value: (plot, value, i, at) => format(spec.unit, at == null && !spec.notes ? plot.data[i].at(-1) : value),
    };
  }

  /**
   * Draws {title, unit, x_unit, x, series: [{label, style, values}]} into a new card. With notes,
   * one for each x, it is a scatter plot that shows the note of the point under the cursor.
   */
  function chart(parent, spec) {
    const scatter = Boolean(spec.notes);
    const height = scatter ? SCATTER_HEIGHT : CHART_HEIGHT;
    const area = el("div", { class: "plot", tabindex: 0, role: "group", "aria-label": `${spec.title}. Arrow keys read values.` });
    const note = el("p", { class: "note", "aria-live": "polite" });
    parent.append(el("figure", { class: scatter ? "card wide" : "card" }, el("figcaption", {}, spec.title), area, scatter && note));

    const fromZero = (_, low, high) => [0, high > 0 ? high * 1.1 : 1];
    const plot = new uPlot(
      {
        width: area.clientWidth,
        height,
        padding: [8, 24, 0, 0],
        scales: { x: { time: spec.x_unit === "time", ...(scatter && { range: fromZero }) }, y: { range: fromZero } },
        axes: [
          axis(spec.x_unit, { space: 60, size: 28, label: spec.x_label, grid: { show: scatter, stroke: () => colour("grid"), width: 1 } }),
          axis(spec.unit, { size: spec.unit === "count" ? 48 : 58, label: spec.y_label }),
        ],
        cursor: { y: false, drag: { x: !scatter && !spec.live }, ...(!scatter && { sync: { key: "time" } }) },
        series: [
          { label: spec.x_label ?? "At", value: (_, x) => (x == null && !scatter ? (spec.live ? "now" : "end") : format(spec.x_unit, x)) },
          ...spec.series.map((series, i) => line(series, i, spec)),
        ],
        hooks: { setCursor: [(p) => (note.textContent = spec.notes?.[p.cursor.idx] ?? "")] },
      },
      [spec.x, ...spec.series.map((series) => series.values)],
      area,
    );

    area.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const xs = plot.data[0];
      if (!step || !xs.length) return;
      event.preventDefault();
      const index = (plot.cursor.idx ?? xs.length) + step * (event.shiftKey ? 10 : 1);
      plot.setCursor({ left: plot.valToPos(xs[Math.max(0, Math.min(xs.length - 1, index))], "x"), top: 10 });
    });
    area.addEventListener("blur", () => plot.setCursor({ left: -10, top: -10 }));
    const resizing = new ResizeObserver(() => plot.setSize({ width: area.clientWidth, height }));
    resizing.observe(area);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    const recolour = () => plot.redraw(false, true);
    scheme.addEventListener("change", recolour);

    return {
      update(x, columns, [min, max]) {
        plot.batch(() => {
          plot.setData([x, ...columns]);
          plot.setScale("x", { min, max });
        });
      },
      destroy() {
        resizing.disconnect();
        scheme.removeEventListener("change", recolour);
        plot.destroy();
      },
    };
  }

  /** A table whose first column heads each row. */
  function table(columns, rows) {
    const row = ([head, ...cells]) => el("tr", {}, el("th", { scope: "row" }, head), cells.map((cell) => el("td", {}, cell)));
    const head = columns.length > 0 && el("thead", {}, el("tr", {}, columns.map((name) => el("th", { scope: "col" }, name))));
    return el("div", { class: "scroll", tabindex: 0 }, el("table", {}, head, el("tbody", {}, rows.map(row))));
  }

  return { el, format, clock, day, chart, table };
})();
