// Once an anchor is chosen, Enter must give the answer, whichever button had the focus before.
// The focus moves here and not on the server's word, so that a quick "1, Enter" is never lost.

export function mount(node) {
  const form = node.closest("form");
  const focusAnswer = () => form.querySelector('[type="submit"]').focus();
  form.addEventListener("drop", focusAnswer);
  form.addEventListener("click", (event) => {
    const tabbedHere = event.isTrusted && event.detail === 0; // whoever tabs keeps their place
    if (event.target.closest(".chooses") && !tabbedHere) focusAnswer();
  });
}
