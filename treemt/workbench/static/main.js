import { Editor } from "./editor.js";
import { ask, byId, notify } from "./page.js";
import { startRules } from "./rules.js";
import { startTranslate } from "./translate.js";

function start({ documents, rules, translate }) {
  const editors = {};
  for (const [name, file] of Object.entries(documents)) editors[name] = new Editor(byId(`${name}-editor`), name, file);
  if (editors.rules && !rules) byId("translate-side").prepend(editors.rules.holder);
  if (!editors.grammar) byId("grammar-editor").remove();
  byId("translate-side").hidden = !byId("translate-side").children.length;

  const views = {};
  if (rules) views.rules = startRules(editors.rules, rules);
  if (translate) views.translate = startTranslate(editors, translate);

  function open(chosen) {
    for (const name of Object.keys(views)) {
      byId(`view-${name}`).hidden = name !== chosen;
      byId(`tab-${name}`).ariaCurrent = String(name === chosen);
    }
    notify();
    views[chosen]();
  }

  for (const name of Object.keys(views)) Object.assign(byId(`tab-${name}`), { hidden: false, onclick: () => open(name) });
  open(Object.keys(views)[0]);
}

const answer = await ask("start");
if (answer.error) notify(answer.error.message);
else start(answer);
