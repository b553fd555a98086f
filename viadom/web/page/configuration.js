import { stringify } from "./json.js";
import { fromText } from "./money.js";

// Maps, because a variable may be called "constructor".
export function asMap(object) {
  const map = new Map();
  for (const key of Object.keys(object)) map.set(key, object[key]);
  return map;
}

/** One answer of the service: the decisions, and where they leave each value. Immutable. */
export class Configuration {
  #solution;

  /** `complete` is false, true (with the defaults) or "cheapest", and `product` is then what came of it. */
  constructor(model, state, complete = false, product = undefined) {
    Object.assign(this, { model, complete, product, isExact: state.is_exact });
    // The service adds its usual budget by itself, so that one is no choice of the customer's.
    this.decisions = state.decisions.filter((each) => !isBudget(each) || each.amount !== model.usualBudget);
    const limit = state.decisions.find(isBudget);
    this.budget = limit ? fromText(limit.amount) : null;
    this.#solution = product?.solution ?? {};
    this.narrowed = asMap(state.domains);
    this.alternatives = asMap(state.alternatives);
    this.undecided = asMap(state.undecided);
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
