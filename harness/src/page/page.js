"use strict";

// A player shows one position: the states after that many steps, with the next redex marked.
const players = [...document.querySelectorAll(".player")];
const slider = (player) => player.querySelector("input");

// Scrolls one box to an element in it, and leaves the page where it is.
function reveal(box, element) {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.left < outer.left || inner.right > outer.right) {
    box.scrollLeft += inner.right - outer.right + outer.width / 3;
  }
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += inner.bottom - outer.bottom + outer.height / 3;
  }
}

function show(player, wanted) {
  slider(player).value = wanted;
  const at = slider(player).valueAsNumber;
  player.querySelector("output").textContent = at;
  for (const card of player.querySelectorAll("[data-from]")) {
    card.hidden = at < Number(card.dataset.from) || at > Number(card.dataset.to);
  }
  for (const item of player.querySelectorAll("[data-at]")) {
    item.classList.toggle("next", Number(item.dataset.at) === at);
  }
  for (const vertex of player.querySelectorAll("[data-steps]")) {
    const steps = vertex.dataset.steps.split(" ").map(Number);
    vertex.classList.toggle("next", steps.includes(at + 1));
    vertex.classList.toggle("later", steps[0] > at + 1);
  }
  for (const next of player.querySelectorAll(".next")) {
    reveal(next.closest(".drawing, .steps"), next);
  }
}

// Gives whether the key is one of ours.
function press(player, key) {
  const { valueAsNumber: at, min, max } = slider(player);
  const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: min, End: max }[key];
  if (to !== undefined) show(player, to);
  return to !== undefined;
}

// The player with the focus if it is in view, or else the one that fills most of the window.
function current() {
  const seen = (player) => {
    const { top, bottom } = player.getBoundingClientRect();
    return Math.min(bottom, innerHeight) - Math.max(top, 0);
  };
  const visible = players.filter((player) => seen(player) > 0).sort((a, b) => seen(b) - seen(a));
  return visible.find((player) => player.contains(document.activeElement)) ?? visible[0];
}

for (const player of players) {
  // A wide picture shrinks a little to fit its pane, and scrolls beyond that.
  for (const picture of player.querySelectorAll("svg")) {
    picture.style.minWidth = `${0.75 * picture.width.baseVal.value}px`;
  }
  slider(player).addEventListener("input", () => show(player, slider(player).value));
  player.addEventListener("click", ({ target }) => {
    const { key, at, steps } = target.closest("[data-key], [data-at], [data-steps]")?.dataset ?? {};
    if (key) press(player, key);
    else if (at) show(player, at);
    else if (steps !== undefined) show(player, Number(steps.split(" ")[0]) - 1);
  });
  show(player, slider(player).value);
}

addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const player = current();
  if (player && press(player, event.key)) event.preventDefault();
});
