// Encodes a webcam's frames, away from the page's own thread.
const QUALITY = 0.85;

let canvas: OffscreenCanvas | undefined;

async function encode(image: ImageBitmap): Promise<Blob> {
  if (canvas?.width !== image.width || canvas.height !== image.height)
    canvas = new OffscreenCanvas(image.width, image.height);
  canvas.getContext('2d', { willReadFrequently: true })?.drawImage(image, 0, 0);
  image.close();
  return canvas.convertToBlob({ type: 'image/jpeg', quality: QUALITY });
}

onmessage = ({ data }: MessageEvent<ImageBitmap>) => {
  encode(data).then(postMessage, () => postMessage(null));
};
