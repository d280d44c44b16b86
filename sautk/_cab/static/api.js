// The page's side of the server. Commands go one at a time, so they keep their order.

import { $, setText } from "./dom.js";

const NOTICE_MS = 6000;
const token = new URLSearchParams(location.search).get("token");
let last = Promise.resolve();
let noticeTimer;

export const address = (path, query = {}) => `${path}?${new URLSearchParams({ token, ...query })}`;

export async function get(path, query) {
  const response = await fetch(address(path, query));
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export function notify(text, lasting = false) {
  clearTimeout(noticeTimer);
  setText($("#notice"), text);
  $("#notice").hidden = !text;
  if (!lasting) noticeTimer = setTimeout(() => ($("#notice").hidden = true), NOTICE_MS);
}

export function command(body) {
  const send = async () => {
    const { lang } = document.documentElement;
    const response = await fetch(address("command", { lang }), { method: "POST", body: JSON.stringify(body) });
    if (!response.ok) notify(await response.text());
  };
  // A server that has gone is reported by the next poll.
  last = last.then(send).catch(() => {});
}

/** Takes a scenario step in the next cycle. */
export function act(step) {
  command({ act: step });
  document.dispatchEvent(new Event("acted"));
}
