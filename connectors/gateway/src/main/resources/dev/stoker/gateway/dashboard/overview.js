// Every app at a glance.
import { call } from "./api.js";
import { figures, keyedList, percentile, setBadge, setText } from "./parts.js";

const { el, format } = Stoker;
const SVG = "http://www.w3.org/2000/svg";
const MOST_CARDS = 120;

function sparkline() {
  const svg = document.createElementNS(SVG, "svg");
  const shape = svg.appendChild(document.createElementNS(SVG, "polygon"));
  svg.setAttribute("viewBox", "0 0 100 30");
  svg.setAttribute("preserveAspectRatio", "none");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Requests in flight over the last 10 minutes");
  return {
    node: svg,
    update(values) {
      const top = Math.max(1, ...values);
      const points = values.map((value, i) => `${(100 * i) / (values.length - 1)},${29 - (27 * value) / top}`);
      shape.setAttribute("points", `0,30 ${points.join(" ")} 100,30`);
    },
  };
}

function card({ app }) {
  const badge = el("span");
  const reason = el("p", { class: "muted" });
  const trend = sparkline();
  const numbers = figures(
    {
      Runners: ({ load, wanted }) => `${load.ready} / ${wanted}`,
      Running: ({ load }) => format("count", load.running),
      Queued: ({ load }) => format("count", load.queued),
      "Wait p95": ({ waits }) => percentile(waits, "p95"),
    },
    "figures",
  );
  const heading = el("div", { class: "heading" }, el("h2", {}, el("a", { href: `#/apps/${app}` }, app)), badge);
  return {
    node: el("article", { class: "card app" }, heading, numbers.node, trend.node, reason),
    update(summary) {
      setBadge(badge, summary.health);
      setText(reason, summary.reason);
      numbers.update(summary);
      trend.update(summary.trend);
    },
  };
}

export function overviewPage(parent) {
  const filter = el("input", { type: "search", placeholder: "Find an app", "aria-label": "Find an app" });
  const grid = el("div", { class: "apps" });
  const hint = el("p", { class: "muted" });
  const showCards = keyedList(grid, (summary) => summary.app, card);
  parent.append(el("div", { class: "heading" }, el("h1", {}, "Apps"), filter), grid, hint);
  let apps = [];

  function draw() {
    const found = apps.filter(({ app }) => app.toLowerCase().includes(filter.value.trim().toLowerCase()));
    showCards(found.slice(0, MOST_CARDS));
    if (apps.length === 0) setText(hint, "No app is deployed. Deploy one with: stoker deploy app.toml");
    else if (found.length === 0) setText(hint, "No app has such a name.");
    else setText(hint, found.length > MOST_CARDS ? `${found.length - MOST_CARDS} more; find them by name.` : "");
  }

  filter.addEventListener("input", draw);
  return {
    async refresh() {
      ({ apps } = await call("apps"));
      draw();
    },
  };
}
