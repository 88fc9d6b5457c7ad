// Connects a tab through Panel. Bokeh renders this component anew whenever it has reconnected.

async function begin(page) {
  const base = document.querySelector('meta[name="steer-base"]').content;
  const tab = window.steerEarly ?? await import(`${location.origin}${base}/assets/tab.js`);
  // Bokeh by itself would give up after five tries.
  page.on_event("connection_lost", (_, event) => {
    tab.lost(window.steerModel ? 0 : tab.RETRY, () => event.reconnect());
    window.steerModel = null;
  });
  return tab;
}

export async function render({ model }) {
  const { link, surface } = await (window.steerTab ??= begin(window.Bokeh.documents[0]));
  await link.release?.();
  window.steerModel = model;
  link.post = (message) => model.send_msg(message);
  model.on("msg:custom", surface.receive);
  surface.connect();
  return document.createElement("span");
}
