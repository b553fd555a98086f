// Connects the session to the parts of the page.

import { fromAddress, toAddress } from "./address.js";
import { ask } from "./api.js";
import { bindBudget, showBudget } from "./budget.js";
import { assignment } from "./configuration.js";
import { byId } from "./dom.js";
import { Figures } from "./figures.js";
import { exportProduct, readSaved, saveChoices } from "./files.js";
import { bindKeys } from "./keyboard.js";
import { showLines } from "./lines.js";
import { Model } from "./model.js";
import { dismiss, notify } from "./notice.js";
import { Options } from "./options.js";
import { Session } from "./session.js";
import { bindSummary, showConsequences, showQuoteHeading, showSummary } from "./summary.js";
import { watch } from "./watching.js";
import { closeWhy, showWhy } from "./why.js";
import { counted } from "./words.js";

const failed = (error) => notify(error.message);
const busy = (flag) => (document.querySelector("main").ariaBusy = flag);
const needed = (route) =>
  ask(route).catch((error) => {
    failed(error);
    throw error;
  });

const status = await needed("status");
const session = new Session(new Model(await needed("model")), { changed, dropped, failed, busy });
const options = new Options(pick);
let figures;

function pick(variable, value, state) {
  if (state === "out") return showWhy(session, variable, value);
  const choice = assignment(variable, value);
  return state === "chosen" ? session.retract(choice) : session.decide(choice);
}

function draw(isPrinting = false) {
  const { current: configuration } = session;
  if (!configuration) return;
  const { prices, count } = figures;
  const view = { configuration, prices: prices.value, count: count.value };
  options.show(view);
  showSummary(view);
  showLines(view, (decision) => session.retract(decision), isPrinting);
  showQuoteHeading(configuration);
  byId("try-count").hidden = !figures.isCountOnRequest(configuration);
  document.body.classList.toggle("pricing", prices.isStale);
  document.body.classList.toggle("counting", count.isStale);
}

function changed(now, before) {
  // A link that could not be opened stays in the address bar until the first step.
  if (before) {
    history.replaceState(null, "", toAddress(now) || location.pathname + location.search);
    dismiss();
  }
  if (now.model !== before?.model) introduce(now.model);
  figures.follow(now);
  draw();
  showBudget(now);
  showConsequences(now, before);
  byId("undo").disabled = !session.canUndo;
  byId("redo").disabled = !session.canRedo;
  if (!now.isExact) {
    const action = { label: "Keep checking", run: () => session.resume() };
    notify("Time ran out, so some of the values on offer may prove impossible.", { action });
  }
}

function introduce(model) {
  figures = new Figures(() => draw());
  closeWhy();
  document.title = byId("title").textContent = model.name;
  document.body.classList.toggle("catalogue", model.isCatalogue);
  document.body.classList.toggle("boolean", model.isBoolean);
  document.body.classList.toggle("priced", model.hasPrices);
}

function dropped(list) {
  const items = list.map(({ decision, reason }) => `${session.model.describe(decision)} — ${reason}`);
  notify(`${counted(list.length, "choice")} had to be left out. The rest are kept.`, { items });
}

async function openAddress() {
  await session.load(() => fromAddress(location.hash));
  if (!session.current) await session.reset();
}

async function share() {
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link to this configuration is copied.");
  } catch {
    notify("Copy this link:", { items: [location.href] });
  }
}

async function tryCount() {
  const outcome = figures.requestCount(session.current);
  notify("Counting. Clicks may be slower until that ends.");
  byId("summary-title").focus();
  draw();
  if (await outcome) dismiss();
  else notify("The products could not be counted. More choices may make that possible.");
  draw();
}

function bindActions() {
  const actions = {
    undo: () => session.undo(),
    redo: () => session.redo(),
    reset: () => session.reset(),
    complete: () => session.toggleCompletion(true),
    cheapest: () => session.toggleCompletion("cheapest"),
    save: () => saveChoices(session.current).catch(failed),
    export: () => exportProduct(session.current),
    load: () => byId("file").click(),
    print: () => print(),
    share,
    "try-count": tryCount,
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  byId("file").onchange = async ({ target }) => {
    const [file] = target.files;
    if (file) await session.load(() => readSaved(file));
    // Or the same file could not be loaded twice running.
    target.value = "";
  };
}

bindActions();
bindSummary();
bindBudget(session);
bindKeys(session);
addEventListener("hashchange", openAddress);
addEventListener("beforeprint", () => draw(true));
addEventListener("afterprint", () => draw());
await openAddress();
watch(status, () => session.reload());
