// The panel that stays in sight: the price, how many products remain, and what the last step did.

import { byId, write } from "./dom.js";
import { abridged, counted, joined, roughly } from "./words.js";

const NAMED = 3;

export function showSummary({ configuration, prices, count, session }) {
  const { model, open, isWhole, complete, decisions } = configuration;
  const [all, settled] = [model.variables.length, model.variables.length - open.length];
  const progress = isWhole
    ? `Complete${open.length ? `, with ${open.length.toLocaleString("en")} filled in` : ""}`
    : `${settled.toLocaleString("en")} of ${counted(all, "option")} settled`;
  const price = priceWords(configuration, prices);
  write(byId("headline"), price?.[0] ?? progress);
  write(byId("ceiling"), price?.[1] ?? "");
  write(byId("settled"), price ? progress : "");
  byId("headline").classList.toggle("figure", Boolean(price));
  write(byId("count"), count ? `${roughly(count)} possible product${count === "1" ? "" : "s"}` : "");
  byId("count").title = count?.length > 9 ? BigInt(count).toLocaleString("en") : "";
  Object.assign(byId("progress"), { max: all, value: isWhole ? all : settled });

  byId("complete").textContent = model.hasDefaults ? "Complete with the defaults" : "Complete";
  byId("complete").ariaPressed = complete === "defaults";
  byId("cheapest").ariaPressed = complete === "cheapest";
  byId("cheapest").classList.toggle("primary", !isWhole);
  for (const id of ["cheapest", "price-note", "and-budget"]) byId(id).hidden = !model.hasPrices;
  byId("print").textContent = model.hasPrices ? "Print a quote" : "Print";
  const base = complete ? "the price shown" : "the cheapest product";
  write(byId("price-note"), `Each price is what a choice adds to ${base}, with all that it needs.`);
  byId("export").hidden = !isWhole;
  byId("reset").hidden = !decisions.length && !complete && !session.isLinkWaiting;
  byId("no-choices").hidden = decisions.length > 0 || isWhole || model.isCatalogue;
  byId("legend-unproved").hidden = configuration.undecided.size === 0;
}

/** The price in large letters, and what follows it. */
function priceWords({ model, price, budget, openCount }, prices) {
  if (price !== null) return [model.money(price)];
  if (!prices) return null;
  const { cheapest, dearest, isExact } = prices;
  const [from, to] = [model.money(cheapest), model.money(dearest)];
  if (!isExact) return [`At least ${from}`, `and at most ${to}`];
  if (!openCount || cheapest === dearest || cheapest === budget) return [from];
  return [`From ${from}`, budget !== null && budget < dearest ? `to your ${model.money(budget)}` : `to ${to}`];
}

/** What a step settled or opened beyond its own variable, which may well be off the screen. */
export function showConsequences(now, before) {
  const { model } = now;
  const openOnlyIn = (one, other) => one.open.filter((variable) => other.standing(variable) === "forced");
  const withValue = (variable) => `${model.title(variable)} (${model.label(variable, now.value(variable))})`;
  const listed = (heading, variables, words) =>
    variables.length ? `${heading}: ${joined(abridged(variables, NAMED, words))}.` : "";
  const sentences = before?.model === model && [
    listed("Now settled", openOnlyIn(before, now), withValue),
    listed("Open again", openOnlyIn(now, before), (variable) => model.title(variable)),
  ];
  byId("change").textContent = sentences ? sentences.join(" ").trim() : "";
}

/** On a phone the summary is a bar at the foot of the screen, which unfolds. */
export function bindSummary() {
  const unfold = (isUnfolded) => (byId("unfold").ariaExpanded = isUnfolded);
  byId("unfold").onclick = () => unfold(byId("unfold").ariaExpanded !== "true");
  byId("skip").onclick = () => {
    unfold(true);
    byId("summary-title").focus();
  };
  byId("summary").onkeydown = (event) => {
    if (event.key !== "Escape") return;
    unfold(false);
    byId("unfold").focus();
  };
  // Unfolded, it would cover whatever is reached for behind it.
  const main = document.querySelector("main");
  for (const event of ["focusin", "pointerdown"]) main.addEventListener(event, () => unfold(false));
  // The page ends far enough above the bar for its last option to be reached.
  const measure = () => document.documentElement.style.setProperty("--bar-height", `${foldedHeight()}px`);
  new ResizeObserver(measure).observe(byId("summary"));
}

const foldedHeight = () => byId("summary").offsetHeight - byId("details").offsetHeight;

/** If `change` takes away the control that has the focus, the focus stays in the summary. */
export function keepingFocus(change) {
  const focused = document.activeElement;
  change();
  if (focused === document.body || ![focused, document.body].includes(document.activeElement)) return;
  if (canTakeFocus(focused)) return;
  const nearby = focused.closest("nav") ? ["undo", "redo"] : [];
  [...nearby, "summary-title", "unfold"].map(byId).find(canTakeFocus)?.focus({ preventScroll: true });
}

const canTakeFocus = (control) => !control.disabled && control.getClientRects().length > 0;
