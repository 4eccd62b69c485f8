// Builds the whole plant's form with every fold open. Each filled field then sends its text, which is kept here.
async (plant) => {
  const modules = ["state", "forms", "paths"].map((name) => import(`./${name}.js`));
  const [{ state }, { block }, { rootShape }] = await Promise.all(modules);
  const ask = async (call) => (await fetch(`api/${call}?${new URLSearchParams({ plant })}`)).json();
  Object.assign(state, { draft: await ask("open"), choices: await ask("choices") });
  state.opened.get = () => true;
  addEventListener("redraw", (event) => event.stopImmediatePropagation(), true);
  const form = document.createElement("div");
  form.append(...block(rootShape(), []).flat(Infinity).filter(Boolean));
  const filled = [...form.querySelectorAll("[id^='field:']")].filter((field) => field.value);
  const [edits, send] = [[], fetch];
  return new Promise((done) => {
    window.fetch = async (address, options) => {
      if (address !== "api/edit") return send(address, options);
      if (edits.push(...JSON.parse(options.body).edits) >= filled.length) done(edits);
      return Response.json(state.draft);
    };
    filled.forEach((field) => field.dispatchEvent(new Event("change")));
  });
}
