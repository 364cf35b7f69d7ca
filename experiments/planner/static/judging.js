// Judging the scenario on later orders.
import { $, element, number } from "/shared/dom.js";
import { post, upload } from "./requests.js";
import { act, isStillShown, onPlan, onProject, onSubmit, recover, revision } from "./session.js";

onProject((project) => {
  const own = project.latest_orders
    ? `the latest ${number(project.latest_orders)} orders`
    : "all orders, which are too few to set any aside";
  const first = project.has_later_orders ? "any orders after the last day that was loaded, or else " : "";
  $("judge-hint").textContent = `Without a file, it takes ${first}${own}.`;
  $("judge-form").hidden = !project.understood.orders;
  $("judge-form").reset();
  showFiles();
});
onPlan(() => $("verdict").replaceChildren());

function showFiles() {
  $("no-later-orders").hidden = !$("later-orders").files.length;
  $("verdict").replaceChildren();
}

$("later-orders").addEventListener("change", showFiles);
$("no-later-orders").addEventListener("click", () => {
  $("judge-form").reset();
  showFiles();
});

onSubmit("judge-form", async () => {
  $("judge").disabled = true;
  await act(() => {}); // after any edit that is on its way
  const asked = revision();
  $("verdict").replaceChildren("Judging…");
  try {
    const orders = (await upload($("later-orders").files)).map(({ ticket }) => ticket);
    const { headline, notes } = await post("judge", { ...asked, orders });
    const lines = notes.map((note) => element("p", { className: "hint" }, note));
    if (isStillShown(asked)) $("verdict").replaceChildren(element("strong", {}, headline), ...lines);
  } catch (error) {
    if (error.stale) await act(() => recover(error));
    $("verdict").replaceChildren(element("span", { className: "bad" }, error.message));
  }
  $("judge").disabled = false;
});
