// The latest decisions, each opening to its reason and the numbers behind it.
import { keyedList, words } from "./parts.js";

const { el, format, clock, table } = Stoker;

function steps({ workings, load, time, log_offset: offset }) {
  const { signals, forecast } = workings;
  const amount = (metric, value) => format(metric === "MEMORY_UTILIZATION" ? "bytes" : "number", value);
  const share = (value) => format("percent", 100 * value);
  return [
    ...signals.map((s) => [`Signal: ${words(s.metric)}`, `${amount(s.metric, s.value)} at ${amount(s.metric, s.per_runner)} each needs ${s.runners}`]),
    ...(forecast ? [
      ["Forecast", `${format("number", forecast.requests_per_second)} requests/s`],
      ["Late, expected / observed", `${share(forecast.expected_late_share)} / ${share(forecast.observed_late_share)}`],
      ["Late requests still allowed", format("number", forecast.budget_left)],
    ] : []),
    ["Recommendation + buffer", `${workings.recommendation} + ${workings.buffer}`],
    ["After the windows", workings.stabilised],
    [`Within ${workings.min_runners} to ${workings.max_runners}`, workings.target],
    ["Requests", `${load.running} running, ${load.queued} queued`],
    ["Runners", `${load.ready} ready, ${load.starting + load.pending} coming, ${load.draining} leaving`],
    ["In the log", `${format("time", time / 1000)}, offset ${offset}`],
  ];
}

function entry(decision) {
  const { time, from, to, rule, reason } = decision;
  const summary = el(
    "summary",
    {},
    el("time", { class: "muted" }, clock(time)),
    el("b", { class: to > from ? "up" : "down" }, `${from} → ${to}`),
    el("span", {}, words(rule)),
  );
  return { node: el("details", { class: "decision" }, summary, el("p", { class: "reason" }, reason), table([], steps(decision))) };
}

export function decisionList() {
  const list = el("div", { class: "decisions" });
  const none = el("p", { class: "muted" }, "None in the last 24 hours.");
  const show = keyedList(list, (d) => `${d.log_offset}:${d.from}:${d.to}`, entry);
  return {
    node: el("section", { class: "card" }, el("h2", {}, "Decisions"), list, none),
    update(decisions) {
      none.hidden = decisions.length > 0;
      show(decisions);
    },
  };
}
