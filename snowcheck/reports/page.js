"use strict";

const form = document.getElementById("filter");

// Shows the findings that have a ticked level and contain every word of the search box.
function applyFilter() {
  const search = document.getElementById("words").value.toLowerCase();
  const words = search.split(/\s+/).filter((word) => word !== "");
  const levels = [...form.querySelectorAll(":checked")].map((box) => box.value);
  for (const rule of document.querySelectorAll(".rule")) {
    for (const entry of rule.querySelectorAll(".entry")) {
      const text = `${rule.dataset.rule} ${entry.textContent}`.toLowerCase();
      const hasAllWords = words.every((word) => text.includes(word));
      entry.hidden = !(hasAllWords && levels.includes(entry.dataset.level));
    }
    rule.hidden = rule.querySelector(".entry:not([hidden])") === null;
    if (words.length > 0 && !rule.hidden) {
      rule.open = true;
    }
  }
  const visibleRule = document.querySelector(".rule:not([hidden])");
  document.getElementById("nothing").hidden = visibleRule !== null;
}

// Gives the date under the mouse, or "". In a calendar, a day is 1 wide and a year is 6 high.
function dateUnderMouse(svg, event) {
  const onScreen = new DOMPoint(event.clientX, event.clientY);
  const point = onScreen.matrixTransform(svg.getScreenCTM().inverse());
  const year = svg.dataset.years.split(" ")[Math.floor(point.y / 6)];
  if (!year || point.x < 0) {
    return "";
  }
  const day = new Date(Date.UTC(year, 0, 1 + Math.floor(point.x)));
  return day.toISOString().slice(0, 10);
}

// A page without findings has no form.
if (form) {
  form.addEventListener("input", applyFilter);
  form.addEventListener("submit", (event) => event.preventDefault());
}

for (const svg of document.querySelectorAll(".calendar svg")) {
  svg.addEventListener("mousemove", (event) => {
    svg.parentNode.querySelector("output").value = dateUnderMouse(svg, event);
  });
}
