import { expanded } from "./api.js";
import { stringify } from "./json.js";
import { fromText } from "./money.js";

// Maps, because a variable may be called "constructor".
export function asMap(object, convert = (each) => each) {
  const map = new Map();
  for (const key of Object.keys(object)) map.set(key, convert(object[key]));
  return map;
}

/** Asks where the decisions lead. `complete` is null, "defaults" or "cheapest". */
export async function configure(model, { decisions, complete }) {
  const state = await model.ask("domains", { decisions, runs: true });
  if (complete) {
    const way = model.hasPrices ? complete : "defaults";
    const product = await model.ask(way === "cheapest" ? way : "completion", { decisions, defaults: true });
    return new Configuration(model, state, way, product);
  }
  const configuration = new Configuration(model, state);
  if (!configuration.isWhole || !model.hasPrices) return configuration;
  return new Configuration(model, state, null, await model.ask("completion", { decisions }));
}

/** One answer of the service: the decisions, and where they leave each value. Immutable. */
class Configuration {
  #solution;

  /** There is a `product` if it was completed, or if it is whole and has a price. */
  constructor(model, state, complete = null, product = undefined) {
    Object.assign(this, { model, complete, product, isExact: state.is_exact });
    // The service adds its usual budget by itself, so that one is no choice of the customer's.
    this.decisions = state.decisions.filter((each) => !isBudget(each) || each.amount !== model.usualBudget);
    const limit = state.decisions.find(isBudget);
    this.budget = limit ? fromText(limit.amount) : null;
    this.#solution = product?.solution ?? {};
    /** That of the whole product. */
    this.price = product?.price === undefined ? null : fromText(product.price);
    this.narrowed = asMap(state.domains, expanded);
    this.alternatives = asMap(state.alternatives, expanded);
    this.undecided = asMap(state.undecided, expanded);
    this.chosen = new Map(state.decisions.filter(isAssignment).map((each) => [each.variable, each.value]));
    /** The open variables, but for the unnamed. */
    this.open = model.variables.filter((variable) => this.standing(variable) === "open");
    /** How many are open, with the unnamed. */
    this.openCount = model.openCount - [...this.narrowed.values()].filter((left) => left.length === 1).length;
    /** Whether every variable has its value. */
    this.isWhole = Boolean(complete) || this.openCount === 0;
  }

  domain(variable) {
    return this.narrowed.get(variable) ?? this.model.domains.get(variable);
  }

  /** The value that is chosen, forced or filled in, if there is one. */
  value(variable) {
    const left = this.domain(variable);
    return left.length === 1 ? left[0] : this.#filledIn(variable);
  }

  #filledIn(variable) {
    return Object.hasOwn(this.#solution, variable) ? this.#solution[variable] : undefined;
  }

  /** "chosen", "forced" or "open". */
  standing(variable) {
    if (this.chosen.has(variable)) return "chosen";
    return this.domain(variable).length === 1 ? "forced" : "open";
  }

  isRuledOut({ kind, variable, value }) {
    if (kind !== "assign" || !this.model.domains.get(variable)?.includes(value)) return false;
    return this.states(variable)(value) === "out";
  }

  /** Every variable with its value. */
  asProduct() {
    return Object.fromEntries([...this.model.domains.keys()].map((name) => [name, this.value(name)]));
  }

  /** A function from each value of `variable` to its state. */
  states(variable) {
    const standing = this.standing(variable);
    const left = new Set(this.domain(variable));
    const alternatives = new Set(this.alternatives.get(variable));
    const undecided = new Set(this.undecided.get(variable));
    return (value) => {
      if (!left.has(value)) return alternatives.has(value) ? "alternative" : "out";
      if (standing !== "open") return standing;
      if (this.#filledIn(variable) === value) return "filled";
      return undecided.has(value) ? "unproved" : "possible";
    };
  }
}

const isAssignment = (decision) => decision.kind === "assign";

export const isBudget = (decision) => decision.kind === "budget";

export const assignment = (variable, value) => ({ kind: "assign", variable, value });

export const budget = (amount) => ({ kind: "budget", amount });

/** Without the decision that `wanted` would replace: the assignment of its variable, or the budget. */
export const makingRoom = (decisions, wanted) =>
  decisions.filter((each) => each.kind !== wanted.kind || each.variable !== wanted.variable);

export function without(decisions, unwanted) {
  const keys = new Set(unwanted.map((each) => stringify(each)));
  return decisions.filter((each) => !keys.has(stringify(each)));
}

/** Whether two states hold the same, in whatever order. */
export const areAlike = (one, other) =>
  one.complete === other.complete &&
  one.decisions.length === other.decisions.length &&
  without(one.decisions, other.decisions).length === 0;
