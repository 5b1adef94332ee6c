// Gathers files from a drop, from a file dialog, or from the page's own samples.

import type { Files } from "../worker/protocol";

export interface Intake {
  files: Files;
  /** The files and folders that the browser would not open. */
  unreadable: string[];
}

const SAMPLES = import.meta.glob<string>("../../../../samples/{lighthouse,character}/**", {
  query: "?url",
  import: "default",
  eager: true,
});

/** The sample to show first. */
export const SAMPLE_SCENE = "./lighthouse/Scenes/lighthouse.lws";

export async function fromSamples(): Promise<Intake> {
  const fetched = Object.entries(SAMPLES).map(async ([source, url]) => {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return [source.replace(/^.*?\/samples\//, ""), await response.blob()] as const;
  });
  return { files: new Map(await Promise.all(fetched)), unreadable: [] };
}

export function fromDialog(chosen: Iterable<File>): Intake {
  const files = new Map<string, Blob>();
  for (const file of chosen) files.set(treePath(file.webkitRelativePath || file.name), file);
  return { files, unreadable: [] };
}

/** This must be called during the drop event, after which the browser withdraws the items. */
export async function fromDrop(transfer: DataTransfer): Promise<Intake> {
  const files = new Map<string, Blob>();
  const unreadable: string[] = [];

  const gather = async (entry: FileSystemEntry): Promise<void> => {
    try {
      if (entry.isFile) files.set(treePath(entry.fullPath), await fileOf(entry));
      else await Promise.all((await entriesOf(entry)).map(gather));
    } catch {
      unreadable.push(treePath(entry.fullPath));
    }
  };

  const gathering = [...transfer.items].map(async (item) => {
    const entry = item.webkitGetAsEntry();
    if (entry?.isDirectory) return gather(entry);

    const file = item.getAsFile();
    if (file) files.set(treePath(file.name), file);
  });
  await Promise.all(gathering);
  return { files, unreadable };
}

function fileOf(entry: FileSystemEntry): Promise<File> {
  return new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
}

async function entriesOf(folder: FileSystemEntry): Promise<FileSystemEntry[]> {
  const reader = (folder as FileSystemDirectoryEntry).createReader();
  const entries: FileSystemEntry[] = [];

  // A browser gives a folder's entries in batches, and then an empty one.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => {
      reader.readEntries(resolve, reject);
    });
    if (batch.length === 0) return entries;
    entries.push(...batch);
  }
}

/** Writes a path as the converter's tree will ask for it, where both slashes part names. */
function treePath(path: string): string {
  const names = path.toWellFormed().split(/[/\\]/);
  return names.filter((name) => !["", ".", ".."].includes(name)).join("/");
}
