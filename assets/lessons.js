// Brings into view what a lesson's step speaks of, and marks the bare view for a frame.
window.dash_clientside ??= {};

dash_clientside.lessons = (() => {
  // Below this width the lesson lies under the plots. See lessons.css.
  const THREE_COLUMNS = 1000;
  const MOST_FRAMES = 120;
  const MARGIN_PX = 24;
  let stage = null;
  let opened = [];

  // Before Dash draws anything, so that a frame never shows the header.
  document.documentElement.classList.toggle("embedded", new URLSearchParams(location.search).get("embed") === "1");

  const foldOf = (name) => document.querySelector(`[data-holds~="${name}"]`);
  const controlOf = (name) => document.querySelector(`[data-setting="${name}"]`);

  /** Open the folds that hold these settings, and shut those opened for the step before. */
  function unfold(names) {
    const wanted = new Set(names.map(foldOf).filter((fold, index) => fold && (fold.open || !controlOf(names[index]))));
    for (const fold of opened) fold.open &&= wanted.has(fold);
    opened = [...wanted].filter((fold) => !fold.open || opened.includes(fold));
    for (const fold of opened) fold.open = true;
  }

  /** Return a setting's control, once Dash has mounted it in its fold. */
  async function mounted(name) {
    for (let frame = 0; frame < MOST_FRAMES && !controlOf(name); frame++) await new Promise(requestAnimationFrame);
    return controlOf(name);
  }

  async function show(now, wentOn) {
    const body = document.querySelector("#lesson .body");
    body?.scrollTo(0, wentOn ? body.lastChild.offsetTop - body.offsetTop : 0);
    const subject = document.getElementById(now.plot === "checks" ? "report" : `${now.plot}-panel`);
    if (now.plot === "checks") subject.scrollTo(0, subject.scrollHeight);
    unfold([...now.free, ...now.staged]);
    // Q needs no scrolling: it is high in the sidebar, and on a phone it is docked above the lesson.
    const free = now.free.find((name) => name !== "q");
    const control = free && (await mounted(free));
    // Unlike scrollIntoView, these leave alone a course page that frames the lab.
    const sidebar = document.getElementById("sidebar");
    if (stage !== now || !sidebar) return;
    if (control && sidebar.clientHeight) {
      sidebar.scrollTo(0, 0);
      sidebar.scrollTo(0, control.getBoundingClientRect().bottom - sidebar.getBoundingClientRect().bottom + MARGIN_PX);
    } else if (!wentOn) sidebar.scrollTo(0, 0);
    const target = control && !sidebar.clientHeight ? control : subject;
    if (innerWidth < THREE_COLUMNS) scrollBy(0, target.getBoundingClientRect().top);
  }

  function follow(now) {
    const wentOn = now && stage?.step === now.step && now.reached > stage.reached;
    stage = now;
    if (now) requestAnimationFrame(() => show(now, wentOn));
  }

  // As controls.js does for the settings, this makes each list of the exercise's form a tab stop.
  addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName === "listed") target.tabIndex = 0;
  });

  function copyExercise(clicks) {
    if (clicks) dash_clientside.page.copy(document.getElementById("exercise-link").href, "The exercise's link was copied.");
  }

  return { copyExercise, follow };
})();
