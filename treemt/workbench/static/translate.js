// The Translate view. Words, steps and rules carry their names in the provenance graph, such as `rule:3`.

import {
  ask, byId, cell, element, fitWhenChecked, heading, latestOnly, showPicture, signed, span, wordLine,
} from "./page.js";

const DEEPEST_INDENT = 12;

export function startTranslate(editors, { sentences }) {
  const state = { number: -1, rank: 0 };

  const refresh = latestOnly(async () => {
    if (byId("view-translate").hidden) return;
    const answer = await ask("translate", {
      ...state,
      sentence: byId("sentence").value,
      grammar: editors.grammar?.text ?? "",
      rules: editors.rules?.text ?? "",
      k: Math.trunc(byId("k").value) || 1,
      distinct: byId("distinct").checked,
      picture: byId("picture-kind").value,
    });
    const { error } = answer;
    for (const [name, editor] of Object.entries(editors)) editor.report(error?.document === name ? [error] : []);
    byId("failure").hidden = !error;
    byId("failure").textContent = error?.line ? `In the ${error.document}, line ${error.line}: ${error.message}` : error?.message;
    byId("view-translate").classList.toggle("stale", Boolean(error));
    if (!error) show(answer);
  });

  function choose(changes) {
    Object.assign(state, changes);
    refresh();
  }

  function show(answer) {
    byId("result").hidden = !answer.best.length;
    byId("stages").replaceChildren();
    if (!answer.best.length) return;
    showStages(answer);
    showRules(answer);
    showBest(answer);
    showPicture(byId("picture"), answer.svg);
    for (const word of byId("picture").querySelectorAll('text[data-name^="t"]')) {
      explainOnHover(word, answer, Number(word.dataset.name.slice(1)));
    }
  }

  function showStages(answer) {
    const stages = [["original", "source"], ["source", answer.steps.length ? "restructured" : "prepared"], ["target", "output"]];
    if (answer.original.join(" ") === answer.source.join(" ")) stages.splice(1, 1);
    for (const [kind, title] of stages) {
      const make = (word, at) => {
        const made = named(`${kind}:${at}`, element("bdi", {}, word));
        if (kind === "target") explainOnHover(Object.assign(made, { tabIndex: 0 }), answer, at);
        return made;
      };
      byId("stages").append(span("title", title), wordLine(kind, answer[kind], make));
    }
  }

  function explainOnHover(word, answer, at) {
    word.onmouseenter = word.onfocus = () => light(answer, at);
  }

  /** The light stays until the next word, so that one can scroll to the rules. */
  function light({ traces, rules }, at) {
    const { words, wrote, moved } = traces[at];
    const lit = [`target:${at}`, ...words];
    for (const each of byId("view-translate").querySelectorAll("[data-node]")) {
      each.classList.toggle("lit", lit.includes(each.dataset.node));
      each.classList.toggle("wrote", each.dataset.node === wrote);
      each.classList.toggle("moved", moved.includes(each.dataset.node));
    }
    const drawn = lit.map((name) => name[0] + name.split(":")[1]);
    for (const each of byId("picture").querySelectorAll("[data-name]")) {
      each.classList.toggle("lit", each.dataset.name.split(" ").every((name) => drawn.includes(name)));
    }
    editors.grammar?.light(rules[wrote.split(":")[1]].line);
  }

  function showRules({ steps, rules }) {
    const stepRow = ({ name, action, origin }, at) =>
      named(`step:${at}`, element("tr", {}, cell("code", `${name}: ${action}`), cell("figure"), cell("origin", origin)));
    const ruleRow = ({ rule, origin, line, score, depth }, at) => {
      const symbols = rule.split(" ").flatMap((symbol) => [element("bdi", {}, symbol), "\u200e "]);
      const sides = cell("code", symbols);
      sides.style.paddingLeft = `${8 + 10 * Math.min(depth, DEEPEST_INDENT)}px`;
      const onclick = () => line && editors.grammar.goTo(line);
      return named(`rule:${at}`, element("tr", { onclick }, sides, cell("figure", signed(score, 2)), cell("origin", origin)));
    };
    byId("applied").replaceChildren(...steps.map(stepRow), ...rules.map(ruleRow));
  }

  function showBest({ best, rank }) {
    byId("best").replaceChildren(...best.map(({ text, score }, at) =>
      element("tr", { className: at === rank ? "chosen" : "", onclick: () => choose({ rank: at }) },
        cell("origin", String(at + 1)), cell("", element("button", { className: "plain", dir: "auto" }, text)),
        cell("figure", signed(score, 3)))));
    const [first, chosen] = [best[0], best[rank]].map(({ features }) => new Map(Object.entries(features)));
    const row = (name) => {
      const value = chosen.get(name) ?? 0;
      const difference = value - (first.get(name) ?? 0);
      return element("tr", {}, cell("", name), cell("figure", signed(value, 3)),
        rank ? cell("figure", Math.abs(difference) < 5e-4 ? "" : signed(difference, 3)) : "");
    };
    const names = [...new Set([...first.keys(), ...chosen.keys()])];
    byId("features").replaceChildren(heading("feature", "value", ...(rank ? ["against the best"] : [])), ...names.map(row));
  }

  function pick(number) {
    byId("sentence").value = sentences[number] ?? "";
    byId("test-set").value = number;
    choose({ number, rank: 0 });
  }

  const picker = byId("test-set");
  picker.hidden = !sentences.length;
  picker.add(new Option("Test set", -1));
  sentences.forEach((text, number) => picker.add(new Option(`${number + 1}. ${text.slice(0, 70)}`, number)));
  picker.onchange = () => pick(Number(picker.value));
  byId("sentence").oninput = () => {
    picker.value = -1;
    choose({ number: -1, rank: 0 });
  };
  byId("k").oninput = byId("distinct").onchange = () => choose({ rank: 0 });
  byId("picture-kind").onchange = refresh;
  fitWhenChecked(byId("picture-fit"), byId("picture"));
  for (const editor of Object.values(editors)) editor.onEdit.push(refresh);
  if (sentences.length) pick(0);
  return refresh;
}

function named(name, made) {
  made.dataset.node = name;
  return made;
}
