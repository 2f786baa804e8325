import { serveTasks } from '../../core/threads/pool.ts';
import { CameraService } from './camera-service.ts';
import { MarkerDetector } from './detector.ts';

await serveTasks(async () => new CameraService(await MarkerDetector.create()));
