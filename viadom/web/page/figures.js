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

/** In milliseconds. Prices that come within this time come from a compiled form, and not from a search. */
const QUICK = 300;
/** With more open variables than this, even a count that fails takes the service seconds, and slows every click. */
const VAST = 20_000;

/** Of one model. What was too hard for the service is not asked again at every click. */
export class Figures {
  /** The last configuration that could not be counted. */
  #uncounted = null;
  /** Whether a vast model is counted too. */
  #isCountWanted = false;
  /** How often time ran out on the prices of the values. */
  #overruns = 0;
  #werePricesQuick = false;

  constructor(onChange) {
    this.count = new Figure((configuration) => this.#count(configuration), onChange);
    this.prices = new Figure((configuration) => this.#prices(configuration), onChange);
  }

  follow(configuration) {
    this.prices.follow(configuration);
    this.count.follow(configuration);
  }

  /** Whether the count waits to be asked for. */
  isCountOnRequest(configuration) {
    return configuration.openCount > VAST && !this.#isCountWanted;
  }

  /** Tells whether there is a count. If so, it follows each step from now on. */
  async requestCount(configuration) {
    this.#isCountWanted = true;
    this.#uncounted = null;
    await this.count.follow(configuration);
    this.#isCountWanted = this.count.value !== null;
    return this.#isCountWanted;
  }

  async #count(configuration) {
    if (this.isCountOnRequest(configuration)) return null;
    const { decisions, budget, openCount } = configuration;
    const last = this.#uncounted;
    if (last && [null, budget].includes(last.budget) && openCount > last.openCount / 2) return null;
    try {
      return (await ask("counts", { decisions, variables: [] })).count;
    } catch (error) {
      if (error.refusal?.error === "undecided") this.#uncounted = configuration;
      throw error;
    }
  }

  async #prices({ model, decisions }) {
    if (!model.hasPrices) return null;
    // The first overrun may only have been the compilation.
    const areValuesInReach = this.#overruns === 0 || (this.#overruns === 1 && this.#werePricesQuick);
    // The prices of all the values of a vast model are megabytes at each click.
    const wantsValues = areValuesInReach && model.domains.size <= VAST;
    const scope = wantsValues ? { alternatives: true, over_budget: true } : { variables: [] };
    const started = performance.now();
    const answer = await ask("prices", { decisions, ...scope });
    this.#werePricesQuick = performance.now() - started < QUICK;
    if (Object.values(answer.values).some((values) => values.some((each) => !each.is_exact))) this.#overruns++;
    return new Prices(answer);
  }
}

class Prices {
  #values;

  constructor({ cheapest, dearest, is_exact, parts, values }) {
    Object.assign(this, { parts, isExact: is_exact, cheapest: fromText(cheapest), dearest: fromText(dearest) });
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
