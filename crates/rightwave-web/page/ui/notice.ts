// The one message at the foot of the window.

import { byId } from "./dom";
import { printable } from "./text";

export interface NoticeAction {
  label: string;
  run(): void;
}

/** Shows a message until its button is pressed or another replaces it. */
export function showNotice(text: string, action?: NoticeAction): void {
  byId("notice", HTMLElement).hidden = false;
  byId("notice-text", HTMLElement).textContent = printable(text);

  const button = byId("notice-button", HTMLButtonElement);
  button.textContent = action?.label ?? "Close";
  button.onclick = (): void => {
    hideNotice();
    action?.run();
  };
}

export function hideNotice(): void {
  byId("notice", HTMLElement).hidden = true;
}
