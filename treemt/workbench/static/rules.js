// The Rules view: a page of sentences first, then the open sentence, and the whole table last.

import {
  ask, byId, cell, count, element, fitWhenChecked, heading, latestOnly, notify, showPicture, signed, span, wordLine,
} from "./page.js";

const PAGE = 20;

export function startRules(editor, corpus) {
  const all = { title: "All sentences", numbers: [...Array(corpus.count).keys()] };
  const state = { list: all, start: 0, open: null, why: "", lines: new Map(), tableText: null };
  const change = (number) => span(number < 0 ? "better" : number > 0 ? "worse" : "same", signed(number));
  const link = (label, line) => (line ? button(label, () => editor.goTo(line)) : span("", label));

  const refresh = latestOnly(async (isOutdated) => {
    const text = editor.text;
    const succeeded = (answer) => {
      if (answer.error && text === editor.text) editor.report([answer.error]);
      byId("view-rules").classList.toggle("stale", Boolean(answer.error));
      return !answer.error;
    };
    if (text !== state.tableText) byId("scoreboard").ariaBusy = "true";
    const page = await ask("sentences", { text, numbers: state.list.numbers.slice(state.start, state.start + PAGE) });
    if (!succeeded(page)) return;
    showSentences(page);
    if (text === editor.text) editor.report(page.problems, summary(page));
    if (state.open !== null && !isOutdated()) {
      const detail = await ask("detail", { text, number: state.open, rule: state.why });
      if (!succeeded(detail)) return;
      showDetail(detail);
    }
    while (text !== state.tableText && !isOutdated()) {
      const table = await ask("table", { text });
      if (!succeeded(table)) return;
      byId("progress").value = table.done;
      if (table.rows) showTable(table, text);
    }
    byId("scoreboard").ariaBusy = String(editor.text !== state.tableText);
  });

  function show(list, start = 0) {
    Object.assign(state, { list, start });
    byId("sentences").scrollTop = 0;
    refresh();
  }

  function open(number) {
    state.open = number;
    byId("detail").hidden = number === null;
    byId("detail-title").textContent = `Sentence ${count(number + 1)}`;
    refresh();
  }

  function showSentences({ sentences, rules }) {
    const { list, start } = state;
    state.lines = new Map(rules.map(({ name, line }) => [name, line]));
    byId("showing").textContent = list.title;
    byId("show-all").hidden = list === all;
    byId("page").textContent = `${count(start + 1)}–${count(start + sentences.length)} of ${count(list.numbers.length)}`;
    byId("previous").disabled = start === 0;
    byId("next").disabled = start + PAGE >= list.numbers.length;
    byId("sentences").replaceChildren(...sentences.map(sentenceCard));
  }

  function sentenceCard({ number, source, moved, words, marked, steps, change: total }) {
    const line = (className, tokens, marks) =>
      wordLine(className, tokens, (word, at) => element(marks.includes(at) ? "mark" : "bdi", {}, word));
    const trace = steps.map((step) =>
      element("li", {}, link(step.rule, step.line), ` ${step.action} `,
        step.words.map((text) => element("q", { dir: "auto" }, text)), step.change ? change(step.change) : ""));
    return element(
      "div",
      {
        className: number === state.open ? "sentence open" : "sentence",
        tabIndex: 0,
        onclick: () => open(number),
        onkeydown: (event) => event.key === "Enter" && event.target === event.currentTarget && open(number),
      },
      element("div", { className: "number" }, count(number + 1), total ? change(total) : ""),
      element("div", {}, steps.length ? line("before", source, moved) : "", line("after", words, marked),
        element("ol", {}, trace)),
    );
  }

  function showDetail({ svg, rules, attempts }) {
    const choice = ({ name, fired }) => {
      const onclick = () => {
        state.why = name;
        refresh();
      };
      return element("button", { className: fired ? "fired" : "", ariaPressed: String(name === state.why), onclick }, name);
    };
    const attempt = ({ line, outcome, node, reason }) =>
      element("li", { className: outcome }, link(line ? `line ${line}` : "included", line), " ",
        node ? span("node", node) : "", " ", reason);
    showPicture(byId("trees"), svg);
    byId("why").replaceChildren(...rules.map(choice));
    byId("reasons").replaceChildren(...attempts.map(attempt));
  }

  function showTable({ rows, before, after }, text) {
    const kinds = corpus.linked ? ["changed", "helped", "hurt"] : ["changed"];
    const sentences = (row, kind) => {
      const list = { title: `${row.name} ${kind} these`, numbers: row[kind] };
      return cell(`figure ${kind}`, row[kind].length ? button(count(row[kind].length), () => show(list)) : "0");
    };
    const name = (row) => button(row.name, () => state.lines.get(row.name) && editor.goTo(state.lines.get(row.name)));
    state.tableText = text;
    byId("effects").replaceChildren(
      heading("rule", ...kinds, ...(corpus.linked ? ["crossings"] : [])),
      ...rows.map((row) => element("tr", {}, cell("", name(row)), kinds.map((kind) => sentences(row, kind)),
        corpus.linked ? cell("figure", change(row.crossings)) : "")),
    );
    const share = before ? ` (${signed((100 * (after - before)) / before, 1)}%)` : "";
    byId("totals").textContent = corpus.linked
      ? `crossing links ${count(before)} → ${count(after)}${share}`
      : "start with --alignments to see what helps and hurts";
  }

  byId("previous").onclick = () => show(state.list, Math.max(0, state.start - PAGE));
  byId("next").onclick = () => show(state.list, state.start + PAGE);
  byId("show-all").onclick = () => show(all);
  byId("go-to").onchange = ({ target }) => show(all, Math.min(Math.max(Math.trunc(target.value), 1), corpus.count) - 1);
  byId("close").onclick = () => open(null);
  byId("pin").onclick = async () => {
    const text = editor.text;
    const answer = await ask("pin", { text, number: state.open });
    notify(answer.error?.message);
    if (!answer.error && text === editor.text) editor.extendTo(answer.text);
  };
  fitWhenChecked(byId("detail-fit"), byId("trees"));
  editor.onEdit.push(refresh);
  return refresh;
}

function button(label, action) {
  const onclick = (event) => {
    event.stopPropagation();
    action();
  };
  return element("button", { className: "link", onclick }, label);
}

function summary({ rules, examples }) {
  const passing = examples === 1 ? "; its example passes" : examples ? `; all ${examples} examples pass` : "";
  return `${rules.length} ${rules.length === 1 ? "rule" : "rules"}${passing}`;
}
