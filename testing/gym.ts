import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { skipsWithout } from './programs.ts';
import { GYM_PYTHON } from './python.ts';

export const withoutGym = skipsWithout(GYM_PYTHON);
export const WITH_PYTHON = ['--python', GYM_PYTHON ?? ''];

/** A cart that is paid for being near a goal. It prints as it goes, and `fault` makes its second episode go wrong. */
const CART = `
import os, subprocess, sys, time
import gymnasium as gym
import numpy as np

class Cart(gym.Env):
    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}

    def __init__(self, mass=1.0, fault=None, render_mode=None):
        self.mass, self.fault, self.episodes = mass, fault, 0
        box = lambda size: gym.spaces.Box(-9, 9, (size,), np.float64)
        self.observation_space = gym.spaces.Dict({"cart": box(2), "goal": box(1)})
        if fault == "image":
            self.observation_space = gym.spaces.Box(0, 255, (64, 64, 3), np.uint8)
        self.action_space = gym.spaces.Box(-2, 2, (1,), np.float32)
        if fault:
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            with open("pids", "a") as pids:
                print(os.getpid(), helper.pid, file=pids)

    def observe(self):
        return {"cart": np.array([self.x, self.v]), "goal": np.array([self.goal])}

    def reset(self, seed=None, options=None):
        super().reset(seed=seed)
        self.x, self.v, self.goal = self.np_random.uniform(-0.5, 0.5), 0.0, self.np_random.uniform(-1, 1)
        self.steps, self.episodes = 0, self.episodes + 1
        return self.observe(), {}

    def step(self, action):
        print('@droplab@{"result": null}')
        os.write(1, b"\\xff half a line")
        if self.episodes == 2 and self.steps == 3:
            if self.fault == "raise":
                raise ValueError("the belt has snapped")
            if self.fault == "nan":
                self.v = float("nan")
            if self.fault == "hang":
                time.sleep(600)
            if self.fault == "crash":
                os.abort()
        self.v += 0.1 * (float(action[0]) / self.mass - self.v)
        self.x += 0.1 * self.v
        self.steps += 1
        return self.observe(), -((self.x - self.goal) ** 2), False, self.steps == 40, {}

    def render(self):
        image = np.full((60, 200, 3), 255, np.uint8)
        column = int(np.clip(100 + 40 * self.x, 5, 195))
        image[20:40, column - 5 : column + 5] = (200, 40, 40)
        return image
`;

/** Writes cart.py into a folder, and returns what `run` takes for it there. */
export async function writeCart(folder: string): Promise<string> {
  await writeFile(join(folder, 'cart.py'), CART);
  return 'gym:./cart.py:Cart';
}
