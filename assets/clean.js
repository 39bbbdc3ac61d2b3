// The Clean page's links, clipboard and downloads. Its callbacks are declared in Python.
window.dash_clientside ??= {};

dash_clientside.clean = (() => {
  /** Have the links to the page carry the record, and none of Explore's filter. */
  function link(query, { path, carries }) {
    const kept = [...new URLSearchParams(query)].filter(([name]) => carries.includes(name));
    const href = path + dash_clientside.address.search(new URLSearchParams(kept).toString());
    return dash_clientside.callback_context.outputs_list.map(() => href);
  }

  async function copyMethods(_clicks, sentence) {
    try {
      await navigator.clipboard.writeText(sentence);
      dash_clientside.page.toast("The methods sentence was copied.");
    } catch {
      // A page that is not served over HTTPS has no clipboard.
      prompt("Copy this sentence:", sentence);
    }
  }

  const download = (_clicks, query) => void dash_clientside.files.save("cleaned", query);
  const downloadReport = (_clicks, query) => void dash_clientside.files.save("report", query);

  return { copyMethods, download, downloadReport, link };
})();
