// The count and the prices. They follow each step at their own pace, so that a click never waits for them.

import { isRefusal } from "./api.js";
import { asMap } from "./configuration.js";
import { fromText } from "./money.js";

/** One figure, kept up with the latest configuration. At most one request is under way. */
class Figure {
  /** `value` is null if there is none to be had. It is of an earlier step while `isStale`. */
  value = null;
  isStale = false;
  /** Why the latest configuration has no value, if a request failed. */
  error = null;
  #work = null;

  constructor(fetch, onChange) {
    Object.assign(this, { fetch, onChange });
  }

  follow(configuration) {
    this.wanted = configuration;
    if (!this.isStale) this.#work = this.#catchUp();
    return this.#work;
  }

  /** Tells whether there is no more to wait for. A request that failed before is made again. */
  async isIn() {
    await (this.error ? this.follow(this.wanted) : this.#work);
    return !this.error || isRefusal(this.error, "time-limit");
  }

  async #catchUp() {
    this.isStale = true;
    let outcome;
    for (let asked; asked !== this.wanted; ) {
      asked = this.wanted;
      [outcome] = await Promise.allSettled([this.fetch(asked)]);
    }
    this.value = outcome.value ?? null;
    this.error = outcome.reason ?? null;
    this.isStale = false;
    this.onChange(this);
  }
}

/** In milliseconds. Prices that come within this time come from a compiled form, and not from a search. */
const QUICK = 300;
/** With more open variables than this, even a count that fails takes the service seconds, and slows every click. */
const VAST = 20_000;
/** A longer range gets no price for each of its values, which would be most of every answer. */
const LONGEST_PRICED = 400;
/** In seconds, for the totals of a model that has once been too large for them. The rest go without a price. */
const PATIENCE = 2;

/** Of one model. What was too hard for the service is not asked again at every click. */
export class Figures {
  /** The last configuration that could not be counted. */
  #uncounted = null;
  /** Whether a vast model is counted too. */
  #isCountWanted = false;
  /** How often time ran out on the prices of the values. */
  #overruns = 0;
  #werePricesQuick = false;
  #totalsTimeout = null;

  /** `onChange` is given the figure that has its answer, or its error. */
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
    const { model, decisions, budget, openCount } = configuration;
    const last = this.#uncounted;
    if (last && [null, budget].includes(last.budget) && openCount > last.openCount / 2) return null;
    try {
      return (await model.ask("counts", { decisions, variables: [] })).count;
    } catch (error) {
      // That is an answer: the model is too wide to count.
      if (!isRefusal(error, "undecided")) throw error;
      this.#uncounted = configuration;
      return null;
    }
  }

  async #prices(configuration) {
    const { model, decisions, complete } = configuration;
    if (!model.hasPrices) return null;
    // The first overrun may only have been the compilation.
    const areValuesInReach = this.#overruns === 0 || (this.#overruns === 1 && this.#werePricesQuick);
    // The prices of all the values of a vast model are megabytes at each click.
    const wantsValues = areValuesInReach && model.domains.size <= VAST;
    const scope = wantsValues ? scopeOfValues(model) : { variables: [] };
    const started = performance.now();
    const answer = await model.ask("prices", { decisions, ...scope });
    this.#werePricesQuick = performance.now() - started < QUICK;
    if (Object.values(answer.values).some((values) => values.some((each) => !each.is_exact))) this.#overruns++;
    // Completed with the cheapest, each total is the lowest price, which is known already.
    if (complete !== "defaults" || !wantsValues) return new Prices(configuration, answer);
    const totals = await model.ask("totals", { decisions, complete, timeout: this.#totalsTimeout });
    if (!totals.is_complete) this.#totalsTimeout = PATIENCE;
    return new Prices(configuration, answer, totals.values);
  }
}

/** Without `variables`, the service prices them all. */
function scopeOfValues(model) {
  const names = [...model.domains.keys()];
  const priced = names.filter((name) => model.domains.get(name).length <= LONGEST_PRICED || !model.isRange(name));
  return { variables: priced.length < names.length ? priced : undefined, alternatives: true, over_budget: true };
}

class Prices {
  #configuration;
  #lowest;
  #totals;

  constructor(configuration, { cheapest, dearest, is_exact, parts, values }, totals = {}) {
    Object.assign(this, { parts, isExact: is_exact, cheapest: fromText(cheapest), dearest: fromText(dearest) });
    /** The price in large letters. */
    this.shown = configuration.price ?? this.cheapest;
    this.#configuration = configuration;
    this.#lowest = asMap(values);
    this.#totals = asMap(totals);
  }

  /** What a click on each value adds to the price shown. Empty if none adds anything, or if that is not known. */
  additions(variable) {
    const added = this.#afterClicks(variable).map(([value, price]) => [value, fromText(price) - this.shown]);
    return new Map(added.some(([, amount]) => amount !== 0n) ? added : []);
  }

  #afterClicks(variable) {
    const known = this.isExact ? (this.#lowest.get(variable) ?? []).filter((each) => each.is_exact) : [];
    const lowest = known.map(({ value, cheapest }) => [value, cheapest]);
    if (this.#configuration.complete !== "defaults") return lowest;
    // A value that is over the budget raises the budget to its lowest price, and so costs just that.
    const stateOf = this.#configuration.states(variable);
    const overBudget = lowest.filter(([value]) => stateOf(value) === "out");
    return [...overBudget, ...(this.#totals.get(variable) ?? []).map(({ value, price }) => [value, price])];
  }
}

export const signed = (model, amount) => `${amount < 0n ? "" : "+"}${model.money(amount)}`;
