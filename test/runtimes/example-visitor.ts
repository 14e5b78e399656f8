// Runs inside the example page, and does there what a visitor would.

async function until<T>(find: () => T | undefined | null | false): Promise<T> {
  for (;;) {
    const found = find();
    if (found) return found;
    const fault = document.getElementById('error').textContent;
    if (fault) throw new Error(fault);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

const status = (text: string) => until(() => document.getElementById('status').textContent.startsWith(text));
const button = (name: string) =>
  until(() =>
    [...document.querySelectorAll('button')].find((each) => (each.ariaLabel ?? each.textContent) === name),
  );

export const jobs = {
  async drop(name: string, base64: string, outcome: string): Promise<void> {
    await until(() => document.ondrop);
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], name));
    document.dispatchEvent(new DragEvent('drop', { dataTransfer }));
    await status(outcome);
  },

  async press(name: string, outcome: string): Promise<void> {
    (await button(name)).click();
    await status(outcome);
  },

  preview: () => document.getElementById('preview').textContent,

  /** Gives the Blob that the page offers, since nobody is there to answer the browser's dialogue. */
  async download(): Promise<number[]> {
    const offered = new Promise<Blob>((resolve) => {
      URL.createObjectURL = (blob: Blob) => `${resolve(blob)}`;
    });
    HTMLAnchorElement.prototype.click = () => {};
    await jobs.press('Download', 'Downloading');
    return [...new Uint8Array(await (await offered).arrayBuffer())];
  },
};
