// The open data and the scenario on the screen. Each part of the page listens for them to change.
import { $, setText } from "/shared/dom.js";
import { get, post } from "./requests.js";

// In milliseconds: how soon to ask again while a search runs, and while a file cannot be written.
const WHILE_SEARCHING = 300;
const WHILE_WAITING = 2000;

export const session = { project: null, view: null };
const listeners = { project: [], view: [], plan: [] };
let queue = Promise.resolve();
let polling;
let surprises = 0; // counts the plans that were shown for any other reason than a change from this page
let isCutOff = false;

// Other data was opened.
export const onProject = (listener) => listeners.project.push(listener);
// Another scenario or another revision is shown. The listener also gets the view before, or null.
export const onPlan = (listener) => listeners.plan.push(listener);
// Any news from the server.
export const onView = (listener) => listeners.view.push(listener);

export function place(scenario = session.view.key) {
  return { project: session.project.id, scenario };
}

// The very plan that is on the screen.
export function revision() {
  return { ...place(), revision: session.view.revision };
}

// What the figures count from, in words.
export const baseline = () => (session.project.has_today ? "today" : "the ranking");

export function isStillShown({ project, scenario, revision: number }) {
  return project === session.project.id && scenario === session.view?.key && number === session.view.revision;
}

export function say(text, bad = false) {
  setText($("message"), text);
  $("message").className = bad ? "bad" : "";
}

// Requests go one at a time, so that each carries the revision that the one before it made.
export function act(work) {
  queue = queue.then(work).catch(recover);
  return queue;
}

export async function recover(error) {
  try {
    if (error.stale) await openProject(await get("project"));
    say(error.message, true);
  } catch (further) {
    say(further.message, true);
  }
}

// Posts to the plan that is on the screen now. Only this page's own changes may come in between.
export function change(path, values = {}, afterwards = () => {}) {
  const [meant, seen] = [session.view.key, surprises];
  return act(async () => {
    if (meant !== session.view.key || seen !== surprises) {
      return say("The page changed before your last action had its turn, so that was not carried out.", true);
    }
    const needsRevision = ["edit", "optimise", "delete"].includes(path);
    const view = await post(path, { ...(needsRevision ? revision() : place()), ...values });
    show(view, true);
    say(view.said);
    afterwards(view);
  });
}

export function openScenario(key) {
  return act(async () => show(await post("show", place(key))));
}

// Shows the scenario `key`. By default that is the one in the address, unless other data has been opened.
export async function openProject(project, key) {
  const isOtherData = session.project !== null && session.project.id !== project.id;
  const wanted = key ?? (isOtherData ? project.first : location.hash.slice(1));
  const at = (scenario) => ({ project: project.id, scenario });
  let view = await get("scenario", at(project.first));
  if (wanted !== view.key && view.scenarios.some((each) => each.key === wanted))
    view = await post("show", at(wanted));
  if (project.id !== session.project?.id || project.name !== session.project.name) {
    Object.assign(session, { project, view: null });
    for (const listener of listeners.project) listener(project);
  }
  show(view);
}

function show(view, isOwnChange = false) {
  const before = session.view;
  session.view = view;
  history.replaceState(null, "", `#${view.key}`);
  const isNewPlan = before?.key !== view.key || before.revision !== view.revision;
  if (isNewPlan && !isOwnChange) surprises += 1;
  // What was said is about the page as it was.
  if (isNewPlan || isCutOff || before.search?.key !== view.search?.key) say("");
  if (before?.search && !view.search && before.search.key !== view.key)
    say(`The search of ${before.search.name} has ended.`);
  isCutOff = false;
  if (isNewPlan) for (const listener of listeners.plan) listener(view, before);
  for (const listener of listeners.view) listener(view);
  clearTimeout(polling);
  if (view.search || view.notice)
    polling = setTimeout(refresh, view.search ? WHILE_SEARCHING : WHILE_WAITING);
}

export function refresh() {
  return act(async () => {
    try {
      show(await get("scenario", place()));
    } catch (error) {
      isCutOff = true;
      polling = setTimeout(refresh, WHILE_WAITING);
      throw error;
    }
  });
}

// The second click of a double one would take back what the first did, or act on what is shown next.
export function onOneClick(id, work) {
  $(id).addEventListener("click", (event) => (event.detail < 2 ? work() : event.preventDefault()));
}

export function onSubmit(id, work) {
  $(id).addEventListener("submit", (event) => {
    event.preventDefault();
    work();
  });
}
