// Keys for the buttons, and one answer for one press.

const buttons = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-key]"))];
let answered = false;

document.addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  // In a list, letters find an entry.
  if (event.target instanceof HTMLSelectElement) return;
  buttons.find((button) => button.dataset.key === event.key.toLowerCase())?.click();
});

for (const button of buttons.filter((own) => own.hasAttribute("formaction"))) {
  // The second click of a double click can land on the next question's page.
  button.addEventListener("click", (event) => {
    if (event.detail > 1) event.preventDefault();
  });
}

document.addEventListener("submit", (event) => {
  if (answered) event.preventDefault();
  answered = true;
});

document.getElementById("print")?.addEventListener("click", () => window.print());
