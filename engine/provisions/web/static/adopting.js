// Once an amendment is adopted, the page that reviewed it gives way to the news.
import { send } from "./requests.js";

document.getElementById("adoption")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  // A second press would be answered that it is already adopted.
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  const answer = await send(form, form.getAttribute("action"), document.getElementById("outcome"));
  form.ariaBusy = null;
  if (answer?.adopted) document.getElementById("review").remove();
});
