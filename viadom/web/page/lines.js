// The summary's table: what the product holds, and what each part costs.

import { byId, element } from "./dom.js";
import { fromText, isWhole, sum } from "./money.js";

/** A model with no more variables than this has a line for each, so that the table keeps its shape. */
const FEW = 24;
/** The lines for amounts that belong to no one variable. */
const [BASE, TOGETHER] = [Symbol(), Symbol()];

/** A large model has lines only for choices and for what costs something, unless it is shown `inFull`. */
export function showLines({ configuration, prices }, onRetract, inFull) {
  const { model } = configuration;
  const parts = configuration.product?.parts ?? prices?.parts;
  const amounts = byVariable(model, parts?.filter((part) => !part.label) ?? []);
  const charges = parts?.filter((part) => part.label).map(({ label, amount }) => [label, fromText(amount)]) ?? [];
  const all = [...amounts.values(), ...charges.map(([, amount]) => amount)];
  const withCents = !all.every(isWhole);
  const money = (amount) => (amount === undefined ? "" : model.money(amount, withCents));
  const decided = new Map(configuration.decisions.map(({ variable }) => [variable, []]));
  for (const decision of configuration.decisions) decided.get(decision.variable).push(decision);

  const isAccounted = (variable) => decided.has(variable) || amounts.has(variable);
  const isListed = (variable) => {
    if (isAccounted(variable)) return true;
    const feature = model.features.get(variable);
    if (feature) return inFull && configuration.value(variable) === 1 && !feature.abstract;
    if (model.variables.length <= FEW) return true;
    return (inFull || model.isCatalogue) && configuration.value(variable) !== undefined;
  };
  const line = (variable) => {
    const [value, decisions = []] = [configuration.value(variable), decided.get(variable)];
    const narrowing = decisions.map((decision) => model.verdict(decision)).join(", ");
    const words = value === undefined ? narrowing : model.label(variable, value);
    const buttons = decisions.map((decision) => retractButton(model, decision, onRetract));
    return row(model.title(variable), words || "to choose", money(amounts.get(variable)), buttons, !words);
  };
  const rows = [...model.variables.filter(isListed), ...model.unnamed.filter(isAccounted)].map(line);
  if (amounts.has(BASE)) rows.unshift(chargeRow("Base price", money(amounts.get(BASE))));
  if (amounts.has(TOGETHER)) rows.push(chargeRow("This combination", money(amounts.get(TOGETHER))));
  for (const [label, amount] of charges) rows.push(chargeRow(label, money(amount)));
  replaceRows(rows);
  byId("lines").hidden = rows.length === 0;
  byId("total").hidden = !parts;
  byId("total-name").textContent = configuration.isWhole ? "Total" : "Price so far";
  byId("total-amount").textContent = money(sum(all));
}

/** The price of a pair stands with the later of its variables. */
function byVariable(model, parts) {
  const amounts = new Map();
  for (const { variables, amount } of parts) {
    const line = variables.length > 2 ? TOGETHER : (model.last(variables) ?? BASE);
    amounts.set(line, (amounts.get(line) ?? 0n) + fromText(amount));
  }
  return amounts;
}

function row(name, words, amount, buttons = [], isOpen = false) {
  return element(
    "tr",
    { className: isOpen ? "open" : "" },
    element("th", { scope: "row" }, name),
    element("td", { colSpan: amount ? 1 : 2 }, words),
    amount && element("td", { className: "amount figure" }, amount),
    element("td", { className: "undo" }, ...buttons),
  );
}

function chargeRow(label, amount) {
  return element(
    "tr",
    { className: "charge" },
    element("th", { scope: "row", colSpan: 2 }, label),
    element("td", { className: "amount figure" }, amount),
    element("td", { className: "undo" }),
  );
}

function retractButton(model, decision, onRetract) {
  const ariaLabel = `Remove ${model.describe(decision)}`;
  return element("button", { className: "dismiss", ariaLabel, title: "Remove", onclick: () => onRetract(decision) }, "×");
}

/** The focus stays on the button at its place in the table, or else goes to the heading. */
function replaceRows(rows) {
  const buttons = () => [...byId("choices").querySelectorAll("button")];
  const focused = buttons().indexOf(document.activeElement);
  byId("choices").replaceChildren(...rows);
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1) ?? byId("summary-title")).focus();
}
