"""Describes the public surface of the snowcheck that is installed, as plain data."""

import dataclasses
import inspect
import subprocess
import sys
from importlib import metadata

import snowcheck
import yaml
from snowcheck.cli import cli


def describe(root):
    return {
        "names": {name: _public_object(getattr(snowcheck, name)) for name in snowcheck.__all__},
        "commands": {name: _flags(command) for name, command in {"": cli, **cli.commands}.items()},
        "rules": _first_words("rules"),
        "profiles": _first_words("profiles", "--isolated"),
        "hooks": [hook["id"] for hook in yaml.safe_load((root / ".pre-commit-hooks.yaml").read_text())],
        "entry points": [f"{point.group}:{point.name}" for point in metadata.distribution("snowcheck").entry_points],
    }


def _public_object(value):
    facts = {}
    if inspect.isfunction(value) or dataclasses.is_dataclass(value):
        facts["parameters"] = [
            [parameter.name, parameter.kind.name, _default(parameter)]
            for parameter in inspect.signature(value).parameters.values()
        ]
    if inspect.isclass(value):
        facts["bases"] = [base.__name__ for base in value.__mro__[1:]]
        facts["members"] = [name for name in vars(value) if not name.startswith("_")]
    return facts


def _default(parameter):
    return "required" if parameter.default is parameter.empty else repr(parameter.default)


def _flags(command):
    options = [option for option in command.params if option.param_type_name == "option"]
    return [
        flag + ("" if option.is_flag else " VALUE..." if option.multiple else " VALUE")
        for option in options
        for flag in (*option.opts, *option.secondary_opts)
    ]


def _first_words(*command):
    listing = subprocess.check_output([sys.executable, "-m", "snowcheck", *command], text=True)
    return [line.split()[0] for line in listing.splitlines()]
