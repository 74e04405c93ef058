// Chooses the page from the address and keeps it fresh.
import { Refusal, hasKey, rememberKey } from "./api.js";
import { appPage } from "./app.js";
import { overviewPage } from "./overview.js";
import { setText } from "./parts.js";

const { el } = Stoker;
const REFRESH_MILLIS = 1000;
const main = document.querySelector("main");
const connection = document.getElementById("connection");
let page = null;

function report(state, text) {
  connection.className = state;
  setText(connection, text);
}

function show(makePage) {
  page?.close?.();
  main.replaceChildren();
  page = makePage(main);
  keepFresh(page);
}

async function keepFresh(own) {
  while (page === own && own.refresh) {
    if (!document.hidden) await refresh(own);
    await new Promise((resume) => setTimeout(resume, REFRESH_MILLIS));
  }
}

async function refresh(own) {
  try {
    await own.refresh();
    report("good", "Live");
  } catch (error) {
    if (page !== own) return;
    if (error.status === 401 || error.status === 403) show(() => keyPage(error.message));
    else report("bad", error instanceof Refusal ? error.message : "No answer from the gateway; trying again");
  }
}

function keyPage(refusal) {
  report("", "");
  const input = el("input", { id: "key", type: "password", required: true, autocomplete: "off" });
  const form = el(
    "form",
    { class: "card sign-in" },
    el("h1", {}, "This gateway needs a key"),
    hasKey() && el("p", { class: "bad", role: "alert" }, refusal),
    el("label", { for: "key" }, "Key"),
    input,
    el("button", { class: "primary" }, "Open"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    rememberKey(input.value.trim());
    route();
  });
  main.append(form);
  input.focus();
  return {};
}

function route() {
  const app = /^#\/apps\/([A-Za-z0-9][\w.-]*)$/.exec(location.hash)?.[1];
  document.title = app ? `${app} · Stoker` : "Stoker";
  show(app ? (parent) => appPage(parent, app) : overviewPage);
}

addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  route();
});
route();
