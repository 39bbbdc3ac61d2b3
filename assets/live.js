// Keeps one request out for each live callback of ecgweb/web/state/live.py.
window.dash_clientside ??= {};

dash_clientside.live = (() => {
  const OFFLINE = "The server cannot be reached, so nothing here can change. Trying again…";
  const touch = matchMedia("(pointer: coarse)").matches;
  const ended = new WeakSet();

  const held = (id) => dash_clientside.page.find(id)?.props.data;
  const nameOf = (pair) => pair.split("=")[0];
  const byName = (a, b) => (nameOf(a) > nameOf(b)) - (nameOf(a) < nameOf(b));
  /** Return a query in one order, so that browsers that reach it by different ways share its answer. */
  const sorted = (query) => query.split("&").sort(byName).join("&");
  const requestFor = (query, answer) => ({ query: sorted(query), held: answer?.held ?? {}, touch });
  const isOut = (request) => Boolean(request) && !ended.has(request);

  /** Return a request for each of the page's live callbacks, unless one is out: `draw` then asks. */
  function ask(query) {
    const stores = dash_clientside.callback_context.outputs_list.filter(({ id }) => id.endsWith("-request"));
    return stores.map(({ id }) => {
      if (query == null || held(id) === false || isOut(held(id))) return dash_clientside.no_update;
      const answer = held(id.replace("-request", "-answer"));
      return sorted(query) === answer?.query ? dash_clientside.no_update : requestFor(query, answer);
    });
  }

  const askAgain = () => ask(held("address"));

  /** Dash calls this as any callback ends, just before it shows the outputs. A failure has no payload. */
  function draw({ inputs }, { data, payload }) {
    const store = String(inputs[0]?.id);
    const request = store.endsWith("-request") && held(store);
    if (!isOut(request) || (payload && payload.inputs[0].value !== request)) return;
    ended.add(request);
    const answer = data?.[store.replace("-request", "-answer")]?.data;
    if (!answer) return showOffline(true);
    dash_clientside.lines.draw(answer.lines);
    dash_clientside.controls.fillBox();
    const query = held("address");
    if (sorted(query) !== answer.query) dash_clientside.set_props(store, { data: requestFor(query, answer) });
  }

  function showOffline(isOffline) {
    dash_clientside.set_props("offline", { children: isOffline ? OFFLINE : null });
    dash_clientside.set_props("retry", { disabled: !isOffline });
  }

  /** Dash's requests fail in silence, so see that the server is there; say when it is back. */
  async function checkServer(_tick, _path, _edit, wasOnline) {
    const response = await fetch(dash_clientside.page.route("healthz")).catch(() => null);
    const isOnline = Boolean(response?.ok);
    if (isOnline === wasOnline) return;
    showOffline(!isOnline);
    // As an Output this would close a circle of callbacks, and the controls would wait on it.
    if (isOnline) dash_clientside.set_props("reconnected", { data: Date.now() });
  }

  return { ask, askAgain, checkServer, draw };
})();
