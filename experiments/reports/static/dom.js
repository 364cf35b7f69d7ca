// Making elements, and writing numbers.
export const $ = (id) => document.getElementById(id);

// Strings become text nodes, so users' text is never read as markup.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A button that looks like a link.
export function link(text, onclick) {
  return element("button", { type: "button", className: "link", onclick }, text);
}

// Leaves an element alone if it has that text, so that a screen reader does not say it again.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function number(value, digits = 0, signDisplay = "negative") {
  return value.toLocaleString("en", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay,
  });
}

export function counted(count, noun, plural = `${noun}s`) {
  return `${number(count)} ${count === 1 ? noun : plural}`;
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
