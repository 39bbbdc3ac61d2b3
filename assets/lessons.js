// Brings into view what a lesson's step speaks of, and marks the bare view for a frame.
window.dash_clientside ??= {};

dash_clientside.lessons = (() => {
  // Below this width the lesson lies under the plots. See lessons.css.
  const THREE_COLUMNS = 1000;
  let stage = null;

  // Before Dash draws anything, so that a frame never shows the header.
  document.documentElement.classList.toggle("embedded", new URLSearchParams(location.search).get("embed") === "1");

  const foldOf = (name) => document.querySelector(`[data-holds~="${name}"]`);
  const controlOf = (name) => document.querySelector(`[data-setting="${name}"]`);

  /** Open the folds of the settings that a step is about, and return the first one's place. */
  function unfold(names) {
    const folds = names.filter((name) => !controlOf(name)).map(foldOf);
    for (const fold of folds) if (fold) fold.open = true;
    return controlOf(names[0]) ?? foldOf(names[0]);
  }

  function show(now, wentOn) {
    const isNarrow = innerWidth < THREE_COLUMNS;
    const body = document.querySelector("#lesson .body");
    body?.scrollTo(0, wentOn ? body.lastChild.offsetTop - body.offsetTop : 0);
    const control = unfold(now.free.length ? now.free : now.tried);
    const subject = document.getElementById(now.plot === "checks" ? "report" : `${now.plot}-panel`);
    if (now.plot === "checks") subject.scrollTo(0, subject.scrollHeight);
    // On a phone Q is docked above the lesson, so the plot can stay in view.
    const target = isNarrow && (!now.free.length || now.free.includes("q")) ? subject : control;
    if (target) scrollWithin(target, isNarrow);
  }

  /** Unlike scrollIntoView, this leaves alone a course page that frames the lab. */
  function scrollWithin(target, isNarrow) {
    const sidebar = target.closest("#sidebar");
    const { top } = target.getBoundingClientRect();
    if (!sidebar?.clientHeight) return isNarrow && scrollBy(0, top);
    const offset = top - sidebar.getBoundingClientRect().top;
    if (offset < 0 || offset > sidebar.clientHeight / 2) sidebar.scrollBy(0, offset - sidebar.clientHeight / 3);
  }

  function follow(now) {
    const wentOn = now && stage?.step === now.step && now.reached > stage.reached;
    stage = now;
    if (now) requestAnimationFrame(() => show(now, wentOn));
  }

  function copyExercise(clicks) {
    if (clicks) dash_clientside.page.copy(document.getElementById("exercise-link").href, "The exercise's link was copied.");
  }

  return { copyExercise, follow };
})();
