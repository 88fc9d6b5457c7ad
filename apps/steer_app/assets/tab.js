// The app in a tab of its own. `link.post` is its way to Python, which early.js and in-tab.js supply.

import { start } from "./surface.js";

const WAITING = "The connection to steer was lost. Everything shown as done is saved, and what you have typed stays here. This page carries on by itself when steer is back.";
const REFUSED = "steer has been started again. Open the address that it printed, and this page will carry on too.";
export const RETRY = 1500; // milliseconds

export const base = document.querySelector('meta[name="steer-base"]').content;
history.replaceState(null, "", `${base}/${location.hash}`); // the token has become a cookie
export const link = { post: null };
export const surface = start({
  base,
  post: (message) => link.post(message),
  download: (key) => Object.assign(document.createElement("a"), { href: `${base}/download/${key}`, download: "" }).click(),
  widget: (name) => import(`./widgets/${name}.js`),
});

let timer = null;

// Says that the connection is lost, and after a `delay` looks for the server until it is `back`.
// An ordinary request also tells whether this tab is still let in.
export function lost(delay, back) {
  const retry = async () => {
    const reply = await fetch(`${base}/assets/icon.svg`, { cache: "no-store" }).catch(() => null);
    if (reply?.ok) return back();
    surface.disconnect(reply?.status === 403 ? REFUSED : WAITING);
    timer = setTimeout(retry, RETRY);
  };
  surface.disconnect(WAITING);
  clearTimeout(timer);
  timer = setTimeout(retry, delay);
}
