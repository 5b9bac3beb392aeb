// A table of members: the server sorts, searches and pages it, and works out the member who is opened.
import { announce, ask, clear, send } from "./requests.js";

const TYPING_PAUSE = 200;
const byId = (id) => document.getElementById(id);
let typing, latest;

async function show(changes) {
  const table = document.querySelector("[data-table]");
  if (!table) return;
  const { sort = -1, descending = false } = Object.assign(table.dataset, changes.order);
  const query = { search: byId("table-search").value, group: byId("table-group").value, sort, descending, page: changes.page ?? 1 };
  const request = (latest = ask(`${byId("outcome").dataset.job}/table/rows?${new URLSearchParams(query)}`));
  const answer = await request;
  if (request !== latest) return;
  const rows = table.querySelector("[data-rows]");
  const [focused, left] = [document.activeElement.id, rows.querySelector(".scroll")?.scrollLeft];
  if (answer.html) rows.innerHTML = answer.html;
  else rows.textContent = answer.error;
  rows.querySelector(".scroll")?.scrollTo({ left });
  byId(focused)?.focus({ preventScroll: true });
  announce((rows.querySelector("[data-count]") ?? rows).textContent);
}

function openMember(button) {
  const address = new URL(byId("member").dataset.address, location);
  address.searchParams.set("row", button.dataset.member);
  address.searchParams.set("fingerprint", button.closest("[data-table]").dataset.fingerprint);
  byId("member").showModal();
  send(document.querySelector("form[method=post]"), address, byId("working"));
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("#outcome button");
  if (!button) return;
  const { sort, page, group, member } = button.dataset;
  if (sort) show({ order: { sort, descending: button.parentElement.ariaSort === "ascending" } });
  else if (page && button.ariaDisabled !== "true") show({ page });
  else if (member) openMember(button);
  else if (group) {
    byId("table-search").value = "";
    byId("table-group").value = group;
    byId("table-group").focus({ preventScroll: true });
    document.querySelector("[data-table]").scrollIntoView();
    show({});
  }
});

document.addEventListener("input", ({ target }) => {
  if (!target.closest("[data-table]")) return;
  clearTimeout(typing);
  typing = setTimeout(show, target.options ? 0 : TYPING_PAUSE, {});
});

byId("member")?.addEventListener("close", () => clear(byId("working")));
