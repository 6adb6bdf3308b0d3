/** The one input field, which asks for a head, a label or a sentence. */
class Prompt {
  question = null;
  choices = [];
  chosen = 0;

  constructor() {
    const input = byId("answer");
    input.addEventListener("input", () => this.update());
    input.addEventListener("keydown", (event) => {
      if (event.isComposing) return;
      const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (event.key === "Escape") this.close();
      else if (event.key === "Enter") this.accept(this.choices[this.chosen] ?? input.value.trim());
      else if (step && this.question.step) this.type(this.question.step(input.value, step));
      else if (step && this.choices.length) this.choose((this.chosen + step + this.choices.length) % this.choices.length);
      else return;
      event.preventDefault();
      event.stopPropagation();
    });
    byId("choices").addEventListener("click", (event) => {
      if (event.target.matches("button")) this.accept(event.target.textContent);
    });
  }

  /** `question` has a title, advice and `accept(answer)`; it may have `offer(text)`, `step(text, by)`, `preview(text)`. */
  open(question) {
    this.close();
    this.question = question;
    byId("question").textContent = question.title;
    byId("advice").textContent = question.advice;
    byId("prompt").hidden = false;
    byId("answer").focus();
    this.type("");
  }

  close() {
    this.question?.preview?.("");
    this.question = null;
    byId("answer").blur();
    byId("prompt").hidden = true;
  }

  accept(answer) {
    const { accept } = this.question;
    this.close();
    if (answer !== "") accept(answer);
  }

  type(text) {
    byId("answer").value = text;
    byId("answer").select();
    this.update();
  }

  update() {
    const text = byId("answer").value.trim();
    this.question.preview?.(text);
    this.choices = this.question.offer?.(text) ?? [];
    byId("choices").replaceChildren(...this.choices.map((choice) => element("button", "", choice)));
    this.choose(0);
  }

  choose(place) {
    this.chosen = place;
    [...byId("choices").children].forEach((button, each) => button.setAttribute("aria-pressed", each === place));
    byId("choices").children[place]?.scrollIntoView({ block: "nearest" });
  }
}

/** The labels that start with `text`, an exact one first, then `text` itself as a new label. */
function labelsLike(text, labels, current) {
  if (!text) return labels.includes(current) ? [...new Set([current, ...labels])] : labels;
  const typed = text.toLowerCase();
  const starting = labels.filter((label) => label.toLowerCase().startsWith(typed));
  const exact = [...starting.filter((label) => label === text), ...starting.filter((label) => label.length === text.length)];
  return [...new Set([...exact, ...starting, text])];
}
