// The form that changes scaling settings, with a what-if preview before it applies them.
import { call } from "./api.js";
import { setText } from "./parts.js";

const { el, table } = Stoker;

export function settingsForm(app) {
  const fields = new Map();
  const common = el("div", { class: "fields" });
  const others = el("div", { class: "fields" });
  const key = el("input", { id: "admin-key", type: "password", autocomplete: "off", placeholder: "if needed" });
  const preview = el("button", { id: "preview" }, "Preview");
  const apply = el("button", { id: "apply", type: "button", class: "primary" }, "Apply");
  const status = el("p", { id: "verdict", role: "status" });
  const outcome = el("div", { id: "outcome", class: "stack" });
  const form = el(
    "form",
    { class: "card stack" },
    el("h2", {}, "Scaling settings"),
    common,
    el("details", {}, el("summary", {}, "All settings"), others),
    el("div", { class: "actions" }, el("label", {}, "Admin key", key), preview, apply),
    status,
    outcome,
  );
  let busy = false;

  const edited = ({ input, inForce }) => input.value.trim() !== inForce;
  const changes = () => Object.fromEntries([...fields].filter(([, f]) => edited(f)).map(([name, f]) => [name, f.input.value.trim()]));
  const markEdits = () => fields.forEach((field) => field.input.classList.toggle("edited", edited(field)));

  function say(level, text) {
    status.className = level;
    setText(status, text);
  }

  async function send(action, waiting, then) {
    const settings = changes();
    if (busy) return;
    if (Object.keys(settings).length === 0) return say("muted", "Change a setting first.");
    busy = true;
    say("muted", waiting);
    try {
      then(await call(`apps/${app}/${action}`, { body: settings, key: key.value.trim() || undefined }), settings);
    } catch (error) {
      say("bad", error.message);
    } finally {
      busy = false;
    }
  }

  function showPreview({ span, columns, rows, assumptions }, settings) {
    if (JSON.stringify(settings) !== JSON.stringify(changes())) return say("muted", "The form has changed; preview it again.");
    say("muted", `${span}, run again with these settings. Nothing is applied yet.`);
    const assumed = el("ul", { class: "muted" }, assumptions.map((line) => el("li", {}, line)));
    outcome.replaceChildren(table(columns, rows), el("details", {}, el("summary", {}, "What this assumes"), assumed));
  }

  function showApplied(answer, settings) {
    // What was typed may be spelled otherwise in force, as "90" is "1m30s".
    for (const [name, typed] of Object.entries(settings)) fields.get(name).inForce = typed;
    update(answer.settings);
    outcome.replaceChildren();
    say("good", `Applied: ${Object.keys(settings).join(", ")}.`);
  }

  function add({ name, help, common: isCommon }) {
    const input = el("input", { name, autocomplete: "off", autocapitalize: "off", spellcheck: "false", "aria-description": help });
    (isCommon ? common : others).append(el("label", { title: help }, name, input));
    fields.set(name, { input, inForce: "" });
  }

  /** Shows the values in force, but never overwrites what is being typed. */
  function update(settings) {
    for (const setting of settings) {
      if (!fields.has(setting.name)) add(setting);
      const field = fields.get(setting.name);
      if (!edited(field) && field.input.value !== setting.value) field.input.value = setting.value;
      field.inForce = setting.value;
    }
    markEdits();
  }

  form.addEventListener("input", (event) => {
    if (event.target === key) return;
    markEdits();
    outcome.replaceChildren();
    if (!busy) say("", "");
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send("what-if", "Running the last hour again…", showPreview);
  });
  apply.addEventListener("click", () => send("settings", "Applying…", showApplied));
  return { node: form, update };
}
