// Ways to have what is ruled out. A plan has the new `decisions`, those `givenUp`, and perhaps a `raised` budget.

import { isRefusal } from "./api.js";
import { assignment, budget, configure, isBudget, without } from "./configuration.js";
import { fromText } from "./money.js";
import { abridged } from "./words.js";

const PLANS = 4;
const NAMED = 8;
/** In seconds. The dialog does without a price that takes longer. */
const PATIENCE = 2;

/** The smallest first. A budget that is in the way is not lifted, but raised just far enough. */
export async function plansForValue(model, { decisions, variable, value }) {
  const { repairs } = await model.ask("repairs", { decisions, variable, value, limit: PLANS });
  const plans = [];
  for (const givenUp of repairs) {
    const plan = { givenUp, decisions: [...without(decisions, givenUp), assignment(variable, value)] };
    if (givenUp.some(isBudget)) {
      const kept = without(decisions, givenUp.filter((each) => !isBudget(each)));
      const question = { decisions: kept, variables: [variable], over_budget: true, timeout: PATIENCE };
      const [prices] = Object.values((await model.ask("prices", question)).values);
      const price = prices.find((each) => each.value === value);
      if (price?.is_exact) plan.decisions.push((plan.raised = budget(price.cheapest)));
    }
    plans.push(plan);
  }
  return plans;
}

/** Null if no product at all is that cheap. */
export async function planForBudget({ model, decisions }, wanted) {
  try {
    const forced = await model.ask("force", { decisions, decision: wanted });
    return { decisions: forced.decisions, givenUp: forced.dropped.map((each) => each.decision) };
  } catch (error) {
    if (isRefusal(error, "impossible")) return null;
    throw error;
  }
}

/** In words, how the page would differ: the budget if it moves, the choices that go, the other values, and the price. */
export async function changes(now, { decisions, givenUp }) {
  const { model } = now;
  const then = await configure(model, { decisions, complete: now.complete });
  const lines = changedValues(now, then, givenUp);
  if (!givenUp.some(isBudget)) return [...lines, ...(await priceLines(then))];
  const outcome = then.budget === null ? "is lifted" : `rises to ${model.money(then.budget)}`;
  return [`The budget of ${model.money(now.budget)} ${outcome}`, ...lines];
}

function changedValues(now, then, givenUp) {
  const { model } = now;
  const shown = (configuration, variable) => {
    const value = configuration.value(variable);
    return value === undefined ? null : model.label(variable, value);
  };
  const lost = new Map(givenUp.filter((each) => !isBudget(each)).map((each) => [each.variable, model.verdict(each)]));
  const moved = model.variables.filter((each) => shown(now, each) !== shown(then, each) && !then.chosen.has(each));
  return abridged([...new Set([...lost.keys(), ...moved])], NAMED, (variable) => {
    const from = lost.get(variable) ?? shown(now, variable);
    const to = shown(then, variable);
    const title = model.title(variable);
    if (from === null) return `${title} is set to “${to}”`;
    if (to === null) return `${title} is no longer “${from}”, and is open again`;
    return `${title} changes from “${from}” to “${to}”`;
  });
}

async function priceLines({ model, decisions, price }) {
  if (!model.hasPrices) return [];
  if (price !== null) return [`The price becomes ${model.money(price)}`];
  try {
    const { cheapest, is_exact } = await model.ask("prices", { decisions, variables: [], timeout: PATIENCE });
    return is_exact ? [`The price starts at ${model.money(fromText(cheapest))}`] : [];
  } catch (error) {
    if (isRefusal(error, "time-limit")) return [];
    throw error;
  }
}
