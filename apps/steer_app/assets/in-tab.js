// Hosts the app in a tab of its own. Bokeh renders this component anew whenever it has reconnected.

const WAITING = "The connection to steer was lost. Everything shown as done is saved, and what you have typed stays here. This page carries on by itself when steer is back.";
const REFUSED = "steer has been started again. Open the address that it printed, and this page will carry on too.";
const RETRY = 1500; // milliseconds

async function begin(page) {
  const base = document.querySelector('meta[name="steer-base"]').content;
  history.replaceState(null, "", `${base}/${location.hash}`); // the token has become a cookie
  const host = {
    base,
    post: (message) => window.steerModel.send_msg(message),
    download: (key) => Object.assign(document.createElement("a"), { href: `${base}/download/${key}`, download: "" }).click(),
    widget: (name) => import(`${location.origin}${base}/assets/widgets/${name}.js`),
  };
  const surface = (await import(`${location.origin}${base}/assets/surface.js`)).start(host);
  let timer = null;
  // Bokeh would give up after five tries. An ordinary request also tells whether this tab is still let in.
  page.on_event("connection_lost", (_, event) => {
    const retry = async () => {
      const reply = await fetch(`${base}/assets/icon.svg`, { cache: "no-store" }).catch(() => null);
      if (reply?.ok) return event.reconnect();
      surface.disconnect(reply?.status === 403 ? REFUSED : WAITING);
      timer = setTimeout(retry, RETRY);
    };
    surface.disconnect(WAITING);
    clearTimeout(timer);
    timer = setTimeout(retry, window.steerModel ? 0 : RETRY);
    window.steerModel = null;
  });
  return surface;
}

export async function render({ model }) {
  const surface = await (window.steerSurface ??= begin(window.Bokeh.documents[0]));
  window.steerModel = model;
  model.on("msg:custom", surface.receive);
  surface.connect();
  return document.createElement("span");
}
