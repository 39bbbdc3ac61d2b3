// The address is the page's state. The callbacks are declared in ecgweb/web/state/address.py.
window.dash_clientside ??= {};

dash_clientside.address = (() => {
  // Changes to one setting that come this close together are one step of Back.
  const GESTURE_MS = 1200;
  // Safari limits how often the address may change, so a drag is written when it pauses.
  const PAUSE_MS = 200;
  let gesture = {};
  let unwritten = null;
  let written = null;
  // Dash drops a callback's outputs when it is set off again at once, so the newest is kept here.
  let newest = "";

  const parse = (query) => Object.fromEntries(new URLSearchParams(query));
  const search = (query) => (query ? `?${query}` : "");

  /** Return the query with these parameters set, and those given as "" removed. */
  function changed(query, changes) {
    const next = new URLSearchParams(query);
    for (const [name, value] of Object.entries(changes)) {
      if (value === "") next.delete(name);
      else next.set(name, value);
    }
    return next.toString().replaceAll("%2C", ",");
  }

  /** Put a query in the address bar. dcc.Location can only add steps of Back, never join them. */
  function write(query, names, isSliding) {
    const now = performance.now();
    const joins = names === true || (names && names === gesture.names && now - gesture.at < GESTURE_MS);
    if (!joins) flush();
    if (names !== true) gesture = { names, at: now };
    clearTimeout(unwritten?.timer);
    const how = unwritten?.how ?? (joins ? "replaceState" : "pushState");
    unwritten = { how, query, path: location.pathname, timer: setTimeout(flush, PAUSE_MS) };
    if (!isSliding) flush();
  }

  function flush(keep = true) {
    clearTimeout(unwritten?.timer);
    if (keep && unwritten?.path === location.pathname) {
      written = search(unwritten.query);
      history[unwritten.how](null, "", location.pathname + written);
      dash_clientside.set_props("url", { search: written, href: location.href });
    }
    unwritten = null;
  }

  /** Take in a link, an edit or a click; give the new address, and any edit to be amended. */
  function update(arrived, asked) {
    const { controls, live, no_update, callback_context } = dash_clientside;
    const { "address.data": stored, "declared.data": declared } = callback_context.states;
    if (callback_context.states["shown-path.data"].replace(/\/$/, "") !== location.pathname.replace(/\/$/, "")) {
      return [no_update, no_update, ...live.ask(null)];
    }
    const causes = new Set(callback_context.triggered.map(({ prop_id }) => prop_id));
    if (stored === null || (causes.has("url.search") && arrived !== written)) {
      flush(false);
      [gesture, written, newest] = [{}, location.search, location.search.slice(1)];
      controls.show(newest, declared);
      return [newest, no_update, ...live.ask(newest)];
    }
    const before = newest;
    const { to, action = null, amends, isEdit, joins } = causes.has("changes.data") ? asked : {};
    const { edits, isSliding, isChoice } = controls.read(before, declared, causes);
    if (isEdit) Object.assign(edits, parse(to));
    const resets = Object.keys(edits).flatMap((name) => declared.resets[name] ?? []);
    const changes = { ...Object.fromEntries(resets.map((name) => [name, ""])), ...edits, ...parse(to) };
    const after = changed(before, changes);
    const moved = after !== changed(before, {});
    const isStep = isChoice || (to !== undefined && !joins);
    if (moved) dash_clientside.files.forget();
    if (moved) write(after, amends || (!isStep && Object.keys(changes).join()), isSliding || joins);
    if (moved) newest = after;
    if (!isSliding || causes.size > 1) controls.show(after, declared);
    const needsServer = action || (moved && declared.amended.some((name) => name in edits));
    const edit = needsServer ? { before, after, action } : no_update;
    return [newest === stored ? no_update : newest, edit, ...live.ask(needsServer ? null : newest)];
  }

  /** Return the id of the button that was clicked, if a click is what set off this callback. */
  function clicked() {
    const click = dash_clientside.callback_context.triggered.find(({ value }) => value);
    return click && JSON.parse(click.prop_id.replace(/\.n_clicks$/, ""));
  }

  const change = (data) => dash_clientside.set_props("changes", { data });

  function press() {
    const button = clicked();
    if (button?.type === "enlarge") change({ to: `enlarge=${parse(newest).enlarge === button.name ? "" : button.name}` });
    else if (button) change(button.type === "action" ? { action: button.name } : { to: button.to });
  }

  function adopt() {
    const to = dash_clientside.callback_context.triggered[0].value?.points[0].customdata;
    return to ? { to } : dash_clientside.no_update;
  }

  /** Ask for the family's controls and the list of records, if the address has left them behind. */
  function refit(arrived, _reconnected, family, listed, path) {
    const isRetry = dash_clientside.callback_context.triggered_id === "reconnected";
    const { filter = "", record = "" } = parse(arrived);
    const ifNew = (value, old) =>
      location.pathname === path && (isRetry || value !== old) ? value : dash_clientside.no_update;
    return [ifNew(filter, family), ifNew(record, listed)];
  }

  const isWritten = () => !unwritten;
  return { adopt, change, changed, clicked, flush, isWritten, press, refit, search, update };
})();
