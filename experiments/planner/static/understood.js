// What was understood of the files, and which SKUs get no pick face.
import { $, counted, element, number } from "/shared/dom.js";
import { onProject } from "./session.js";

const SKUS_LISTED = 500;
const listed = (lines) => lines.map((line) => element("li", {}, line));

function fileLine({ file, rows, form, profile, columns, left_out: leftOut }) {
  return [
    `${file}: ${number(rows)} rows of ${form}`,
    ...(profile ? [`profile: ${profile}`] : []),
    ...Object.entries(columns).map(([role, header]) => `${role} = ${header}`),
    ...Object.entries(leftOut).map(([reason, count]) => `left out ${number(count)}: ${reason}`),
  ].join("; ");
}

function offFloorLine({ sku, description, picks, slots }, names) {
  const demand = picks === null ? "discontinued" : counted(Math.round(picks), "pick");
  const leaves = slots.length ? `, leaves ${slots.map((slot) => names[slot]).join(", ")}` : "";
  return `${sku}${description && ` (${description})`}: ${demand}${leaves}`;
}

onProject(({ understood, assumptions, off_floor: offFloor, floor }) => {
  const counts = ["orders", "lines", "items", "slots", "aisles"].filter((name) => understood[name]);
  const lines = [counts.map((name) => `${number(understood[name])} ${name}`).join(", ")];
  if (understood.first_date) lines.push(`From ${understood.first_date} to ${understood.last_date}`);
  $("understood").replaceChildren(
    ...listed([...lines, ...understood.files.map(fileLine), ...understood.warnings, ...assumptions]),
  );
  $("doubts").hidden = !understood.doubts.length;

  const skus = offFloor.slice(0, SKUS_LISTED).map((each) => offFloorLine(each, floor.names));
  if (offFloor.length > SKUS_LISTED)
    skus.push(`and ${number(offFloor.length - SKUS_LISTED)} more, which Find knows`);
  $("off-floor").hidden = $("left-out").hidden = !offFloor.length;
  $("left-out").textContent = `${counted(offFloor.length, "SKU")} with no pick face`;
  $("off-floor").firstElementChild.textContent = `${$("left-out").textContent}, the busiest first`;
  $("off-floor").lastElementChild.replaceChildren(...listed(skus));
});

function unfold(details) {
  details.open = true;
  details.scrollIntoView();
}

$("left-out").addEventListener("click", () => unfold($("off-floor")));
$("doubts").addEventListener("click", () => unfold($("understood").parentElement));
