import { serveAsJson } from '../jobs/service-client.ts';
import { PlanningService } from './service.ts';

await serveAsJson(new PlanningService());
