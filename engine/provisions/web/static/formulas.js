// A formula's field offers names as they are typed, and underlines its mistakes.

const MOST_OFFERED = 8;
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const list = element("ul", { id: "completions", role: "listbox", ariaLabel: "Names" });
let field = null;

// Nothing is offered within quotation marks, or for the unit of a figure such as 65y.
function wordBeforeCaret({ value, selectionStart }) {
  const before = value.slice(0, selectionStart);
  if (/["']/.test(before.replace(/"[^"]*"|'[^']*'/g, ""))) return "";
  return before.match(/(?<![\w.])[A-Za-z_][\w.]*$/)?.[0] ?? "";
}

function close() {
  list.remove();
  for (const name of ["aria-controls", "aria-activedescendant"]) field?.removeAttribute(name);
  field = null;
}

function select(option) {
  for (const each of list.children) each.ariaSelected = String(each === option);
  field.setAttribute("aria-activedescendant", option.id);
}

function offer(control, names) {
  close();
  const word = wordBeforeCaret(control).toLowerCase();
  const rank = ([name, words]) =>
    [name.toLowerCase().startsWith(word), name.toLowerCase().includes(word), word.length > 2 && words.toLowerCase().includes(word)].indexOf(true);
  const found = names.filter((each) => word && rank(each) >= 0).sort((a, b) => rank(a) - rank(b) || (b[0] === word) - (a[0] === word));
  if (!found.length || (found.length === 1 && found[0][0] === word)) return;
  const options = found.slice(0, MOST_OFFERED).map(([name, words], k) => {
    const option = element("li", { id: `completion-${k}`, role: "option" });
    option.append(element("code", { textContent: name }), " ", element("small", { textContent: words }));
    return option;
  });
  list.replaceChildren(...options);
  (field = control).parentElement.append(list);
  control.setAttribute("aria-controls", list.id);
  select(options[0]);
}

function accept(option) {
  const control = field;
  const end = control.selectionStart;
  const rest = control.value.slice(end).match(/^\w*/)[0];
  const name = option.firstChild.textContent;
  const bracketed = control.value[end + rest.length] === "(";
  control.setRangeText(bracketed ? name.replace("(", "") : name, end - wordBeforeCaret(control).length, end + rest.length, "end");
  control.dispatchEvent(new Event("input", { bubbles: true }));
  close();
}

// `stretches` are [start, end] in characters, as the server counts them, from the first that is not a space.
export function underline(control, stretches = []) {
  const text = [...control.value];
  const lead = control.value.length - control.value.trimStart().length;
  const parts = [];
  let done = 0;
  for (const [start, end] of stretches.map((each) => each.map((k) => k + lead)).sort((a, b) => a[0] - b[0])) {
    if (start < done) continue;
    parts.push(text.slice(done, start).join(""), element("mark", { textContent: text.slice(start, (done = end)).join("") }));
  }
  control.parentElement.querySelector(".underlining").replaceChildren(...parts, parts.length ? text.slice(done).join("") : "");
}

// `names` gives pairs of a name and words for it, with the likelier first.
export function completeNames(names) {
  document.addEventListener("input", ({ target }) => {
    if (!target.matches(".formula textarea")) return;
    underline(target);
    offer(target, names());
  });
  document.addEventListener("keydown", (event) => {
    if (event.target !== field || event.isComposing) return;
    const chosen = list.querySelector("[aria-selected=true]");
    if (event.key === "ArrowDown") select(chosen.nextElementSibling ?? list.firstElementChild);
    else if (event.key === "ArrowUp") select(chosen.previousElementSibling ?? list.lastElementChild);
    else if (event.key === "Enter") accept(chosen);
    else if (event.key === "Escape") close();
    else return void (/^(Arrow|Home|End)/.test(event.key) && close());
    event.preventDefault();
  });
  document.addEventListener("focusout", close);
  document.addEventListener("mousedown", (event) => {
    const option = event.target.closest("#completions li");
    if (!option) return close();
    event.preventDefault();
    accept(option);
  });
}
