// Building the page and asking the server. Text goes in as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat());
  return made;
}

export const span = (className, ...children) => element("span", { className }, ...children);
export const cell = (className, ...children) => element("td", { className }, ...children);
export const heading = (...names) => element("tr", {}, names.map((name) => element("th", {}, name)));
export const count = (number) => number.toLocaleString("en");
export const signed = (number, digits = 0) =>
  (number > 0 ? "+" : number < 0 ? "−" : "") + (digits ? Math.abs(number).toFixed(digits) : count(Math.abs(number)));

/** Words with spaces between, each isolated so that mixed scripts keep their order. */
export function wordLine(className, words, make) {
  const text = words.join("");
  const rightToLeft = text.match(/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/g) ?? [];
  const dir = 2 * rightToLeft.length > (text.match(/\p{L}/gu) ?? []).length ? "rtl" : "ltr";
  return element("div", { className: `words ${className}`, dir }, words.flatMap((word, at) => [make(word, at), " "]));
}

export function showPicture(holder, svg) {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  picture.style.minWidth = `${0.7 * picture.getAttribute("width")}px`; // Any smaller could not be read.
  holder.replaceChildren(picture);
}

export function fitWhenChecked(checkbox, holder) {
  checkbox.onchange = () => holder.classList.toggle("fit", checkbox.checked);
  checkbox.onchange();
}

export function notify(message = "") {
  byId("notice").textContent = message;
}

/** The answer, which has an `error` if anything went wrong. */
export async function ask(name, fields = {}) {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(`api/${name}`, { method: "POST", headers, body: JSON.stringify(fields) });
    return response.ok ? await response.json() : { error: { message: await response.text() } };
  } catch {
    return { error: { message: "the server does not answer; is treemt serve still running?" } };
  }
}

/** Run `job` once at a time. Calls in the meantime make one more run, and tell `job` that it is outdated. */
export function latestOnly(job) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await job(() => again);
      }
    } finally {
      running = false;
    }
  };
}
