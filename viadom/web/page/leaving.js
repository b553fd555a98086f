// All that leaves the page: a link, a file, a quote, or a product for the cart.
// Each goes through `session.deliver`, which first takes in what is typed and waits for its answer.

import { linkTo } from "./address.js";
import { byId } from "./dom.js";
import { exportProduct, saveChoices } from "./files.js";
import { notify } from "./notice.js";
import { printQuote } from "./quote.js";
import { BUDGET } from "./typing.js";
import { abridged, joined } from "./words.js";

const NAMED = 4;

/** `arePricesIn()` resolves to whether the prices of the current configuration could be had. */
export function bindLeaving(session, arePricesIn) {
  const deliver = (outcome, send) => session.deliver(send, () => refuse(session, outcome));
  const download = (configuration) => isWhole(configuration) && exportProduct(configuration);
  const print = async ({ product }) => (product || (await arePricesIn())) && printQuote();
  byId("share").onclick = () => deliver("No link was copied.", share);
  byId("save").onclick = () => deliver("Nothing was saved.", saveChoices);
  byId("export").onclick = () => deliver("Nothing was downloaded.", download);
  byId("print").onclick = () => deliver("Nothing was printed.", print);
  bindCart(session);
}

function bindCart(session) {
  const outcome = "Nothing was added to the cart.";
  // An impatient second press must not buy a second product, and "Try again" is a press too.
  let isUnderWay = false;
  const press = async () => {
    if (isUnderWay) return;
    const seen = new Set(session.adjustments.values());
    const send = (configuration) => {
      // Nobody should buy a size that they have not seen.
      const isAdjusted = [...session.adjustments.values()].some((each) => !seen.has(each));
      if (isAdjusted) return notify(`${outcome} Check the number that was changed, and press again.`);
      return isWhole(configuration) && addToCart(configuration);
    };
    isUnderWay = true;
    await session.deliver(send, () => refuse(session, outcome), press);
    isUnderWay = false;
  };
  byId("cart").onclick = press;
}

export function showCart({ model, isWhole }) {
  byId("checkout").hidden = !model.shops.length || parent === window;
  byId("cart").classList.toggle("primary", isWhole);
}

function refuse({ drafts, model }, outcome) {
  const title = (field) => (field === BUDGET ? "Budget" : model.title(field));
  const faulty = [...drafts].filter(([, { fault }]) => fault);
  const items = faulty.map(([field, { fault }]) => `${title(field)}: ${fault}`);
  notify(items.length ? outcome : `${outcome} Check the choices and the price, and press again.`, { items });
}

/** If it is not, says what is missing. */
function isWhole({ isWhole, model, open }) {
  if (isWhole) return true;
  const missing = joined(abridged(open, NAMED, (variable) => model.title(variable)));
  notify(`Still to choose: ${missing || "some unnamed variables"}. “Complete” fills in what is open.`);
  return false;
}

async function share(configuration) {
  const link = linkTo(configuration);
  try {
    await navigator.clipboard.writeText(link);
    notify("The link to this configuration is copied.");
  } catch {
    notify("Copy this link:", { items: [link] });
  }
}

/** The service confirms the product and the price shown. The browser delivers only to a parent of the origin named. */
async function addToCart(configuration) {
  const { model } = configuration;
  const question = { product: configuration.asProduct(), price: configuration.product?.price };
  const { product, parts_list, price, currency, revision } = await model.ask("quote", question);
  const message = { type: "viadom:add-to-cart", product, parts_list, price, currency, revision };
  for (const origin of model.shops) parent.postMessage(message, origin);
  notify("Sent to the cart.");
}
