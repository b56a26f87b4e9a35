"use strict";

const form = document.getElementById("filter");

function applyFilter() {
  const words = document.getElementById("words").value.toLowerCase().split(/\s+/).filter(Boolean);
  const levels = [...form.querySelectorAll(":checked")].map((box) => box.value);
  for (const rule of document.querySelectorAll(".rule")) {
    for (const entry of rule.querySelectorAll(".entry")) {
      const text = `${rule.dataset.rule} ${entry.textContent}`.toLowerCase();
      entry.hidden = !levels.includes(entry.dataset.level) || !words.every((word) => text.includes(word));
    }
    rule.hidden = !rule.querySelector(".entry:not([hidden])");
    rule.open ||= words.length > 0 && !rule.hidden;
  }
  document.getElementById("nothing").hidden = Boolean(document.querySelector(".rule:not([hidden])"));
}

form?.addEventListener("input", applyFilter);
form?.addEventListener("submit", (event) => event.preventDefault());

// A calendar has a day as its unit across, and six units a year down.
for (const svg of document.querySelectorAll(".calendar svg")) {
  svg.addEventListener("mousemove", (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const year = svg.dataset.years.split(" ")[Math.floor(point.y / 6)];
    const day = year && point.x >= 0 ? new Date(Date.UTC(year, 0, 1 + Math.floor(point.x))) : null;
    svg.parentNode.querySelector("output").value = day ? day.toISOString().slice(0, 10) : "";
  });
}
