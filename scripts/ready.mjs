// Makes a clone ready for its tests and checks.
import { ensure } from './ensure.mjs';

ensure();
