// The side panel of the report and the book. What it shows is in the address after `#`, so it can be linked to, and Back retraces the way.

const panel = byId("panel");
const showInPanel = panelShower(panel, () => (history.state?.inside ? history.back() : dismiss()), dismiss);
const views = new Map(); // the first word of an address, and the function that gives the panel's content
const actions = new Map(); // likewise, for addresses that lead to the page itself

function stored(route) {
  return [...document.querySelectorAll(".page [data-route], [hidden] > [data-route]")]
    .find((section) => section.dataset.route === route)
    ?.cloneNode(true);
}

function currentRoute() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

function follow() {
  const route = currentRoute();
  const [kind, ...rest] = route.split("/");
  const content = views.get(kind)?.(...rest) ?? stored(route);
  if (!content) {
    panel.close();
    actions.get(kind)?.(...rest);
    return;
  }
  showInPanel(content);
}

function dismiss() {
  panel.close();
  history.pushState(null, "", location.href.split("#")[0]);
}

// A browser's own jump to an address with no element would lose the link's focus, which closing gives back.
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (byId(decodeURIComponent(link.hash.slice(1)))) return panel.close();
  event.preventDefault();
  history.pushState({ inside: true }, "", link.hash);
  follow();
});
addEventListener("popstate", follow);
addEventListener("DOMContentLoaded", follow);
