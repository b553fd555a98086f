import { parse, stringify } from "./json.js";
import { released } from "./pointer.js";

/** In milliseconds, before each new attempt while the service is busy. */
const PAUSES = [500, 1500];

/** A request that came to nothing. `refusal` is the service's own answer, if it gave one. */
export class Failure extends Error {
  constructor(message, status = null, refusal = {}) {
    super(message);
    this.status = status;
    this.refusal = refusal;
    /** Whether the same request may well succeed later. */
    this.isTemporary = status === null || status >= 500 || status === 408 || status === 429;
  }
}

export const isRefusal = (error, word) => error.refusal?.error === word;

/** Asks the service. The address is relative, so that it can be mounted under any prefix. */
export async function ask(route, question) {
  for (const pause of PAUSES) {
    try {
      return await attempt(route, question);
    } catch (error) {
      if (error.status !== 503) throw error;
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }
  return attempt(route, question);
}

async function attempt(route, question) {
  const { response, answer } = await exchange(route, question).finally(released);
  if (response.ok && answer) return answer;
  if (response.status === 503) throw new Failure("The service is busy.", 503);
  // The page offers only names that it had from the service, so the model has changed since.
  if (answer?.error === "unknown-name") throw new Failure("That is no longer offered.", response.status, answer);
  const message = answer?.words ?? answer?.message ?? `The service answered with status ${response.status}.`;
  throw new Failure(message, response.ok ? null : response.status, answer);
}

async function exchange(route, question) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: stringify(question) };
  try {
    const response = await fetch(`api/v1/${route}`, question === undefined ? {} : post);
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    return { response, answer: isJson ? parse(await response.text()) : undefined };
  } catch {
    throw new Failure("The service cannot be reached.");
  }
}

/** The service sends evenly spaced integers as one run. */
export function expanded(values) {
  if (!values.some(isRun)) return values;
  return values.flatMap((each) => (isRun(each) ? membersOf(each) : [each]));
}

const isRun = (member) => typeof member === "object";

function membersOf({ from, to, step }) {
  const length = Number((BigInt(to) - BigInt(from)) / BigInt(step)) + 1;
  const isSmall = [from, to].every((end) => Math.abs(Number(end)) < 2 ** 52);
  if (isSmall) return Array.from({ length }, (_, place) => from + place * step);
  return Array.from({ length }, (_, place) => parse(String(BigInt(from) + BigInt(place) * BigInt(step))));
}
