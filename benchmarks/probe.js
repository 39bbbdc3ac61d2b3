// Watches either app from outside: a redraw counts once the score and a line in each of the
// three plots have changed, and the browser has painted that.
(() => {
  const PARTS = ["score", "trace", "overlay", "response"];
  const changed = new Set();
  window.probe = { keyAt: null, paintedAt: [], swing };

  /** Move a handle that the mouse holds, once a frame; return the number of redraws. */
  async function swing(handle, { x, y, reach, period, seconds }) {
    const began = performance.now();
    for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - began) / 1000) {
      const clientX = x + (reach * Math.asin(Math.sin((2 * Math.PI * elapsed) / period))) / 1.57;
      handle.dispatchEvent(new PointerEvent("pointermove", { bubbles: true, pointerId: 1, buttons: 1, clientX, clientY: y }));
      await new Promise(requestAnimationFrame);
    }
    return probe.paintedAt.length;
  }

  function begin(event) {
    probe.keyAt = event.timeStamp;
    changed.clear();
  }
  addEventListener("keydown", begin, true);

  new MutationObserver((mutations) => {
    for (const { target, type, oldValue } of mutations) {
      const element = target.closest ? target : target.parentElement;
      if (element?.closest("#score") && type !== "attributes") changed.add("score");
      const isLine = type === "attributes" && element.matches(".scatterlayer .js-line");
      if (isLine && element.getAttribute("d") !== oldValue) {
        changed.add(element.closest("#trace, #overlay, #response").id);
      }
    }
    if (!PARTS.every((part) => changed.has(part))) return;
    changed.clear();
    // A message sent from an animation frame arrives just after that frame is painted.
    requestAnimationFrame(() => {
      const channel = new MessageChannel();
      channel.port1.onmessage = () => probe.paintedAt.push(performance.now());
      channel.port2.postMessage(null);
    });
  }).observe(document, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter: ["d"],
    attributeOldValue: true,
  });
})();
