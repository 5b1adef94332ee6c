// Numbers and names as they are shown.

/** Writes "1 image" or "1,200 images". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function fileSize(bytes: number): string {
  if (bytes < 1e6) return `${Math.max(1, Math.round(bytes / 1e3))} kB`;
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Replaces the characters that are invisible, or that reorder the text around them. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, "\ufffd");
}

export function sentence(text: string): string {
  // A message may start with a file's name, whose letter case must stay.
  const opened = text.replace(/^[a-z](?=[a-z-]* )/, (letter) => letter.toUpperCase());
  return /[.!?]$/.test(opened) ? opened : `${opened}.`;
}

export function causeOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
