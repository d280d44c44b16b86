// The bus monitor: one row for each message, with its latest content.

import { placeName } from "./diagram.js";
import { $, duration, html, redraw, setText } from "./dom.js";
import { word } from "./words.js";

const STALE_S = 2.5;

function value(content) {
  if (content === null) return "—";
  return typeof content === "number" ? String(Number(content.toPrecision(9))) : String(Number(content));
}

function row(message, now, layout) {
  const fields = message.fields
    ? Object.entries(message.fields).map(([name, content]) => html("span", {}, `${name} `, html("b", {}, value(content))))
    : html("em", {}, word("silent"));
  return html("div", { class: `frame ${message.bus} ${now - message.t_s > STALE_S ? "stale" : ""}` },
    html("div", {},
      html("code", { class: "id" }, `${word(message.bus)} ${message.id}`),
      html("strong", {}, message.name || (message.id ? "?" : word("damaged"))),
      html("small", {}, message.block && placeName(message.block, layout)),
      html("small", { class: "figure" }, `×${message.count}  ${duration(message.t_s, true)}`)),
    html("div", { class: "fields" }, fields),
    html("code", { class: "raw" }, message.raw));
}

export function drawMonitor(state, layout) {
  setText($("#loads"), Object.entries(state.buses).map(([bus, { load, errors }]) =>
    `${word(bus)} ${Math.round(load * 100)}%, ${word("errors")} ${errors}`).join("  ·  "));
  if (!state.messages) return;
  const wanted = $("#filter").value.trim().toLowerCase();
  const matches = ({ bus, id, name, block, fields }) =>
    [word(bus), id, name, block, placeName(block, layout), ...Object.keys(fields ?? {})]
      .join(" ").toLowerCase().includes(wanted);
  redraw($("#frames"), [state.t_s, wanted], () =>
    state.messages.filter(matches).map((message) => row(message, state.t_s, layout)));
}
