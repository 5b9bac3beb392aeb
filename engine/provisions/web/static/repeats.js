// Parts of a form that repeat: a member's records, and an amendment's changes.

const NUMBERED = ["id", "name", "for", "aria-label", "aria-describedby"];

export function addItem(repeats) {
  const number = (repeats.dataset.repeats = Number(repeats.dataset.repeats) + 1);
  const item = repeats.querySelector("template").content.firstElementChild.cloneNode(true);
  for (const each of item.querySelectorAll("*")) {
    for (const name of NUMBERED.filter((name) => each.hasAttribute(name))) {
      each.setAttribute(name, each.getAttribute(name).replace(/#(?=\.|$)/, number));
    }
    if (each.type === "hidden") each.value = number;
  }
  repeats.querySelector("[data-items]").append(item);
  return item;
}

function fill(control, text) {
  if (!control.options) return void (control.value = text);
  // A word that is not among the choices is kept, so that it is refused and not lost.
  const known = [...control.options].find((option) => option.value.toLowerCase() === text.toLowerCase());
  (known ?? control.appendChild(new Option(text))).selected = true;
}

// Whether the text was a block of cells, which is then laid out from the control where it was pasted.
export function pasteCells(control, text) {
  let row = control.closest?.("[data-items] > tr");
  const lines = text.replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t"));
  if (!row || lines.flat().length < 2) return false;
  const controls = (each) => [...each.querySelectorAll("input, select")];
  const start = controls(row).indexOf(control);
  const room = controls(row).length - start;
  for (const cells of lines) {
    row ??= addItem(control.closest("[data-repeats]"));
    // Cells past the last column go into it, for the same reason.
    cells.splice(room - 1, Infinity, ...(cells.length >= room ? [cells.slice(room - 1).join(" | ").replace(/( \| )+$/, "")] : []));
    cells.forEach((cell, k) => fill(controls(row)[start + k], cell.trim()));
    row = row.nextElementSibling;
  }
  return true;
}
