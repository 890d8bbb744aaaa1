const slides = [...document.querySelectorAll("section")];
let current = 0;

// The address holds the number of the slide, so that reloading the page keeps the place.
function show(position) {
  slides[current].classList.remove("shown");
  current = Math.max(0, Math.min(slides.length - 1, position));
  slides[current].classList.add("shown");
  history.replaceState(null, "", `#${current + 1}`);
  showNotes();
}

// The notes go to a window of their own, which can stay on the teacher's screen.
let notesWindow = null;
function showNotes() {
  if (!notesWindow || notesWindow.closed) return;
  const next = slides[current + 1]?.querySelector("h1, h2")?.textContent ?? "the end";
  notesWindow.document.title = `Notes on slide ${current + 1}`;
  notesWindow.document.body.style.font = "20px/1.4 sans-serif";
  notesWindow.document.body.innerHTML = slides[current].querySelector("aside").innerHTML + "<hr><p></p>";
  notesWindow.document.body.lastChild.textContent = `Next: ${next}`;
}

function scaleToWindow() {
  document.querySelector("main").style.transform = `scale(${Math.min(innerWidth / 1024, innerHeight / 768)})`;
}

const STEPS = {
  ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, End: Infinity,
  ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity,
};
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in STEPS) show(current + STEPS[event.key]);
  if (event.key.toLowerCase() === "f") document.documentElement.requestFullscreen();
  if (event.key.toLowerCase() === "s") {
    notesWindow = open("", "notes", "width=560,height=480");
    notesWindow?.addEventListener("keydown", onKey);
    showNotes();
  }
}
addEventListener("keydown", onKey);
addEventListener("click", (event) => show(current + (event.clientX < innerWidth / 4 ? -1 : 1)));
addEventListener("resize", scaleToWindow);
addEventListener("hashchange", () => show((parseInt(location.hash.slice(1)) || 1) - 1));
scaleToWindow();
show((parseInt(location.hash.slice(1)) || 1) - 1);

window.MathJax = {
  messageStyle: "none",
  showMathMenu: false,
  tex2jax: { inlineMath: [["$", "$"]], ignoreClass: "notes" },
  "HTML-CSS": { availableFonts: [], preferredFont: null, webFont: "STIX-Web", imageFont: null },
  AuthorInit: () => MathJax.Hub.Register.StartupHook("End", () => document.body.classList.add("ready")),
};
