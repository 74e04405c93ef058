// Calls to the gateway. A key is kept for this tab only, and is sent only as a header.

const KEY = "stoker-key";

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const rememberKey = (key) => sessionStorage.setItem(KEY, key);
export const hasKey = () => sessionStorage.getItem(KEY) !== null;

/** GETs a path, or POSTs the body to it. Paths are relative, so a proxy may add a prefix. */
export async function call(path, { body, key = sessionStorage.getItem(KEY) } = {}) {
  if (key && !/^[ -~]+$/.test(key)) throw new Refusal(401, "A key has only ASCII letters, digits and signs.");
  const response = await fetch(`dashboard/api/${path}`, {
    method: body ? "POST" : "GET",
    headers: { ...(key && { Authorization: `Bearer ${key}` }), ...(body && { "Content-Type": "application/json" }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(body ? 120_000 : 10_000),
  });
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(response.status, answer.error?.message ?? `The gateway answered ${response.status}.`);
}
