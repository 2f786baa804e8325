"""Serves one Gymnasium environment to Droplab. It needs only gymnasium.

A request is a line of JSON on standard input. Its answer is a line of JSON on standard output, after MARK. Both streams
are set aside before any of the environment's code runs, so what that prints or reads cannot touch them.
"""

import base64
import faulthandler
import importlib
import importlib.util
import inspect
import json
import math
import os
import queue
import signal
import struct
import sys
import threading
import traceback
import zlib

MARK = "@droplab@"


class Refusal(Exception):
    """A fault that Droplab has its own words for. Its arguments are a code and a detail."""


def take_streams():
    requests = os.fdopen(os.dup(0), "r", encoding="utf-8")
    answers = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, answers


def read_requests(requests, inbox):
    """The input ends when Droplab does, however that happens. Whatever the environment started ends too."""
    for line in requests:
        inbox.put(json.loads(line))
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def import_gymnasium():
    if importlib.util.find_spec("gymnasium") is None:
        raise Refusal("no-gymnasium", sys.executable)
    return importlib.import_module("gymnasium")


def import_file(path):
    name = os.path.splitext(os.path.basename(path))[0]
    sys.path.insert(0, os.path.dirname(path))
    spec = importlib.util.spec_from_file_location("_" + name if name in sys.modules else name, path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def make(gymnasium, file, name, args):
    """`name` is an id, perhaps after a module that registers it, or a class in the file or the module."""
    module = None
    if file:
        module = import_file(file)
    elif ":" in name:
        module_name, name = name.split(":", 1)
        try:
            module = importlib.import_module(module_name)
        except ModuleNotFoundError as error:
            if not (module_name + ".").startswith("%s." % error.name):
                raise
            raise Refusal("no-module", module_name) from None
    maker = getattr(module, name, None)
    if callable(maker):
        limit = args.pop("max_episode_steps", None)
        env = maker(**args)
        if not isinstance(env, gymnasium.Env):
            raise Refusal("not-an-environment", name)
        return env if limit is None else gymnasium.wrappers.TimeLimit(env, limit)
    errors = gymnasium.error
    try:
        return gymnasium.make(name, **args)
    except (errors.UnregisteredEnv, errors.DeprecatedEnv) as error:
        if not file:
            raise Refusal("unknown-id", str(error)) from None
        classes = inspect.getmembers(module, inspect.isclass)
        own = [key for key, value in classes if issubclass(value, gymnasium.Env) and value is not gymnasium.Env]
        raise Refusal("unknown-class", ", ".join(own)) from None


def observation_parts(spaces, space, path=()):
    """Each array of an observation: the keys that lead to it, and its size."""
    if isinstance(space, (spaces.Dict, spaces.Tuple)):
        items = space.spaces.items() if isinstance(space, spaces.Dict) else enumerate(space.spaces)
        return [part for key, inner in items for part in observation_parts(spaces, inner, path + (key,))]
    if isinstance(space, spaces.Box) and len(space.shape) >= 2:
        if space.dtype.name == "uint8" or math.prod(space.shape) > 128:
            raise Refusal("image", str(space.shape))
    if not isinstance(space, (spaces.Box, spaces.MultiBinary) + ((spaces.Discrete,) if path else ())):
        raise Refusal("observation-space", str(space))
    return [{"path": list(path), "size": math.prod(space.shape)}]


def action_bounds(spaces, space):
    if isinstance(space, spaces.Discrete) and space.n > 1:
        return [[int(space.start), int(space.start + space.n - 1)]]
    if not isinstance(space, spaces.Box):
        raise Refusal("action-space", str(space))
    # A float32 bound is given by its shortest digits, so that 0.4 does not become 0.4000000059604645.
    bounds = [[float(str(low)), float(str(high))] for low, high in zip(space.low.flat, space.high.flat)]
    if not all(math.isfinite(high - low) and low < high for low, high in bounds):
        raise Refusal("action-bounds", str(space))
    return bounds


def positive(*candidates):
    for value in candidates:
        if isinstance(value, (int, float)) and 0 < value < math.inf:
            return float(value)
    return None


def png(pixels):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 2, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


class Bridge:
    """Each public method is a request."""

    def list(self):
        registry = import_gymnasium().registry
        entries = [
            {"id": spec.id, "steps": spec.max_episode_steps, "module": str(spec.entry_point).split(":")[0]}
            for spec in registry.values()
            if isinstance(spec.entry_point, (str, type))
        ]
        return {"python": sys.executable, "environments": entries}

    def open(self, file, name, args):
        gymnasium = import_gymnasium()
        self.numpy = importlib.import_module("numpy")
        env = self.env = make(gymnasium, file, name, args)
        self.parts = observation_parts(gymnasium.spaces, env.observation_space)
        self.is_discrete = isinstance(env.action_space, gymnasium.spaces.Discrete)
        spec, inner = env.spec, env.unwrapped
        rate = positive(env.metadata.get("render_fps"))
        return {
            "python": sys.executable,
            "version": gymnasium.__version__,
            "observations": self.parts,
            "bounds": action_bounds(gymnasium.spaces, env.action_space),
            "actionShape": None if self.is_discrete else list(env.action_space.shape),
            "actionType": env.action_space.dtype.name,
            "dt": positive(getattr(inner, "dt", None), getattr(inner, "tau", None), rate and 1 / rate),
            "steps": (spec and spec.max_episode_steps) or getattr(env, "_max_episode_steps", None),
            "solvedAt": spec and spec.reward_threshold,
            "canRender": "rgb_array" in env.metadata.get("render_modes", []),
        }

    def reset(self, seed):
        result = self.env.reset(seed=seed)
        if not (isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], dict)):
            raise Refusal("old-api", "reset must return (observation, info)")
        return self._flatten(result[0])

    def step(self, action):
        space = self.env.action_space
        if self.is_discrete:
            given = int(action[0])
        else:
            given = self.numpy.array(action).astype(space.dtype).reshape(space.shape)
        result = self.env.step(given)
        if not (isinstance(result, tuple) and len(result) == 5):
            raise Refusal("old-api", "step must return (observation, reward, terminated, truncated, info)")
        observation, reward, terminated, truncated, _ = result
        reward = float(self.numpy.asarray(reward, dtype=float).item())
        if not math.isfinite(reward):
            raise Refusal("not-finite", "%s as its reward" % reward)
        state = self._flatten(observation)
        return {"state": state, "reward": reward, "terminated": bool(terminated), "truncated": bool(truncated)}

    def render(self, width):
        frame = self.env.render()
        if frame is None:
            raise Refusal("no-frame", "")
        frame = self.numpy.asarray(frame)[:, :, :3]
        factor = math.ceil(max(frame.shape[:2]) / width)
        rows, columns = frame.shape[0] // factor, frame.shape[1] // factor
        blocks = frame[: rows * factor, : columns * factor].reshape(rows, factor, columns, factor, 3)
        return base64.b64encode(png(blocks.mean(axis=(1, 3)).astype("uint8"))).decode("ascii")

    def close(self):
        if hasattr(self, "env"):
            self.env.close()

    def _flatten(self, observation):
        values = []
        for part in self.parts:
            value = observation
            for key in part["path"]:
                value = value[key]
            flat = self.numpy.asarray(value, dtype=float).ravel().tolist()
            if len(flat) != part["size"]:
                raise Refusal("observation-size", "%d values, and its space has %d" % (len(flat), part["size"]))
            values += flat
        for index, value in enumerate(values):
            if not math.isfinite(value):
                raise Refusal("not-finite", "%s as entry %d of its observation" % (value, index))
        return values


def answer(bridge, request):
    try:
        return {"result": getattr(bridge, request.pop("method"))(**request)}
    except Refusal as refusal:
        return {"refusal": refusal.args[0], "detail": refusal.args[1]}
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if frame.filename != __file__ and not frame.filename.startswith("<")]
        lines = ["Traceback (most recent call last):\n"] + traceback.format_list(theirs) if theirs else []
        text = "".join(lines + traceback.format_exception_only(type(error), error))
        return {"exception": type(error).__name__, "traceback": text.rstrip()}


def main():
    requests, answers = take_streams()
    # Modules are looked for in the user's folder, and not beside this file.
    sys.path[0:1] = [os.getcwd()]
    faulthandler.enable()
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1, all_threads=False)
    inbox = queue.SimpleQueue()
    threading.Thread(target=read_requests, args=(requests, inbox), daemon=True).start()
    bridge = Bridge()
    while True:
        answers.write("\n%s%s\n" % (MARK, json.dumps(answer(bridge, inbox.get()), default=float)))
        answers.flush()


if __name__ == "__main__":
    main()
