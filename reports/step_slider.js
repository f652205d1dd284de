"use strict";
(() => {
  const whole = document.getElementById("slider");
  const input = whole.querySelector("input");
  const shown = (value) => Number(value.toPrecision(3));

  function move(panel, dt) {
    const [left, top, width, height] = panel.querySelector("svg").getAttribute("viewBox").split(" ").map(Number);
    const within = (value, low, span) => Math.min(Math.max(value, low + 0.02 * span), low + 0.98 * span);
    let outside = 0;
    for (const point of panel.querySelectorAll("circle")) {
      const isOutside = dt > Number(point.dataset.leaves);
      point.setAttribute("cx", within(dt * point.dataset.re, left, width));
      point.setAttribute("cy", within(-dt * point.dataset.im, top, height));
      point.classList.toggle("outside", isOutside);
      outside += isOutside;
    }
    const { schemes, first, leaves } = panel.dataset;
    let sentence = `${schemes}: no eigenvalue leaves at any step.`;
    if (first !== undefined) {
      const where = `${first}, at ${shown(Number(leaves))} ms`;
      sentence = outside ? `${schemes}: ${outside} outside. The first to leave was ${where}.`
                         : `${schemes}: all inside. The first to leave will be ${where}.`;
    }
    panel.querySelector("figcaption").textContent = sentence;
  }

  function update() {
    const dt = whole.dataset.dt * 10 ** (input.value / 50);
    whole.querySelector("output").textContent = `${shown(dt)} ms`;
    input.setAttribute("aria-valuetext", `${shown(dt)} ms`);
    for (const panel of whole.querySelectorAll("figure")) move(panel, dt);
  }

  input.addEventListener("input", update);
  update();
  whole.hidden = false;
  document.getElementById("still").hidden = true;
})();
