// Downloading the plan that is on the screen.
import { $, element } from "/shared/dom.js";
import { fetchFile } from "./requests.js";
import { act, onPlan, recover, revision } from "./session.js";

function tell(text, bad = false) {
  Object.assign($("download-message"), { textContent: text, className: bad ? "bad" : "hint" });
}

async function download(button) {
  button.disabled = true;
  await act(() => {}); // after any edit that is on its way
  tell("Writing…");
  try {
    const file = await fetchFile(button.dataset.file, revision());
    const href = URL.createObjectURL(file);
    element("a", { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    tell("");
  } catch (error) {
    if (error.stale) await act(() => recover(error));
    tell(`Nothing was downloaded. ${error.message}`, true);
  }
  button.disabled = false;
}

onPlan(() => tell(""));
for (const button of $("downloads").children) button.addEventListener("click", () => download(button));
