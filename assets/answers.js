// Keeps a student's answers in the browser, and finishes the answer sheet there: the server never
// gets the name or the notes. The callbacks are declared in ecgweb/web/components/answers.py.
window.dash_clientside ??= {};

dash_clientside.answers = (() => {
  const STORE = "answers";
  const EMPTY = { version: 1, name: "", sheets: {} };
  const PLOT = { format: "svg", width: 460, height: 250 };
  const KEPT = "Your answers are kept in this browser only.";
  const NOT_KEPT = "This browser blocks storage. Download the sheet before you reload or leave.";

  /** Add the dcc.Store, in local storage if that can be written, and return its data. */
  function addStore() {
    const props = { id: STORE, data: EMPTY, storage_type: "memory" };
    try {
      const saved = JSON.parse(localStorage.getItem(STORE)) ?? EMPTY;
      // Whatever else is under that key is left as it is.
      if (saved.version === EMPTY.version) {
        localStorage.setItem(STORE, JSON.stringify(saved));
        Object.assign(props, { data: saved, storage_type: "local" });
      }
    } catch {
      // The answers then last as long as the page does.
    }
    dash_clientside.set_props("answers-holder", { children: { namespace: "dash_core_components", type: "Store", props } });
    return props;
  }

  /** Return a query in one spelling, without what only concerns the frame. */
  function normal(query) {
    const values = new URLSearchParams(query);
    for (const [name, value] of [...values]) if (!value || name === "embed") values.delete(name);
    values.sort();
    return values.toString();
  }

  /** Return the answers with this step's brought up to date. */
  function updated(answers, { sheet, step, start, names }, address, note) {
    const query = new URLSearchParams(address);
    const entry = { ...answers.sheets[sheet]?.[step], note };
    const isOnStep = Object.entries(names).every(([name, value]) => (query.get(name) || null) === value);
    // Coming back to a step opens it at its start, which must not undo the work done on it.
    if (isOnStep && (!entry.query || normal(query) !== normal(start))) {
      entry.query = normal(query);
      // Never undefined: a dcc.Store writes without end if its data does not survive JSON.
      entry.answer = query.get("answer") ?? entry.answer ?? null;
    }
    return { ...answers, sheets: { ...answers.sheets, [sheet]: { ...answers.sheets[sheet], [step]: entry } } };
  }

  function keep(note, name, answering, address) {
    const { callback_context, no_update, page, set_props } = dash_clientside;
    const store = page.find(STORE)?.props ?? addStore();
    const isCleared = callback_context.triggered.some(({ prop_id, value }) => value && prop_id.startsWith("clear-answers"));
    const answers = isCleared ? EMPTY : (store.data ?? EMPTY);
    // A step's form arrives with no values, and is filled from the store.
    const isBlank = isCleared || note == null || name == null;
    const savedNote = answers.sheets[answering.sheet]?.[answering.step]?.note ?? "";
    const hasTyped = (id) => !isBlank && callback_context.triggered.some(({ prop_id }) => prop_id === `${id}.value`);
    const next = updated(answers, answering, address, hasTyped("answer-note") ? note : savedNote);
    if (hasTyped("answer-name")) next.name = name;
    set_props(STORE, { data: next });
    return isBlank ? [savedNote, answers.name, store.storage_type === "local" ? KEPT : NOT_KEPT] : Array(3).fill(no_update);
  }

  async function download(clicks, answering, address, stored) {
    if (!clicks) return;
    const { files, page } = dash_clientside;
    const note = stored.sheets[answering.sheet]?.[answering.step]?.note ?? "";
    const steps = updated(stored, answering, address, note).sheets[answering.sheet];
    const body = new URLSearchParams({ sheet: answering.sheet });
    for (const [number, { query, answer }] of Object.entries(steps)) {
      if (query) body.set(number, dash_clientside.address.changed(query, { answer: answer ?? "" }));
    }
    page.toast("Preparing the sheet…");
    const response = await files.ask("answer-sheet", { method: "POST", body }, page.toast);
    if (!response) return;
    const { html, figures, name } = await response.json();
    const sheet = new DOMParser().parseFromString(html, "text/html");
    sheet.getElementById("student").textContent = stored.name;
    for (const place of sheet.querySelectorAll("[data-note]")) place.textContent = steps[place.dataset.note]?.note ?? "";
    for (const link of sheet.links) link.href = link.textContent = new URL(link.getAttribute("href"), location).href;
    for (const image of sheet.images) image.src = await Plotly.toImage(figures[image.dataset.plot], PLOT);
    files.offer(new Blob(["<!DOCTYPE html>\n", sheet.documentElement.outerHTML], { type: "text/html" }), [stored.name.trim(), name].filter(Boolean).join(" "));
  }

  return { download, keep };
})();
