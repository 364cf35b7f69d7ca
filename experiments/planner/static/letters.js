// Telling a one-letter command from the start of a word, since the floor keeps the focus after Find.
const SAME_WORD = 350; // milliseconds within which the next letter belongs to the same word

export class Letters {
  // `commands` has an action for each letter. `carryOut` takes an action and a slot, and `spell` a word's start.
  constructor(commands, carryOut, spell) {
    Object.assign(this, { commands, carryOut, spell, waiting: null });
  }

  type(letter, slot) {
    const action = this.commands[letter.toLowerCase()];
    if (action && !this.waiting) {
      this.waiting = { letter, action, slot, timer: setTimeout(() => this.settle(), SAME_WORD) };
    } else {
      this.spell((this.takeWaiting()?.letter ?? "") + letter);
    }
  }

  // No further letter has come, so one that waits was a command.
  settle() {
    const waiting = this.takeWaiting();
    if (waiting) this.carryOut(waiting.action, waiting.slot);
  }

  takeWaiting() {
    const { waiting } = this;
    clearTimeout(waiting?.timer);
    this.waiting = null;
    return waiting;
  }
}
