// Ways to have what is ruled out. A plan has the new `decisions`, those `givenUp`, and perhaps a `raised` budget.

import { ask } from "./api.js";
import { Configuration, assignment, budget, isBudget, without } from "./configuration.js";
import { fromText } from "./money.js";
import { abridged } from "./words.js";

const PLANS = 4;
const NAMED = 8;
/** In seconds. The dialog does without a price that takes longer. */
const PATIENCE = 2;

/** The smallest first. A budget that is in the way is not lifted, but raised just far enough. */
export async function plansForValue({ decisions, variable, value }) {
  const { repairs } = await ask("repairs", { decisions, variable, value, limit: PLANS });
  const plans = [];
  for (const givenUp of repairs) {
    const plan = { givenUp, decisions: [...without(decisions, givenUp), assignment(variable, value)] };
    if (givenUp.some(isBudget)) {
      const kept = without(decisions, givenUp.filter((each) => !isBudget(each)));
      const question = { decisions: kept, variables: [variable], over_budget: true, timeout: PATIENCE };
      const [prices] = Object.values((await ask("prices", question)).values);
      const price = prices.find((each) => each.value === value);
      if (price?.is_exact) plan.decisions.push((plan.raised = budget(price.cheapest)));
    }
    plans.push(plan);
  }
  return plans;
}

/** Null if no product at all is that cheap. */
export async function planForBudget(decisions, wanted) {
  try {
    const forced = await ask("force", { decisions, decision: wanted });
    return { decisions: forced.decisions, givenUp: forced.dropped.map((each) => each.decision) };
  } catch (error) {
    if (error.refusal?.error === "impossible") return null;
    throw error;
  }
}

/** In words: the budget if it moves, the choices that go, what else is settled otherwise, and the price. */
export async function changes(now, { decisions, givenUp }) {
  const { model } = now;
  const then = new Configuration(model, await ask("domains", { decisions }));
  const settled = (configuration, variable) =>
    configuration.standing(variable) === "open" ? null : model.label(variable, configuration.value(variable));
  const lost = new Map(givenUp.filter((each) => !isBudget(each)).map((each) => [each.variable, model.verdict(each)]));
  const moved = model.variables.filter((each) => settled(now, each) !== settled(then, each) && !then.chosen.has(each));
  const lines = abridged([...new Set([...lost.keys(), ...moved])], NAMED, (variable) => {
    const [from, to] = [lost.get(variable) ?? settled(now, variable), settled(then, variable)];
    const title = model.title(variable);
    if (from === null) return `${title} is set to “${to}”`;
    if (to === null) return `${title} is no longer “${from}”, and is open again`;
    return `${title} changes from “${from}” to “${to}”`;
  });
  if (givenUp.some(isBudget)) {
    const outcome = then.budget === null ? "is lifted" : `rises to ${model.money(then.budget)}`;
    lines.unshift(`The budget of ${model.money(now.budget)} ${outcome}`);
  } else if (model.hasPrices) {
    const prices = await ask("prices", { decisions, variables: [], timeout: PATIENCE }).catch(() => null);
    if (prices?.is_exact) lines.push(`The price starts at ${model.money(fromText(prices.cheapest))}`);
  }
  return lines;
}
