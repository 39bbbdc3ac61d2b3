// The header's menus, the toast, and the lesson's scrolling.
window.dash_clientside ??= {};

dash_clientside.page = (() => {
  const TOAST_MS = 6000;
  const WHERE_TO_SHOW = ["lesson", "step", "answer", "tried", "zoom", "view", "panel", "pin", "overlay", "enlarge"];
  let toastTimer = null;
  let stage = null;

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

  async function copyLink() {
    dash_clientside.address.flush();
    try {
      await navigator.clipboard.writeText(location.href);
      toast("Link copied. It holds every setting.");
    } catch {
      // A page that is not served over HTTPS has no clipboard.
      prompt("Copy this link:", location.href);
    }
  }

  /** Keep the newest part of a step in view, and on a small screen the plot that it points at. */
  function followLesson(now) {
    const body = document.querySelector("#lesson .body");
    const wentOn = now && stage?.step === now.step && now.reached > stage.reached;
    stage = now;
    body?.scrollTo(0, wentOn ? body.lastChild.offsetTop - body.offsetTop : 0);
    if (now && innerWidth < 1000) document.getElementById(`${now.plot}-panel`).scrollIntoView();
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

  return { copyLink, fadeToast, find, followLesson, linkMenu, markMenu, route, skipToPlots, toast };
})();
