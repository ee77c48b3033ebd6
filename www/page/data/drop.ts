import { useEffect, useState } from "preact/hooks";

export function pastedFile(text: string): File {
  return new File([text], "Pasted text");
}

/** Takes a file that is dropped or pasted anywhere on the page, and says whether one is being dragged over it. */
export function useFileDrop(onFile: (file: File) => void): boolean {
  const [isDragging, setDragging] = useState(false);
  useEffect(() => {
    const listeners = new AbortController();
    const listen = <Name extends keyof DocumentEventMap>(
      name: Name,
      listener: (event: DocumentEventMap[Name]) => void,
    ): void => document.addEventListener(name, listener, { signal: listeners.signal });
    listen("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(true);
    });
    listen("dragleave", (event) => event.relatedTarget === null && setDragging(false));
    listen("drop", (event) => {
      const file = event.dataTransfer?.files[0];
      setDragging(false);
      if (!file) return;
      event.preventDefault();
      onFile(file);
    });
    listen("paste", ({ target, clipboardData }) => {
      const isTyping =
        target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type === "text");
      // Only the first step takes a paste: elsewhere it would be a slip. Excel offers a picture too, so text comes first.
      if (isTyping || !document.querySelector(".dropzone")) return;
      const text = clipboardData?.getData("text/plain") ?? "";
      const file = /[\r\n]/.test(text.trim()) ? pastedFile(text) : clipboardData?.files[0];
      if (file) onFile(file);
    });
    return () => listeners.abort();
  }, []);
  return isDragging;
}
