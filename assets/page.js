// The header's menus, the toast and the clipboard.
window.dash_clientside ??= {};

dash_clientside.page = (() => {
  const TOAST_MS = 6000;
  const GUIDE = ["lesson", "step", "answer", "tried", "goal", "free", "task", "given"];
  const WHERE_TO_SHOW = [...GUIDE, "zoom", "view", "panel", "pin", "overlay", "enlarge"];
  let toastTimer = null;

  const route = (path) => document.body.dataset.prefix + path;
  const toast = (words) => dash_clientside.set_props("toast", { children: words });

  /** Return a component as it is now, or null if this page has none of that id. */
  function find(id) {
    try {
      return dash_component_api.getLayout(id);
    } catch {
      return null;
    }
  }

  function fadeToast(words) {
    clearTimeout(toastTimer);
    if (words) toastTimer = setTimeout(toast, TOAST_MS, null);
  }

  /** Have the links to the pages carry the settings. */
  function linkMenu(query) {
    const { address, callback_context } = dash_clientside;
    const settings = address.changed(query, Object.fromEntries(WHERE_TO_SHOW.map((name) => [name, ""])));
    return callback_context.outputs_list.map(({ id }) => id.name + address.search(settings));
  }

  function markMenu(path) {
    // A dcc.Link has no prop for this.
    for (const link of document.querySelectorAll("#header nav a")) link.ariaCurrent = link.pathname === path ? "page" : null;
    return path.slice(route("").length);
  }

  async function copy(text, done) {
    try {
      await navigator.clipboard.writeText(text);
      toast(done);
    } catch {
      // A page that is not served over HTTPS has no clipboard.
      prompt("Copy this:", text);
    }
  }

  function copyLink() {
    dash_clientside.address.flush();
    copy(location.href, "Link copied. It holds every setting.");
  }

  function skipToPlots() {
    const onScreen = (element) => element.checkVisibility();
    [...document.querySelectorAll("main .panel button, main .reading a")].find(onScreen)?.focus();
  }

  function close({ type, key, target }) {
    if (type === "keydown" && key !== "Escape") return;
    const menu = document.querySelector(".popup[open]");
    if (!menu && key && !document.querySelector("#tip, [role=listbox]")) {
      document.querySelector(".enlarge[aria-pressed=true]")?.click();
    }
    if (!menu || (!key && menu.firstChild.contains(target))) return;
    if (menu.contains(document.activeElement)) menu.firstChild.focus();
    menu.open = false;
  }
  function mount({ target }) {
    const drawer = target.querySelector(".drawer");
    if (drawer) dash_clientside.set_props(drawer.id, { value: target.open ? "open" : "shut" });
  }
  addEventListener("toggle", mount, true);
  addEventListener("click", close);
  addEventListener("keydown", close, true);

  return { copy, copyLink, fadeToast, find, linkMenu, markMenu, route, skipToPlots, toast };
})();
