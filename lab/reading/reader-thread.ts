import { serveAsJson } from '../jobs/service-client.ts';
import { Reader } from './reader.ts';

await serveAsJson(new Reader());
