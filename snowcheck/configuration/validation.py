"""`snowcheck validate`: finds the mistakes in rule sets and configurations, without a run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from snowcheck.common.errors import UsageError
from snowcheck.configuration.settings import resolve_settings
from snowcheck.configuration.toml_file import mentions_snowcheck, read_config
from snowcheck.engine.order import RULES
from snowcheck.profiles.loading import is_rule_set, rule_sets_beside, validate_rule_sets


@dataclass
class Validation:
    mistakes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    has_configuration: bool = False
    has_rule_sets: bool = False


def validate_settings(paths: Sequence[Path], skip_other_files: bool) -> Validation:
    """With `skip_other_files`, the files of other tools are no mistake."""
    result = Validation()
    places = []
    named_by_configurations = []
    for path in paths:
        if path.suffix == ".toml" and not path.is_dir():
            named_by_configurations += _validate_configuration(path, skip_other_files, result)
        elif (path / "snowcheck.toml").is_file():
            named_by_configurations += _validate_configuration(
                path / "snowcheck.toml", False, result
            )
            places += rule_sets_beside(path / "snowcheck.toml")
        elif path.is_dir():
            places.append(path)
        elif not skip_other_files or is_rule_set(path):
            places += [path, *rule_sets_beside(path)]

    # Those that a configuration names were validated with it, and together with each other.
    done = {place.resolve() for place in named_by_configurations}
    places = [one for one in places if done.isdisjoint([one.resolve(), one.parent.resolve()])]
    try:
        _validate_rule_sets(places, result)
    except UsageError as error:
        result.mistakes += error.messages
    return result


def _validate_rule_sets(places: Sequence[Path], result: Validation) -> None:
    if places:
        result.has_rule_sets = True
        result.warnings += validate_rule_sets(places, RULES)


def _validate_configuration(path: Path, skip_other_files: bool, result: Validation) -> list[Path]:
    """Gives the rule sets that it names."""
    if skip_other_files and path.name != "snowcheck.toml" and not mentions_snowcheck(path):
        return []
    places: list[Path] = []
    try:
        config = read_config(path)
        if config.path is None and not skip_other_files:
            raise UsageError(f"{path}: has no table [tool.snowcheck]")
        result.has_configuration |= config.path is not None
        places = list(config.rules)
        _validate_rule_sets(places, result)
        resolve_settings(config)
    except UsageError as error:
        result.mistakes += error.messages
    return places
