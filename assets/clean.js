// The Clean page's links, clipboard and downloads. Its callbacks are declared in Python.
window.dash_clientside ??= {};

dash_clientside.clean = (() => {
  /** Have the links to the page carry the record, and none of Explore's filter. */
  function link(query, { path, carries }) {
    const kept = [...new URLSearchParams(query)].filter(([name]) => carries.includes(name));
    const href = path + dash_clientside.address.search(new URLSearchParams(kept).toString());
    return dash_clientside.callback_context.outputs_list.map(() => href);
  }

  const copyMethods = (_clicks, sentence) => void dash_clientside.page.copy(sentence, "The methods sentence was copied.");
  const download = (_clicks, query) => void dash_clientside.files.save("cleaned", query);
  const downloadReport = (_clicks, query) => void dash_clientside.files.save("report", query);

  return { copyMethods, download, downloadReport, link };
})();
