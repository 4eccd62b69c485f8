// Calls to pvsim serve. Addresses are relative, and so carry the token of the page's own.

const MOST_KEPT_ALIVE = 15000; // characters, within the 64 kB that a browser sends for a tab that has closed

export class Refusal extends Error {
  constructor(faults, status) {
    super(faults.map((fault) => fault.message).join("; "));
    Object.assign(this, { faults, status });
  }
}

async function ask(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    const fix = "start it again and open the address that it prints; earlier edits are kept";
    throw new Refusal([{ message: "pvsim serve does not answer", fix }], 0);
  }
  if (response.headers.get("Content-Type") !== "application/json") {
    throw new Refusal([{ message: (await response.text()).trim(), fix: "" }], response.status);
  }
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.faults, response.status);
  return answer;
}

export const get = (call, query = {}) => ask(`api/${call}?${new URLSearchParams(query)}`);

export function post(call, content) {
  const body = JSON.stringify(content);
  const headers = { "Content-Type": "application/json" };
  return ask(`api/${call}`, { method: "POST", headers, body, keepalive: body.length < MOST_KEPT_ALIVE });
}

export const upload = (plant, file) =>
  ask(`upload?${new URLSearchParams({ plant, name: file.name })}`, { method: "POST", body: file });
