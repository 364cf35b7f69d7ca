// The planner's page. Each module below looks after one part of it, and they hear news in this order.
import { $ } from "/shared/dom.js";
import "./figures.js";
import "./board.js";
import "./comparing.js";
import "./scenarios.js";
import "./searching.js";
import "./judging.js";
import "./following.js";
import "./downloads.js";
import "./understood.js";
import "./data-sets.js";
import "./loading.js";
import { get } from "./requests.js";
import { act, change, openProject, say, session } from "./session.js";

for (const action of ["undo", "redo"]) $(action).addEventListener("click", () => change("edit", { action }));

// In a field that has text, these keys belong to that. In a dialog, they must not reach the floor behind it.
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key)) return;
  const isInText = event.target.matches("input:not([type=checkbox]), textarea") && event.target.value !== "";
  if (isInText || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  change("edit", { action: key === "y" || event.shiftKey ? "redo" : "undo" });
});

act(async () => {
  await openProject(await get("project"));
  say(session.project.notice, true);
  for (const part of document.querySelectorAll("header, aside")) part.inert = false;
});
