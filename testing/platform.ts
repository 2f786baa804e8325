import { onTestFinished, vi } from 'vitest';

/** Has `process.platform` name another system, and sets variables of the environment, until the test ends. */
export function pretendPlatform(platform: NodeJS.Platform, variables: NodeJS.ProcessEnv = {}): void {
  const real = process.platform;
  Object.defineProperty(process, 'platform', { value: platform });
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => {
    Object.defineProperty(process, 'platform', { value: real });
    vi.unstubAllEnvs();
  });
}
