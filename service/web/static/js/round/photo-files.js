// A draft's photos: made small enough for a poor connection, and kept until they are sent.

import { Problem } from "../core/api.js";

// Enough to show a crack, at a tenth of a camera file's size.
const LONGEST_SIDE_PX = 1600;
const THUMBNAIL_SIDE_PX = 128;
const JPEG_QUALITY = 0.85;
const SHELF = "photos";
// By key, the files that the browser refused to store. They last as long as the page.
const unkept = new Map();

addEventListener("beforeunload", (event) => unkept.size && event.preventDefault());

export const isFileKept = (key) => !unkept.has(key);

/** One request to IndexedDB, which resolves once it is committed. */
function onShelf(mode, ask) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("wearwatch.rounds");
    opening.onupgradeneeded = () => opening.result.createObjectStore(SHELF);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      try {
        const transaction = opening.result.transaction(SHELF, mode);
        const request = ask(transaction.objectStore(SHELF));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      } catch (error) {
        reject(error);
      }
      opening.result.close();
    };
  });
}

function drawn(picture, longestPx) {
  const scale = Math.min(longestPx / Math.max(picture.width, picture.height), 1);
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(Math.round(picture.width * scale), 1);
  canvas.height = Math.max(Math.round(picture.height * scale), 1);
  const pen = canvas.getContext("2d");
  // A JPEG would turn what is transparent black.
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.imageSmoothingQuality = "high";
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas;
}

/** Resolves to { key, thumbnail }. Drawing it anew turns it upright and drops the GPS position. */
export async function keepPhoto(file) {
  const picture = await createImageBitmap(file).catch(() => {
    throw new Problem(`This browser cannot read “${file.name}” as a photo. Use a JPEG or PNG.`);
  });
  const canvas = drawn(picture, LONGEST_SIDE_PX);
  picture.close();
  const jpeg = await new Promise((done) => canvas.toBlob(done, "image/jpeg", JPEG_QUALITY));
  if (!jpeg) throw new Problem("The browser ran out of memory for this photo. Take it again.");
  // Safari cannot store a Blob in a private tab.
  const bytes = await jpeg.arrayBuffer();
  const key = crypto.getRandomValues(new Uint32Array(3)).join("-");
  await onShelf("readwrite", (shelf) => shelf.put(bytes, key)).catch(() => unkept.set(key, bytes));
  return { key, thumbnail: drawn(canvas, THUMBNAIL_SIDE_PX).toDataURL("image/jpeg", 0.7) };
}

/** Resolves to a Blob, or to null if the browser no longer has it. */
export async function readFile(key) {
  const bytes =
    unkept.get(key) ?? (await onShelf("readonly", (shelf) => shelf.get(key)).catch(() => null));
  return bytes ? new Blob([bytes], { type: "image/jpeg" }) : null;
}

/** The pages may show pictures from data: addresses, and from no blob: ones. */
export async function fileAddress(key) {
  const [file, reader] = [await readFile(key), new FileReader()];
  if (!file) return null;
  reader.readAsDataURL(file);
  return new Promise((resolve) => (reader.onloadend = () => resolve(reader.result)));
}

export function forgetFile(key) {
  unkept.delete(key);
  // One that stays behind only takes up room.
  return onShelf("readwrite", (shelf) => shelf.delete(key)).catch(() => {});
}
