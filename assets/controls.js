// Reads and sets the controls of ecgweb/web/components/controls.py, for address.js.
window.dash_clientside ??= {};

dash_clientside.controls = (() => {
  const TYPING_PAUSE_MS = 450;
  const REPORTS = ["value", "n_submit", "n_blur"];
  let typing = null;
  let unshown = null;

  const control = (name) => document.querySelector(`[data-setting="${name}"]`);
  const element = (type, props) => ({ namespace: "dash_html_components", type, props });
  const announce = (name, text) => control(name)?.querySelector("[role=slider]")?.setAttribute("aria-valuetext", text);

  /** Return the shortest number that still tells one step of a slider from the next. */
  const rounded = (value) => Number(value.toPrecision(value.toExponential()[0] < "3" ? 3 : 2));

  /** Yield each field on the page with its `value`, and the one that the query `wants` it to have. */
  function* fields(query, declared, isWanted) {
    const given = new URLSearchParams(query);
    const own = declared.families[given.get("filter")?.toLowerCase()] ?? declared.families[declared.family];
    const defaults = { ...declared.defaults, ...own };
    for (const [id, name] of Object.entries(declared.fields)) {
      const { type = "Div", props } = (name in defaults && isWanted(id, name) && dash_clientside.page.find(id)) || {};
      if (type === "Div") continue;
      const { value, min, max } = props;
      const text = given.get(name) || defaults[name];
      let wants = text;
      if (type === "Slider") {
        const number = Number.parseFloat(text.replace(",", "."));
        const position = number > 0 ? Math.min(Math.max(Math.log10(number), min), max) : declared.rests[id];
        wants = number === rounded(10 ** value) ? value : position;
      } else if (["Input", "Textarea"].includes(type) && (value.trim() || defaults[name]) === text) {
        // An emptied box means the default, and is left empty for the user to type in.
        wants = value;
      }
      yield { id, name, type, value, wants, text, isFamilys: name in own };
    }
  }

  /** Return the user's edits: the fields that have just moved away from the query. */
  function read(query, declared, causes) {
    const found = { edits: {} };
    const hasReported = (id) => REPORTS.some((prop) => causes.has(`${id}.${prop}`));
    for (const { name, type, value, wants, isFamilys } of fields(query, declared, hasReported)) {
      // Dash empties a list whose value is not on offer. The address keeps it, to be explained.
      if (value === wants || value == null) continue;
      if (isFamilys && causes.has("family-controls.children")) continue;
      found.edits[name] = type === "Slider" ? String(rounded(10 ** value)) : value.trim();
      found.isChoice ||= type === "Dropdown";
      if (type !== "Slider") continue;
      found.isSliding = true;
      unshown = { id: `${name}-box`, value: found.edits[name] };
      announce(name, unshown.value);
    }
    return found;
  }

  /** Put a slider's number in its box, in the frame that shows its result. A pause calls `show`. */
  function fillBox() {
    if (unshown) dash_clientside.set_props(unshown.id, { value: unshown.value });
    unshown = null;
  }

  /** Show a query in all the fields. */
  function show(query, declared) {
    unshown = null;
    for (const button of document.querySelectorAll(".enlarge")) {
      const id = JSON.parse(button.id);
      const pressed = String(id.name === new URLSearchParams(query).get("enlarge"));
      if (button.ariaPressed !== pressed) dash_clientside.set_props(id, { "aria-pressed": pressed });
    }
    for (const { id, name, type, value, wants, text } of fields(query, declared, () => true)) {
      if (type === "Slider") announce(name, text || "off");
      if (wants !== value) dash_clientside.set_props(id, { value: wants });
    }
  }

  // A dcc.Input reports either on Enter and blur, or after a pause. This adds the pause.
  addEventListener("input", ({ target }) => {
    clearTimeout(typing);
    const report = () => target.isConnected && dash_clientside.set_props(target.id, { value: target.value, n_submit: Date.now() });
    if (target.matches(".control input[type=text]")) typing = setTimeout(report, TYPING_PAUSE_MS);
  });

  // Dash has no props for these. controls.css gives each field an animation, to say that it is there.
  addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName !== "mounted") return;
    const holder = target.closest(".control");
    if (!holder) return target.setAttribute("aria-label", "Position in the record, in seconds");
    if (target.type === "text") return target.setAttribute("aria-invalid", Boolean(holder.querySelector(".problem")));
    target.tabIndex = 0;
    target.setAttribute("aria-labelledby", `${holder.dataset.setting}-label ${target.id}`);
    const box = holder.querySelector("input[type=text]");
    if (box) target.setAttribute("aria-valuetext", box.value || box.placeholder);
  });

  /** Show a refusal above the plots and beside the control at fault, and mark the page as stale. */
  function complain(problems, shown) {
    const { no_update, callback_context } = dash_clientside;
    const { message = "", setting, remedy, stale = null } = problems.find(Boolean) ?? {};
    dash_clientside.set_props("page", { "data-stale": stale });
    const complaints = callback_context.outputs_list[1].map(({ id: { name } }, index) => {
      if (name !== setting && !shown[index]) return no_update;
      control(name)?.querySelector("input[type=text]")?.setAttribute("aria-invalid", name === setting);
      if (name !== setting) return null;
      const place = control(name) ?? document.querySelector(`[data-holds~="${name}"]`);
      place?.setAttribute("open", "");
      if (innerWidth > 800) requestAnimationFrame(() => place?.scrollIntoView({ block: "nearest" }));
      return element("P", { className: "problem", children: message });
    });
    if (!remedy) return [message, complaints];
    const id = { type: "change", name: "refusal", to: remedy.to };
    return [[`${message} `, element("Button", { id, className: "primary", children: remedy.label })], complaints];
  }

  return { complain, fillBox, read, show };
})();
