// The count and the prices. They follow each step at their own pace, so that a click never waits for them.

import { ask } from "./api.js";
import { asMap } from "./configuration.js";
import { fromText } from "./money.js";

/** One figure, kept up with the latest configuration. At most one request is under way. */
class Figure {
  /** `value` is null if there is none to be had. It is of an earlier step while `isStale`. */
  value = null;
  isStale = false;

  constructor(fetch, onChange) {
    Object.assign(this, { fetch, onChange });
  }

  async follow(configuration) {
    this.wanted = configuration;
    if (this.isStale) return;
    this.isStale = true;
    for (let asked; asked !== this.wanted; ) {
      asked = this.wanted;
      const value = await this.fetch(asked).catch(() => null);
      if (asked === this.wanted) this.value = value;
    }
    this.isStale = false;
    this.onChange();
  }
}

export class Figures {
  /** Each model that was too hard to count, with the budget under which it was. It is not tried at every click. */
  #hopeless = new WeakMap();

  constructor(onChange) {
    this.count = new Figure((configuration) => this.#count(configuration), onChange);
    this.prices = new Figure(fetchPrices, onChange);
  }

  follow(configuration) {
    this.prices.follow(configuration);
    this.count.follow(configuration);
  }

  async #count({ model, decisions, budget }) {
    if ([null, budget].includes(this.#hopeless.get(model))) return null;
    try {
      return (await ask("counts", { decisions, variables: [] })).count;
    } catch (error) {
      if (error.refusal?.error === "undecided") this.#hopeless.set(model, budget);
      throw error;
    }
  }
}

async function fetchPrices(configuration) {
  const { model, decisions } = configuration;
  if (!model.hasPrices) return null;
  return new Prices(configuration, await ask("prices", { decisions, alternatives: true, over_budget: true }));
}

class Prices {
  #values;

  constructor(configuration, { cheapest, dearest, is_exact, parts, values }) {
    Object.assign(this, { configuration, parts, isExact: is_exact });
    Object.assign(this, { cheapest: fromText(cheapest), dearest: fromText(dearest) });
    this.#values = asMap(values);
  }

  /** What each value adds to the cheapest product. Empty if they all cost the same, or if that is not known. */
  additions(variable) {
    const known = this.isExact ? (this.#values.get(variable) ?? []).filter((each) => each.is_exact) : [];
    const added = known.map(({ value, cheapest }) => [value, fromText(cheapest) - this.cheapest]);
    return new Map(added.some(([, amount]) => amount !== 0n) ? added : []);
  }
}

export const signed = (model, amount) => `${amount < 0n ? "" : "+"}${model.money(amount)}`;
