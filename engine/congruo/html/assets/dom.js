// The scripts of a page are joined into one module. Text reaches the page only through `make`, and so stays text.

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en-GB");
const words = (name) => name.replaceAll("_", " ");
const address = (...parts) => "#" + parts.join("/").split("/").map(encodeURIComponent).join("/");

addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details.printed:not([open])")];
  closed.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => closed.forEach((details) => (details.open = false)), { once: true });
});
