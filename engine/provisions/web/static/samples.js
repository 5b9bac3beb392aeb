// Fills a form with a sample, just as if it had been typed and its files chosen.
import { addItem } from "./repeats.js";
import { ask } from "./requests.js";

const tell = (control, kind) => control.dispatchEvent(new Event(kind, { bubbles: true }));
const named = (form, name) => [...form.elements].filter((each) => each.name === name);

function fillRecords(form, name, rows) {
  const repeats = form.querySelector(`[data-records="${name}"]`);
  repeats.querySelector("[data-items]").replaceChildren();
  for (const cells of rows.length ? rows : [[]]) {
    addItem(repeats).querySelectorAll("input, select").forEach((control, k) => (control.value = cells[k] ?? ""));
  }
  repeats.open ||= rows.length > 0;
}

function chooseFiles(input, files) {
  const chosen = new DataTransfer();
  for (const { name, content } of files) chosen.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))], name));
  input.files = chosen.files;
  if (files.length) input.closest("details")?.setAttribute("open", "");
}

async function trySample(button) {
  const [{ form }, note] = [button, button.nextElementSibling];
  let sample = button.dataset.fields && { fields: JSON.parse(button.dataset.fields) };
  if (!sample) {
    const address = new URL(button.dataset.sample, location);
    if (form.elements.calculation) address.searchParams.set("calculation", form.elements.calculation.value);
    note.textContent = "Making a sample…";
    sample = await ask(address);
  }
  if (sample.html || sample.error) {
    note.textContent = sample.error ?? new DOMParser().parseFromString(sample.html, "text/html").body.textContent;
    return;
  }
  for (const [name, value] of Object.entries(sample.fields ?? {})) {
    for (const control of named(form, name)) {
      if (control.type === "checkbox") control.checked = value.includes(control.value);
      else control.value = value;
    }
  }
  for (const [name, rows] of Object.entries(sample.records ?? {})) fillRecords(form, name, rows);
  const files = Object.entries(sample.files ?? {}).filter(([name]) => named(form, name).length);
  for (const [name, given] of files) chooseFiles(named(form, name)[0], given);
  note.textContent = files.length ? "Synthetic files are chosen below:" : "The form is filled in with a sample.";
  for (const { name, content } of files.flatMap(([, given]) => given)) {
    const link = Object.assign(document.createElement("a"), { href: `data:application/octet-stream;base64,${content}`, download: name, textContent: name });
    note.append(" ", link);
  }
  tell(button, "input");
  if (files.length) tell(form.elements.members, "change");
}

document.addEventListener("click", ({ target }) => target.matches("[data-sample]") && trySample(target));
