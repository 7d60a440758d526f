// A form whose values live in the address, so that a view can be bookmarked or put on a wall.

const TYPING_PAUSE_MS = 200;

export function keepInAddress(form, onChange) {
  const values = () => Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
  const given = new URLSearchParams(location.search);
  for (const field of form.elements) {
    const value = given.get(field.name) ?? "";
    if (field.options && ![...field.options].some((option) => option.value === value)) {
      field.add(new Option(value, value));
    }
    field.value = value;
  }

  /** Any change but that of the page itself goes back to the first page. */
  function set(changes = {}) {
    for (const [name, value] of Object.entries({ cursor: "", ...changes })) {
      form.elements[name].value = value;
    }
    const url = new URL(location);
    url.search = new URLSearchParams(values());
    history.replaceState(null, "", url);
    onChange();
  }

  let timer;
  form.oninput = (event) => {
    clearTimeout(timer);
    timer = setTimeout(set, event.target.options ? 0 : TYPING_PAUSE_MS);
  };
  form.onsubmit = (event) => event.preventDefault();
  return { values, set };
}
