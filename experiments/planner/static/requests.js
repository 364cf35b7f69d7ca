// Asking the planner's server. A refusal is thrown as an error with its words.
const MOST_UPLOAD_BYTES = 200e6;

async function request(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The planner does not answer. Start slotopt serve again: your edits are saved.");
  });
  if (response.ok) return response;
  const answer = await response
    .json()
    .catch(() => ({ error: `The planner failed (${response.status}). Its terminal says why.` }));
  throw Object.assign(new Error(answer.error), { stale: response.status === 409 });
}

async function send(path, type, body) {
  return (await request(`/api/${path}`, { method: "POST", headers: { "Content-Type": type }, body })).json();
}

export async function get(path, query = {}) {
  return (await request(`/api/${path}?${new URLSearchParams(query)}`)).json();
}

export function post(path, values) {
  return send(path, "application/json", JSON.stringify(values));
}

// Returns the name and the ticket of each file, in the order of their names.
export async function upload(files) {
  const sorted = [...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  if (sorted.some((file) => file.size > MOST_UPLOAD_BYTES)) {
    throw new Error("The page takes up to 200 MB. Gzip the file, or name it to slotopt serve.");
  }
  const given = [];
  for (const file of sorted) {
    const { ticket } = await send(
      `upload?${new URLSearchParams({ name: file.name })}`,
      "application/octet-stream",
      file,
    );
    given.push({ name: file.name, ticket });
  }
  return given;
}

// Returns one of a scenario's files, under the name that the server gives it.
export async function fetchFile(file, query) {
  const response = await request(`/download/${file}?${new URLSearchParams(query)}`);
  const [, name] = response.headers.get("Content-Disposition").split("filename*=UTF-8''");
  return new File([await response.blob()], decodeURIComponent(name), { type: "application/octet-stream" });
}
