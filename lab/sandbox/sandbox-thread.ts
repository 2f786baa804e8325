import { serveAsJson } from '../jobs/service-client.ts';
import { SandboxService } from './service.ts';

await serveAsJson(new SandboxService());
