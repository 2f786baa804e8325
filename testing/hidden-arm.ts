export { randomVariation as hiddenVariation } from '../hardware/virtual/variation.ts';
