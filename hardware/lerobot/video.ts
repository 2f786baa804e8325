// Pictures as an MP4 file. libvpx encodes them as VP9, which LeRobot's decoders and every browser read.
import { dirname } from 'node:path';
import libavjs, { type LibAV } from '@libav.js/variant-webm-vp9';
import { BufferTarget, EncodedPacket, EncodedVideoPacketSource, Mp4OutputFormat, Output } from 'mediabunny';
import { failure } from '../../core/errors.ts';
import { makeFolder, writeNewFile } from '../../core/io/files.ts';
import { RunningStatistics } from '../../core/runs/export/running-statistics.ts';
import type { ColourImage } from '../vision/jpeg.ts';

/** Training reads frames in any order, so LeRobot's own recorder also makes every second one a key frame. */
const KEY_FRAME_EVERY = 2;
/** Bits for each pixel of each frame. */
const BITS_PER_PIXEL = 0.3;
/** Statistics are taken of every so many pixels. */
const SAMPLED = 997;

/** Planar, with its colours at half the resolution, in the limited range of ITU-R BT.601. An odd last row or column is dropped. */
function toYuv({ width: stride, data }: ColourImage, width: number, height: number): Uint8Array {
  const planes = new Uint8Array((width * height * 3) / 2);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) {
      const at = 4 * (y * stride + x);
      const red = data[at];
      const green = data[at + 1];
      const blue = data[at + 2];
      planes[y * width + x] = 16 + ((66 * red + 129 * green + 25 * blue + 128) >> 8);
      if ((x | y) & 1) continue;
      const chroma = width * height + (y * width) / 4 + x / 2;
      planes[chroma] = 128 + ((112 * blue - 38 * red - 74 * green + 128) >> 8);
      planes[chroma + (width * height) / 4] = 128 + ((112 * red - 94 * green - 18 * blue + 128) >> 8);
    }
  return planes;
}

/** Writes the videos of one camera, which are all of one size. */
export class VideoWriter {
  private readonly colours = new RunningStatistics(3);
  private frames = 0;
  private size: [width: number, height: number] | undefined;
  private libav: LibAV | undefined;

  constructor(private readonly fps: number) {}

  async write(path: string, images: AsyncIterable<ColourImage>): Promise<void> {
    const libav = (this.libav ??= await libavjs.LibAV({ noworker: true }));
    await libav.av_log_set_level(libav.AV_LOG_ERROR);
    const output = new Output({ format: new Mp4OutputFormat(), target: new BufferTarget() });
    const track = new EncodedVideoPacketSource('vp9');
    output.addVideoTrack(track, { frameRate: this.fps });
    await output.start();
    let encoder: [codec: number, context: number, frame: number, packet: number, size: number] | undefined;
    let pts = 0;
    for await (const image of images) {
      const [width, height] = this.admit(image);
      const format = libav.AV_PIX_FMT_YUV420P;
      encoder ??= await libav.ff_init_encoder('libvpx-vp9', {
        ctx: {
          width,
          height,
          pix_fmt: format,
          gop_size: KEY_FRAME_EVERY,
          bit_rate: BITS_PER_PIXEL * width * height * this.fps,
        },
        time_base: [1, this.fps],
        // Without a lag, each frame comes out as it goes in.
        options: { deadline: 'realtime', 'cpu-used': '8', 'lag-in-frames': '0' },
      });
      const frame = { data: toYuv(image, width, height), format, width, height, pts: pts++ };
      for (const { data, flags = 0, pts: shownAt = 0 } of await libav.ff_encode_multi(
        encoder[1],
        encoder[2],
        encoder[3],
        [frame],
      ))
        await track.add(
          new EncodedPacket(data, flags & 1 ? 'key' : 'delta', shownAt / this.fps, 1 / this.fps),
          {
            decoderConfig: { codec: 'vp09.00.31.08', codedWidth: width, codedHeight: height },
          },
        );
    }
    if (encoder) await libav.ff_free_encoder(encoder[1], encoder[2], encoder[3]);
    await output.finalize();
    await makeFolder(dirname(path));
    await writeNewFile(path, new Uint8Array(output.target.buffer ?? new ArrayBuffer(0)));
  }

  /** As a data set's info.json and stats.json describe it. */
  describe(): { feature: object; statistics: object } {
    const [width, height] = this.size ?? [0, 0];
    const info = {
      ...{ 'video.height': height, 'video.width': width, 'video.codec': 'vp9', 'video.pix_fmt': 'yuv420p' },
      ...{ 'video.is_depth_map': false, 'video.fps': this.fps, 'video.channels': 3, has_audio: false },
    };
    const statistics = Object.entries(this.colours.result()).map(
      ([name, values]) =>
        [name, name === 'count' ? [this.frames] : values.map((value) => [[value]])] as const,
    );
    return {
      feature: { dtype: 'video', shape: [height, width, 3], names: ['height', 'width', 'channels'], info },
      statistics: Object.fromEntries(statistics),
    };
  }

  private admit({ width, height, data }: ColourImage): [number, number] {
    const size = (this.size ??= [width & ~1, height & ~1]);
    if (size[0] !== (width & ~1) || size[1] !== (height & ~1))
      throw failure('the videos', 'are not all of one size', 'Export the episodes of each camera apart.');
    for (let pixel = this.frames++ % SAMPLED; pixel < width * height; pixel += SAMPLED)
      this.colours.add([0, 1, 2].map((channel) => data[4 * pixel + channel] / 255));
    return size;
  }
}
