export const $ = (id) => document.getElementById(id);

// Strings become text nodes, so users' text is never read as markup.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const number = (value, digits = 0, signDisplay = "auto") =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay });

async function request(path, options) {
  const response = await fetch(`/api/${path}`, options).catch(() => {
    throw new Error("The planner does not answer. Start slotopt serve again: your edits are saved.");
  });
  const answer = await response.json().catch(() => ({ error: `The planner failed (${response.status}). Its terminal says why.` }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { stale: response.status === 409 });
  return answer;
}

const send = (path, type, body) => request(path, { method: "POST", headers: { "Content-Type": type }, body });
export const get = (path, query = {}) => request(`${path}?${new URLSearchParams(query)}`);
export const post = (path, values) => send(path, "application/json", JSON.stringify(values));
export const upload = (file) => send(`upload?${new URLSearchParams({ name: file.name })}`, "application/octet-stream", file);
