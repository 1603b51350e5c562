// Streamlit sends a text area's value on Ctrl-Enter only: press it for the user.
export default function () {
  let timer;
  const typed = ({ target }) => {
    if (!target?.matches('[class*="st-key-live"] textarea')) return;
    clearTimeout(timer);
    const keys = { key: "Enter", keyCode: 13, ctrlKey: true, bubbles: true };
    timer = setTimeout(() => target.dispatchEvent(new KeyboardEvent("keydown", keys)), 400);
  };
  // A Ctrl-Enter of the user's own runs the query.
  const pressed = ({ isTrusted, key, ctrlKey, metaKey, target }) => {
    if (!isTrusted || key !== "Enter" || !(ctrlKey || metaKey)) return;
    if (!target.closest(".st-key-live-query")) return;
    setTimeout(() => document.querySelector(".st-key-run-query button")?.click(), 50);
  };
  document.addEventListener("input", typed);
  document.addEventListener("keydown", pressed, true);
  // This loads later than the text areas, so the user may have typed already.
  if (!window.zhxLive) typed({ target: document.activeElement });
  window.zhxLive = true;
  return () => {
    document.removeEventListener("input", typed);
    document.removeEventListener("keydown", pressed, true);
  };
}
