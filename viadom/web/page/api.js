import { parse, stringify } from "./json.js";

/** Asks the service. The address is relative, so that it can be mounted under any prefix. */
export async function ask(route, question) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: stringify(question) };
  const response = await fetch(`api/v1/${route}`, question === undefined ? {} : post).catch(() => {
    throw new Error("The service cannot be reached. Your choices are safe in this page's address: try again.");
  });
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  const answer = isJson ? parse(await response.text()) : {};
  if (response.ok && isJson) return answer;
  const message = answer.message ?? `The service answered with status ${response.status}.`;
  throw Object.assign(new Error(message), { refusal: answer });
}
