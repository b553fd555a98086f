// What only the printed quote says: the date, the parts list, the revision and the link.

import { linkTo } from "./address.js";
import { byId, element } from "./dom.js";
import { fromText, isWhole } from "./money.js";

/** Whether the page's own button is printing, which has waited for every answer. */
let isPrepared = false;

export function printQuote() {
  isPrepared = true;
  print();
  isPrepared = false;
}

/** The browser's own Print cannot be made to wait, so its quote must say if it is behind. */
export function markIfBehind(isSettled) {
  document.body.classList.toggle("behind", !isSettled && !isPrepared);
}

export function showQuote(configuration) {
  const { model, budget } = configuration;
  const date = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  byId("quote-heading").textContent = `${model.hasPrices ? "Quote" : "Configuration"} of ${date}`;
  byId("quote-notes").textContent = [
    configuration.isWhole ? "" : "Some options are still to be chosen.",
    budget === null ? "" : `Within a budget of ${model.money(budget)}.`,
    `Revision ${model.revision}.`,
  ].join(" ");
  byId("quote-link").textContent = byId("quote-link").href = linkTo(configuration);
  showParts(configuration);
}

function showParts({ model, product, price }) {
  const parts = product?.parts_list ?? [];
  const withCents = !parts.every(({ amount }) => isWhole(fromText(amount)));
  const row = ({ sku, label, quantity, amount }) =>
    element(
      "tr",
      {},
      element("td", { className: "article" }, sku),
      element("td", {}, label),
      element("td", { className: "amount" }, quantity),
      element("td", { className: "amount" }, model.money(fromText(amount), withCents)),
    );
  byId("parts").hidden = parts.length === 0;
  byId("parts").classList.toggle("unnumbered", !parts.some(({ sku }) => sku));
  byId("part-rows").replaceChildren(...parts.map(row));
  byId("parts-total").textContent = price === null ? "" : model.money(price, withCents);
}
