// Starting a search, and following it from any scenario.
import { $, number, setText } from "/shared/dom.js";
import { post } from "./requests.js";
import { act, change, onProject, onSubmit, onView, place, refresh, session } from "./session.js";

let isStarting = false;

onProject((project) => {
  $("strategy").replaceChildren(...project.strategies.map((name) => new Option(name)));
  $("max-moves").value = project.max_moves ?? "";
  $("moves-from").value = project.max_moves === null ? "scenario" : "today";
  $("hold-back").checked = false;
  $("hold-back").parentElement.hidden = !project.can_hold_back;
});

onView(({ search, job, knows_latest: knowsLatest }) => {
  $("optimise").disabled = search !== null;
  $("running").hidden = search === null;
  $("progress").value = search?.progress?.fraction ?? 0;
  $("hold-back").disabled = knowsLatest;
  $("hold-back").checked &&= !knowsLatest;
  const keep = `Keep the latest ${number(session.project.latest_orders)} orders from the search, to judge on`;
  setText($("hold-back-words"), knowsLatest ? `${keep} (restart from today first)` : keep);
  setText($("job"), search ? `Searching ${search.name}: ${doing(search.progress)}` : (job?.message ?? ""));
});

// A search reports its cost on all past orders, which says little while it lowers another measure.
function doing(progress) {
  if (!progress) return "starting. A first search also compiles.";
  const cost = session.project.measure.looks_ahead ? "" : `, cost ${number(progress.cost, 2)}`;
  return `${number(progress.seconds)} s${cost}`;
}

onSubmit("optimise-form", async () => {
  if (isStarting || session.view.search) return;
  const limit = $("max-moves").value;
  isStarting = true;
  await change("optimise", {
    strategy: $("strategy").value,
    seconds: Number($("seconds").value),
    max_moves: limit === "" ? null : Number(limit),
    moves_from: $("moves-from").value,
    hold_back: $("hold-back").checked,
  });
  isStarting = false;
});

$("stop").addEventListener("click", () => {
  const { search } = session.view;
  if (search) act(() => post("stop", place(search.key)));
  refresh();
});
