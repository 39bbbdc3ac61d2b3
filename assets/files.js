// Files in and out. They go by plain requests, since dcc.Upload and dcc.Download hold a whole file
// as text in a callback, and show no progress.
window.dash_clientside ??= {};

dash_clientside.files = (() => {
  const MOST_WAITS = 20;
  const MOST_BREAKS = 2;
  let sending = null;

  const set = (id, props) => dash_clientside.set_props(id, props);
  const api = (path) => dash_clientside.page.route(`api/${path}`);
  const toast = (words) => dash_clientside.page.toast(words);
  const open = (record) => dash_clientside.address.change({ to: `record=${record}`, isEdit: true });

  function show({ isBusy = false, status = null, problem = null }) {
    set("upload-progress", { hidden: !isBusy, value: undefined });
    set("file-status", { children: status });
    set("file-problem", { children: problem });
  }

  /** Every refusal of the lab's own has a message, so one without came from a proxy. */
  function refusal(status, body) {
    if (!status) return "The server cannot be reached.";
    const remedy = "Try again, or ask whoever runs the server.";
    return body?.message ?? `A proxy in front of this server answered with error ${status}. ${remedy}`;
  }

  /** Return the response, or null once the user has been told why there is none. */
  async function ask(path, options, tell = (problem) => show({ problem })) {
    const response = await fetch(api(path), options).catch(() => null);
    if (response?.ok) return response;
    tell(refusal(response?.status, await response?.json().catch(() => null)));
    return null;
  }

  function post(files) {
    const form = new FormData();
    for (const file of files) form.append("files", file);
    const request = new XMLHttpRequest();
    request.open("POST", api("uploads"));
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) =>
      set("upload-progress", { value: loaded < total ? String(loaded / total) : undefined });
    request.send(form);
    return new Promise((resolve) => request.addEventListener("loadend", () => resolve(request)));
  }

  async function upload(files) {
    const limits = document.getElementById("open-file")?.dataset;
    if (!limits || !files.length) return;
    sending = files;
    // A server may hang up on an oversize body before it can say why.
    const bytes = files.reduce((sum, file) => sum + file.size, 0);
    if (bytes > Number(limits.mostBytes)) return show({ problem: limits.tooLarge });
    show({ isBusy: true });
    for (let tries = 1, breaks = 0; sending === files; tries++) {
      const request = await post(files);
      const { status, response } = request;
      if (sending !== files) return;
      if (status === 200) {
        show({});
        if (response.known) toast("That file was already in your list.");
        return open(response.record);
      }
      const turn = [429, 503].includes(status) && Number(request.getResponseHeader("Retry-After"));
      const waitS = turn ? turn + 2 * Math.random() : !status && breaks++ < MOST_BREAKS && 3;
      if (status === 413 && !response?.message) return show({ problem: limits.proxyLimit });
      if (!waitS || tries === MOST_WAITS) return show({ problem: refusal(status, response) });
      show({ isBusy: true, status: response?.message ?? "Trying again…" });
      await new Promise((resume) => setTimeout(resume, 1000 * waitS));
    }
  }

  const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  picker.addEventListener("change", () => {
    upload([...picker.files]);
    picker.value = "";
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!document.getElementById("open-file") || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover" || Boolean(event.relatedTarget));
      if (type === "drop") upload([...event.dataTransfer.files]);
    });
  }

  async function remove(_clicks, record) {
    if (!(await ask(`uploads/${record}`, { method: "DELETE" }))) return;
    open("");
    toast("The upload was deleted.");
  }

  async function fetchPublic() {
    const button = dash_clientside.address.clicked();
    if (!button) return;
    const body = new URLSearchParams({ name: button.name || document.getElementById("fetch-name").value });
    show({ isBusy: true });
    const response = await ask("fetch", { method: "POST", body });
    if (!response) return;
    show({});
    document.getElementById("show-fetch").open = false;
    open(encodeURIComponent((await response.json()).record));
  }

  async function download(_clicks, query) {
    const button = dash_clientside.address.clicked();
    if (button) await save(button.name, query);
  }

  async function save(route, query) {
    toast("Preparing the file…");
    const response = await ask(`download/${route}?${query}`, {}, toast);
    if (!response) return;
    const name = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
    offer(await response.blob(), name);
  }

  function offer(blob, name) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    toast(`Saved as ${name}`);
  }

  async function saveImage(_clicks, query) {
    const [filename, format] = dash_clientside.address.clicked()?.name.split("/") ?? [];
    const figure = filename && (await (await ask(`figure/${filename}?${query}`, {}, toast))?.json());
    if (!figure) return;
    // The user may have zoomed in on a plot whose zoom is not in the address.
    const onScreen = dash_clientside.lines.graphOf(filename).layout;
    for (const axis of onScreen.grid ? [] : ["xaxis", "yaxis"]) figure.layout[axis].range = onScreen[axis].range;
    const { width, height } = figure.layout;
    Plotly.downloadImage(figure, { filename, format, width, height, scale: format === "png" ? 2 : 1 });
  }

  const choose = () => picker.click();
  const forget = () => document.getElementById("file-problem")?.textContent && show({});
  return { ask, choose, download, fetchPublic, forget, offer, remove, save, saveImage };
})();
