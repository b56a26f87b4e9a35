"use strict";

const form = document.getElementById("filter");
const searchBox = document.getElementById("words");
const ONE_DAY = 24 * 60 * 60 * 1000; // in milliseconds

// The first and the last day that a word stands for, or null if the word is no date.
// A day is 1993-02-05 or 19930205, a month is 1993-02 or 199302, and a year is 1993.
function periodOf(word) {
  const match = word.match(/^(\d{4})(?:-?(\d\d)(?:-?(\d\d))?)?$/);
  if (!match) {
    return null;
  }
  const [, year, month, day] = match;
  return [`${year}-${month ?? "01"}-${day ?? "01"}`, `${year}-${month ?? "12"}-${day ?? "31"}`];
}

// An entry lists its days as "1993-02-05, 1993-02-07 to 1993-02-09", or its months as "1993-02".
function hasDayIn(entry, [first, last]) {
  const text = entry.querySelector(".days")?.textContent ?? "";
  for (const [, start, end] of text.matchAll(/(\d{4}-\d\d(?:-\d\d)?)(?: to (\d{4}-\d\d(?:-\d\d)?))?/g)) {
    if (periodOf(start)[0] <= last && first <= periodOf(end ?? start)[1]) {
      return true;
    }
  }
  return false;
}

// Both spellings of a date find the same entries: those of that day, and those that name it.
function hasWord(entry, text, word) {
  const period = periodOf(word);
  if (!period) {
    return text.includes(word);
  }
  const digits = word.replaceAll("-", "");
  const withHyphens = period[0].slice(0, { 4: 4, 6: 7, 8: 10 }[digits.length]);
  return hasDayIn(entry, period) || text.includes(digits) || text.includes(withHyphens);
}

// Shows the findings that have a ticked level and every word of the search box, with their maps.
function applyFilter() {
  // The user guide spells a day as 05.02.1993.
  const query = searchBox.value.replace(/\b(\d\d)\.(\d\d)\.(\d{4})\b/g, "$3-$2-$1");
  const words = query.toLowerCase().split(/\s+/).filter((word) => word !== "");
  const hiddenLevels = [...form.querySelectorAll("[type=checkbox]:not(:checked)")].map((box) => box.value);
  for (const rule of document.querySelectorAll(".rule")) {
    for (const entry of rule.querySelectorAll(".entry")) {
      const text = `${rule.dataset.rule} ${entry.textContent}`.toLowerCase();
      const hasAllWords = words.every((word) => hasWord(entry, text, word));
      entry.hidden = !hasAllWords || hiddenLevels.includes(entry.dataset.level);
    }
    rule.hidden = rule.querySelector(".entry:not([hidden])") === null;
    if (words.length > 0 && !rule.hidden) {
      rule.open = true;
    }
  }
  for (const exhibit of document.querySelectorAll(".exhibit")) {
    exhibit.hidden = document.getElementById(exhibit.dataset.entry).hidden;
  }
  const visibleRule = document.querySelector(".rule:not([hidden])");
  document.getElementById("nothing").hidden = visibleRule !== null;
}

// The target of a link may be in a closed section, or hidden by the filter.
function reveal(id) {
  const target = document.getElementById(id);
  if (!target) {
    return;
  }
  if (target.closest("[hidden]")) {
    form.reset();
    applyFilter();
  }
  const section = target.closest("details");
  if (section) {
    section.open = true;
  }
}

// Gives the date under the mouse, or "". Each row is given as its first day and its length.
function dateUnderMouse(cells, event) {
  const onScreen = new DOMPoint(event.clientX, event.clientY);
  const point = onScreen.matrixTransform(cells.querySelector("path").getScreenCTM().inverse());
  const row = cells.dataset.rows.split(" ")[Math.round(point.y)];
  if (!row) {
    return "";
  }
  const [firstDay, length] = row.split("+");
  const column = Math.floor(point.x);
  if (column < 0 || column >= Number(length)) {
    return "";
  }
  if (cells.dataset.period === "month") {
    return `${firstDay.slice(0, 4)}-${String(column + 1).padStart(2, "0")}`;
  }
  return new Date(Date.parse(firstDay) + column * ONE_DAY).toISOString().slice(0, 10);
}

// A page without findings has no form.
if (form) {
  form.addEventListener("input", applyFilter);
  form.addEventListener("submit", (event) => event.preventDefault());
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link) {
    reveal(link.getAttribute("href").slice(1));
  }
});
window.addEventListener("hashchange", () => reveal(location.hash.slice(1)));
reveal(location.hash.slice(1));

for (const cells of document.querySelectorAll(".calendar .cells")) {
  cells.addEventListener("mousemove", (event) => {
    cells.closest("figure").querySelector("output").value = dateUnderMouse(cells, event);
  });
  // A day without a link of its own shows its findings through the filter.
  cells.addEventListener("click", (event) => {
    const day = dateUnderMouse(cells, event);
    if (form && day && !event.target.closest("a")) {
      form.reset();
      searchBox.value = day;
      applyFilter();
      form.scrollIntoView();
    }
  });
}

// Some browsers print only the sections that are open.
window.addEventListener("beforeprint", () => {
  for (const section of document.querySelectorAll("details")) {
    section.open = true;
  }
});
