// A lane for each runner, showing what it did when.
import { keyedList, setText, words } from "./parts.js";

const { el, clock } = Stoker;
const STAGES = ["pending", "starting", "busy", "idle", "draining"];

function lane({ runner }) {
  const track = el("div", { class: "track", "aria-hidden": "true" });
  const state = el("span", { class: "muted" });
  const name = el("span", {}, runner);
  return {
    node: el("li", {}, name, track, state),
    update({ spans, place, stop_reason: reason, gone, from, now }) {
      const share = (time) => (100 * (Math.max(time, from) - from)) / (now - from);
      name.title = place ? `${runner} on ${place}` : runner;
      setText(state, gone ? (reason ? words(reason) : "gone") : spans.at(-1).stage);
      while (track.children.length > spans.length) track.lastChild.remove();
      spans.forEach(({ stage, start, end }, i) => {
        const bar = track.children[i] ?? track.appendChild(el("i"));
        bar.className = stage;
        bar.title = `${stage}, ${clock(start)} to ${clock(end)}`;
        bar.style.left = `${share(start)}%`;
        bar.style.width = `${share(end) - share(start)}%`;
      });
    },
  };
}

export function runnerLanes() {
  const list = el("ol", { class: "lanes", tabindex: 0, "aria-label": "Runners" });
  const note = el("p", { class: "muted" });
  const key = el("p", { class: "key muted" }, STAGES.map((stage) => el("span", {}, el("i", { class: stage }), stage)));
  const show = keyedList(list, ({ runner }) => runner, lane);
  return {
    node: el("section", { class: "card" }, el("div", { class: "heading" }, el("h2", {}, "Each runner"), key), list, note),
    update({ lanes, view: { load }, from, now }) {
      show(lanes.map((each) => ({ ...each, from, now })));
      const unseen = load.pending + load.starting + load.ready + load.draining - lanes.filter(({ gone }) => !gone).length;
      setText(note, lanes.length === 0 ? "No runner in this range." : unseen > 0 ? `${unseen} more runners have no lane.` : "");
    },
  };
}
