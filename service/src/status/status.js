// Keeps the page current: fetches it again, and swaps the parts that have changed.
"use strict";

const PAUSE_MS = 2000;
const PATIENCE_MS = 10000;

const main = document.querySelector("main");
const outage = Object.assign(document.createElement("div"), { id: "outage", role: "alert", hidden: true });
main.before(outage);
let answered = new Date();

function show(fresh) {
  fresh.querySelector("noscript").remove();
  const folds = main.querySelectorAll("details");
  fresh.querySelectorAll("details").forEach((fold, place) => (fold.open = folds[place]?.open));
  const [before, after] = [[...main.children], [...fresh.children]];
  after.forEach((part, place) => {
    const old = before[place];
    if (!old) {
      main.append(part);
    } else if (!old.isEqualNode(part) && !isBeingCopied(old)) {
      const scrolled = old.scrollLeft;
      old.replaceWith(part);
      part.scrollLeft = scrolled;
    }
  });
  before.slice(after.length).forEach((part) => part.remove());
}

function isBeingCopied(part) {
  return !getSelection().isCollapsed && getSelection().containsNode(part, true);
}

async function update() {
  try {
    const reply = await fetch(location.pathname, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (!reply.ok) throw new Error(reply.statusText);
    show(new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main"));
    answered = new Date();
    outage.hidden = true;
  } catch {
    outage.textContent = `The process has not answered since ${answered.toLocaleString()}. This is its last state.`;
    outage.hidden = false;
  }
}

async function keepUpdating() {
  if (!document.hidden) await update();
  setTimeout(keepUpdating, PAUSE_MS);
}

setTimeout(keepUpdating, PAUSE_MS);
