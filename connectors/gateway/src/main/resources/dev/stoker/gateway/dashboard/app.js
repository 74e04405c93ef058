// One app: its figures, charts, runners, decisions and settings.
import { call } from "./api.js";
import { decisionList } from "./decisions.js";
import { runnerLanes } from "./lanes.js";
import { duration, figures, percentile, setBadge, setLines, setText } from "./parts.js";
import { settingsForm } from "./settings.js";

const { el, format, clock, chart } = Stoker;
const RANGES = { "10m": "10 min", "1h": "1 hour", "24h": "24 hours" };
const RANGE_KEY = "stoker-range";

// Each series is a label, a column of the history and a style.
const CHARTS = [
  ["Requests", "count", [["In flight", "in_flight", "area"], ["Queued", "queued", "area"]]],
  ["Runners", "count", [["Ready", "ready", "area"], ["Wanted", "wanted", "dashed"]]],
  ["Wait and processing, p95", "seconds", [["Processing", "duration_p95", "line"], ["Wait", "wait_p95", "line"]]],
  ["Cold start", "seconds", [["Launch to ready", "cold_start", "line"]]],
  ["CPU", "number", [["Cores, all runners", "cpu_cores", "area"]]],
  ["Memory", "bytes", [["All runners", "memory_bytes", "area"]]],
];

const FIGURES = {
  "Ready / wanted": ({ load, wanted }) => `${load.ready} / ${wanted}`,
  Running: ({ load }) => format("count", load.running),
  Queued: ({ load }) => format("count", load.queued),
  "Wait p95": ({ waits }) => percentile(waits, "p95"),
  Completed: ({ totals }) => format("count", totals.completed),
  "Failed / refused": ({ totals }) => `${format("count", totals.failed)} / ${format("count", totals.refused)}`,
  "Cold starts": ({ totals }) => format("count", totals.starts),
  "Runner time": ({ usage }) => duration(usage.active_millis + usage.reserved_millis + usage.buffer_millis),
};

function rangePicker() {
  const picker = el("select", { "aria-label": "Time range" }, Object.entries(RANGES).map(([value, label]) => el("option", { value }, label)));
  picker.value = sessionStorage.getItem(RANGE_KEY) ?? "10m";
  picker.addEventListener("change", () => sessionStorage.setItem(RANGE_KEY, picker.value));
  return picker;
}

function whyCard() {
  const reason = el("p", { class: "reason" });
  const obstacles = el("ul", { class: "warn" });
  const upcoming = el("ul", { class: "muted" });
  const failure = el("p", { class: "failure bad", hidden: true });
  return {
    node: el("section", { class: "card why" }, el("h2", {}, "Why this many runners"), reason, obstacles, upcoming, failure),
    update(view) {
      setText(reason, view.reason);
      setLines(obstacles, view.obstacles);
      setLines(upcoming, view.upcoming.slice(0, 2).map(({ time, what }) => `${clock(time)}  ${what}`));
      const last = view.last_failure;
      failure.hidden = !last;
      if (last) setText(failure, `Last failure, ${format("time", last.time / 1000)}: ${last.runner}: ${last.message}`);
    },
  };
}

export function appPage(parent, app) {
  const badge = el("span");
  const about = el("span", { class: "muted" });
  const range = rangePicker();
  const numbers = figures(FIGURES, "card figures large");
  const why = whyCard();
  const grid = el("div", { class: "charts" });
  const lanes = runnerLanes();
  const decisions = decisionList();
  const settings = settingsForm(app);
  parent.append(
    el("div", { class: "heading" }, el("h1", {}, app), badge, about, range),
    numbers.node,
    grid,
    lanes.node,
    el("div", { class: "columns" }, el("div", { class: "stack" }, why.node, decisions.node), settings.node),
  );
  const charts = CHARTS.map(([title, unit, lines]) => ({
    columns: lines.map(([, column]) => column),
    plot: chart(grid, { title, unit, live: true, x_unit: "time", x: [], series: lines.map(([label, , style]) => ({ label, style, values: [] })) }),
  }));

  return {
    async refresh() {
      const page = await call(`apps/${app}?range=${range.value}`);
      const { view, history } = page;
      setBadge(badge, page.health);
      setText(about, `revision ${view.revision} · ${view.profile.toLowerCase()} profile`);
      numbers.update(view);
      why.update(view);
      // A history shorter than the range fills the charts, down to a minute.
      const from = Math.max(page.from, Math.min(1000 * history.time[0], page.now - 60_000));
      const span = [from / 1000, page.now / 1000];
      charts.forEach(({ plot, columns }) => plot.update(history.time, columns.map((name) => history[name]), span));
      lanes.update({ ...page, from });
      decisions.update(page.decisions);
      settings.update(page.settings);
    },
    close: () => charts.forEach(({ plot }) => plot.destroy()),
  };
}
