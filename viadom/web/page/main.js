// Connects the session to the parts of the page.

import { fromAddress, linkTo } from "./address.js";
import { ask, isRefusal } from "./api.js";
import { bindBudget, showBudget } from "./budget.js";
import { assignment, isBudget } from "./configuration.js";
import { byId } from "./dom.js";
import { Figures } from "./figures.js";
import { readSaved } from "./files.js";
import { bindKeys } from "./keyboard.js";
import { bindLeaving, showCart } from "./leaving.js";
import { showLines } from "./lines.js";
import { fetchModel } from "./model.js";
import { dismiss, dismissAll, notify, notifyOfFailure } from "./notice.js";
import { Options } from "./options.js";
import { bindPointer } from "./pointer.js";
import { markIfBehind, showQuote } from "./quote.js";
import { Session } from "./session.js";
import { bindSummary, keepingFocus, showConsequences, showSummary } from "./summary.js";
import { adjustmentWords } from "./typing.js";
import { untilServed, watch } from "./watching.js";
import { closeWhy, showOverBudget, showWhy } from "./why.js";
import { counted } from "./words.js";

/** What the session tells the page. */
const listener = {
  busy: (flag) => (document.querySelector("main").ariaBusy = flag),
  /** The customer has done something. */
  acting,
  /** A step of the customer's has its answer. Until then, the address keeps the link that was opened. */
  moved: (configuration) => history.replaceState(null, "", linkTo(configuration)),
  /** A draft has been taken in, refused or discarded. */
  typed: () => draw(),
  ruledOut: (wanted) => (isBudget(wanted) ? showOverBudget : showWhy)(session, wanted),
  outdated: () => notify("The options or their prices have just changed. The page now shows the new ones."),
  changed,
  adjusted,
  opened,
  failed,
};

bindPointer();
bindSummary();
const status = await untilServed(await needed(() => ask("status")));
const session = new Session(await needed(fetchModel), listener);
const options = new Options(pick);
let figures;
/** For the steps that have failed since the customer last did something. They share one notice. */
let retries = [];

/** The page cannot start without it, so the customer may try until it comes. */
async function needed(fetch) {
  for (;;) {
    try {
      return await fetch();
    } catch (error) {
      await new Promise((retry) => notifyOfFailure("The page could not be loaded.", error, retry));
    }
  }
}

function pick(variable, value, state) {
  const choice = assignment(variable, value);
  return state === "chosen" ? session.retract(choice) : session.decide(choice);
}

function draw(isPrinting = false) {
  const { current: configuration } = session;
  if (!configuration) return;
  const { prices, count } = figures;
  const view = { configuration, prices: prices.value, count: count.value, session };
  options.show(view);
  keepingFocus(() => {
    showSummary(view);
    showBudget(view);
    showLines(view, (decision) => session.retract(decision), isPrinting);
    showCart(configuration);
    byId("try-count").hidden = !figures.isCountOnRequest(configuration);
    byId("undo").disabled = !session.canUndo;
    byId("redo").disabled = !session.canRedo;
  });
  showQuote(configuration);
  document.body.classList.toggle("totalled", configuration.price !== null);
  document.body.classList.toggle("pricing", prices.isStale);
  document.body.classList.toggle("counting", count.isStale);
}

function changed(now, before) {
  if (now.model !== before?.model) introduce(now.model);
  figures.follow(now);
  draw();
  showConsequences(now, before);
  if (now.isExact) return dismiss("unproved");
  const action = { label: "Keep checking", run: () => session.resume() };
  notify("Time ran out, so some of the values on offer may prove impossible.", { action, topic: "unproved" });
}

function introduce(model) {
  figures = new Figures(figured);
  closeWhy();
  document.title = byId("title").textContent = model.name;
  document.body.classList.toggle("catalogue", model.isCatalogue);
  document.body.classList.toggle("boolean", model.isBoolean);
  document.body.classList.toggle("priced", model.hasPrices);
}

function figured(figure) {
  if (figure.wanted !== session.current) return;
  const outcome = figure === figures.prices ? "Some prices are missing." : "The products were not counted.";
  const retry = () => {
    figure.follow(session.current);
    draw();
  };
  if (!figure.error) dismiss(outcome);
  else if (isRefusal(figure.error, "model-changed")) session.catchUp(figure.wanted.model);
  else notifyOfFailure(outcome, figure.error, retry);
  draw();
}

/** The remark under the field may be out of sight, once the customer has left the field. */
function adjusted(variable, adjustment) {
  const title = session.model.title(variable);
  if (document.activeElement.ariaLabel !== title) notify(`${title}: ${adjustmentWords(adjustment)}`);
}

function opened({ decisions, dropped, price_change }) {
  dismiss("dropped");
  dismiss("price");
  if (price_change) notify(price_change.words, { topic: "price" });
  if (!dropped.length) return;
  const items = dropped.map(({ subject, words }) => `${subject} — ${words}`);
  const rest = decisions.length ? " The rest are kept." : "";
  notify(`${counted(dropped.length, "choice")} had to be left out.${rest}`, { items, topic: "dropped" });
}

function acting() {
  retries = [];
  dismissAll();
}

function failed(error, retry) {
  if (error.isTemporary) retries.push(retry);
  const again = () => retries.splice(0).forEach((each) => each());
  if (session.isLinkWaiting) notifyOfFailure("The choices of your link are safe, but are not shown yet.", error, again);
  else notifyOfFailure(error.isTemporary ? "That did not go through." : "", error, again);
  draw();
}

async function openAddress() {
  const { hash } = location;
  session.openLink(() => fromAddress(hash));
  await session.start();
}

async function tryCount() {
  const outcome = figures.requestCount(session.current);
  notify("Counting. Clicks may be slower until that ends.", { topic: "count" });
  draw();
  if (await outcome) dismiss("count");
  else notify("The products could not be counted. More choices may make that possible.", { topic: "count" });
  draw();
}

function bindActions() {
  // By what the button shows, so that a second press on a slow line does not take the first one back.
  const toggle = (way) => session.complete(session.current?.complete === way ? null : way);
  const actions = {
    undo: () => session.undo(),
    redo: () => session.redo(),
    reset: () => session.reset(),
    complete: () => toggle("defaults"),
    cheapest: () => toggle("cheapest"),
    load: () => byId("file").click(),
    "try-count": tryCount,
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  byId("file").onchange = async ({ target }) => {
    const [file] = target.files;
    if (file) await session.openFile(() => readSaved(file));
    // Or the same file could not be loaded twice running.
    target.value = "";
  };
}

bindActions();
bindLeaving(session, () => figures.prices.isIn());
bindBudget(session);
bindKeys(session);
addEventListener("hashchange", openAddress);
addEventListener("beforeprint", () => {
  markIfBehind(session.isSettled && !figures?.prices.error);
  draw(true);
});
addEventListener("afterprint", () => {
  markIfBehind(true);
  draw();
});
await openAddress();
watch(status, () => session.reload());
