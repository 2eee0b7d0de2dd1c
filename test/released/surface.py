"""What a program outside kr_nav can rely on, as plain data. `python surface.py` prints it, for a release."""

import ast
import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np

import kr_nav
from kr_nav.cli.main import COMMANDS, main
from kr_nav.control.decision import State
from kr_nav.parameters import Parameters

HERE, ROOT = Path(__file__).parent, Path(kr_nav.__file__).parents[1]
JSON_RUNS = {
    "hill": ["--no-ros", HERE / "scenario.yaml"],
    "replay": [HERE / "recording.mcap"],
    "check": [HERE / "world.yaml", "--k-max", "3"],
    "paper": ["tightness"],
}


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(list(map(str, words)))
    return output.getvalue()


def signatures():
    """The arguments of each exported name and public method, with their defaults."""
    found = {}
    for name in set(kr_nav.__all__) - {"InputError"}:
        thing = getattr(kr_nav, name)
        members = inspect.getmembers(thing) if inspect.isclass(thing) else []
        for path, member in [(name, thing), *((f"{name}.{n}", m) for n, m in members if n[0] != "_")]:
            arguments = inspect.signature(member).parameters.values() if callable(member) else ()
            found[path] = [str(argument.replace(annotation=argument.empty)) for argument in arguments]
    return found


def flags():
    return {name: sorted(set(re.findall(r"--[a-z-]+", printed(name, "--help")))) for name in COMMANDS}


def launch_arguments():
    """Read from the source, since `launch` may be absent."""
    shared = "".join(file.read_text() for file in ROOT.glob("kr_nav/**/*.py") if "launching" in str(file))
    found = {}
    for file in ROOT.glob("launch/*.launch.py"):
        text = file.read_text()
        calls = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)]
        names = [word.arg for call in calls if "describe" in ast.dump(call.func) for word in call.keywords]
        topics = re.findall(r'"(\w+_topic)": ', text + shared) if None in names else []
        found[file.name] = sorted({*filter(None, names), *topics})
    return found


def parameters():
    """The default of each, its bounds and its choices."""
    rules = {field: field.metadata["rule"] for field in dataclasses.fields(Parameters)}
    return {f.name: [repr(f.default), str(r.low), str(r.high), list(r.choices)] for f, r in rules.items()}


def json_keys(command):
    """With the header of each table that the command saves."""
    with tempfile.TemporaryDirectory() as folder:
        keys = list(json.loads(printed(command, *JSON_RUNS[command], "--json", "--out", folder)))
        for file in Path(folder).iterdir():
            header = file.read_text().partition("\n")[0].split(",") if file.suffix == ".csv" else []
            keys += [file.name, *(f"{file.name}: {column}" for column in header)]
    return sorted(keys)


def graph():
    """What the three real nodes subscribe to, publish and serve, and the keys of their status."""
    from ros_rig import rigged

    with rigged() as rig:
        rig.start(autostart=True)
        rig.drive()
        node, found = rig.node, [f"status {key}" for key in rig.values]
        found += [f"obstacles {field.name}" for field in rig.obstacles.fields]
        for verb, ask in (
            ("hears", node.get_subscriber_names_and_types_by_node),
            ("says", node.get_publisher_names_and_types_by_node),
            ("serves", node.get_service_names_and_types_by_node),
        ):
            for name in ("lidar_node", "awareness_node", "controller_node"):
                found += [
                    f"{verb} {topic} {kinds[0]}" for topic, kinds in ask(name, "/") if name not in topic
                ]
    return sorted(set(found))


def grown(world):
    """Counts and sums that change if anything in a scenario's world moves. A point is its x and y."""
    bodies, found = world.bodies, {"start": world.start.position, "heading": world.start.yaw}
    for kind in "trunks", "boulders", "stumps", "walls", "logs", "ditches":
        shapes = getattr(bodies, kind)
        found[kind], found[f"{kind} centers"] = len(shapes), shapes.center.sum()
        found[f"{kind} radii"] = shapes.a.sum()
    found["leans"], found["stump heights"] = bodies.leans.sum(), bodies.stump_heights.sum()
    found["log heights"], found["walkers' beats"] = bodies.logs.top.sum(), world.crossings.sum()
    found["stalks"], found["target"] = world.stalks.sum(), world.target(world.start.position)
    found["height"] = world.land.height(np.array(3 + 4j))
    return {name: [n.real, n.imag] if np.iscomplexobj(n) else float(n) for name, n in found.items()}


if __name__ == "__main__":
    parts = {part.__name__: part() for part in (signatures, flags, launch_arguments, parameters, graph)}
    parts |= {"states": [state.value for state in State], "json": {c: json_keys(c) for c in JSON_RUNS}}
    lines = []
    for name, part in parts.items():
        rows = [f"{json.dumps(k)}: {json.dumps(part[k])}" for k in sorted(part)] if type(part) is dict else 0
        body = ",\n  ".join(rows or map(json.dumps, part))
        lines.append(f'"{name}": ' + (f"{{\n  {body}\n}}" if rows else f"[\n  {body}\n]"))
    print("{" + ",\n".join(lines) + "}")
