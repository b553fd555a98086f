"""The fixture `viadom_gate`, and the option `--viadom-save`.

pytest loads this in every project that has viadom installed. So it imports the library only when a test uses it.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from viadom.comparison import Comparison

#: A property of a test's report, which reaches the main process under xdist too.
_SAVED = "viadom_saved"
#: Of a test's name, in the name of its baseline.
_LONGEST_NAME = 80


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("viadom").addoption(
        "--viadom-save",
        action="store_true",
        help="Save the baselines of viadom_gate, in place of checking them.",
    )


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for outcome in ("passed", "failed"):
        for report in terminalreporter.stats.get(outcome, ()):
            for name, path in getattr(report, "user_properties", ()):
                if name == _SAVED:
                    terminalreporter.write_line(f"viadom saved the baseline {path}")


@pytest.fixture
def viadom_gate(request: pytest.FixtureRequest) -> Gate:
    """`viadom_gate(networks, levels, oracles=...)` runs `viadom.compare`, and checks the test's own baseline."""
    return Gate(request)


class Gate:
    """What the fixture `viadom_gate` gives."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        self._request = request
        self._calls = 0

    def __call__(
        self,
        networks: Any,
        levels: Any = None,
        *,
        oracles: Any = "mac",
        tolerance: float | None = None,
        time_tolerance: float | None = None,
        baseline: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> Comparison:
        """Raises `AssertionError` if the gate fails. The default oracle is one whose counters repeat.

        The tolerances are those of `Comparison.regressions`, and further `options` those of `viadom.compare`.
        `baseline` is a file to use in place of the test's own, relative to the test's folder.
        """
        __tracebackhide__ = True
        from viadom.comparison import DEFAULT_TOLERANCE, Baseline, check_options, compare
        from viadom.oracles import Deadline

        if tolerance is None:
            tolerance = DEFAULT_TOLERANCE
        check_options(tolerance=tolerance, time_tolerance=time_tolerance)
        self._calls += 1
        path = self._request.path.parent / (self._own_baseline() if baseline is None else baseline)
        is_saving = self._request.config.getoption("viadom_save")
        if not is_saving and not path.exists():
            raise AssertionError(
                f"There is no baseline {_shown(path)}. Run pytest --viadom-save, and commit it."
            )
        expected = None if is_saving else Baseline.load(path)
        with _sent_whole(self._test_modules()):
            comparison = compare(networks, levels, oracles=oracles, **options)
            if comparison.interrupted and not isinstance(options.get("timeout"), Deadline):
                # The comparison has caught Ctrl-C, which is meant for pytest.
                raise KeyboardInterrupt
            if expected is None:
                self._save(comparison, path)
                return comparison
            faults = _interruption(comparison) or comparison.regressions(expected, tolerance, time_tolerance)
        new = [f"Not in the baseline: {cell.label}" for cell in comparison.cells if cell not in expected]
        if faults:
            verdict = f"The gate fails against {_shown(path)}. If that is intended, run pytest --viadom-save."
        else:
            verdict = "The gate passes."
        self._report(comparison, verdict, faults, new)
        return comparison

    def _save(self, comparison: Comparison, path: Path) -> None:
        """Only a whole result, since a cell that is left out would never be checked."""
        __tracebackhide__ = True
        faults = [*_interruption(comparison), *map(str, comparison.disagreements)]
        faults += [
            f"{cell.label}: it does not finish ({cell.note})."
            for cell in comparison.cells
            if not cell.finished
        ]
        if faults:
            self._report(comparison, f"The baseline {_shown(path)} is not saved.", faults, [])
        path.parent.mkdir(parents=True, exist_ok=True)
        comparison.baseline().save(path)
        self._request.node.user_properties.append((_SAVED, _shown(path)))
        self._report(comparison, "The baseline is saved.", [], [])

    def _report(self, comparison: Comparison, verdict: str, faults: list[str], remarks: list[str]) -> None:
        """Raises `AssertionError` if there are `faults`. The first leads, since pytest's summary shows one line."""
        __tracebackhide__ = True
        from viadom.formats import printable

        _add_to_step_summary(self._request.node.nodeid, comparison, verdict, [*faults, *remarks])
        if faults:
            lines = map(printable, [*faults, *remarks, verdict])
            raise AssertionError("\n".join([*lines, "", str(comparison)]))

    def _own_baseline(self) -> Path:
        """Where the test's name cannot be a file's, a digest keeps it apart from similar ones."""
        node = self._request.node
        classes = [each.name for each in node.listchain() if isinstance(each, pytest.Class)]
        test = ".".join([*classes, node.name])
        name = re.sub(r"[^\w.-]+", "-", test, flags=re.ASCII).strip("-")[:_LONGEST_NAME]
        if name != test:
            name += "-" + hashlib.sha256(test.encode()).hexdigest()[:8]
        if self._calls > 1:
            name += f"-{self._calls}"
        return Path("baselines", self._request.path.stem, f"{name}.json")

    def _test_modules(self) -> list[ModuleType]:
        plugins = self._request.config.pluginmanager.get_plugins()
        modules = [each for each in plugins if isinstance(each, ModuleType)]
        conftests = [each for each in modules if each.__name__.rpartition(".")[2] == "conftest"]
        return [self._request.module, *conftests]


@contextmanager
def _sent_whole(modules: list[ModuleType]) -> Iterator[None]:
    """Workers get the code that these modules define, and not its name. They may not be able to import a test."""
    import cloudpickle

    already = cloudpickle.list_registry_pickle_by_value()
    names = {module.__name__ for module in modules if module is not None} - already
    added = [sys.modules[name] for name in names if name in sys.modules]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _interruption(comparison: Comparison) -> list[str]:
    return ["The deadline came before all cells were run."] if comparison.interrupted else []


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _add_to_step_summary(test: str, comparison: Comparison, verdict: str, items: list[str]) -> None:
    """Under GitHub Actions. It is one write, so that the processes of xdist do not mix their tables."""
    from viadom.formats.reports.markup import in_markdown

    path = os.environ.get("GITHUB_STEP_SUMMARY")
    if not path:
        return
    listing = "\n".join(f"- {in_markdown(item)}" for item in items)
    blocks = [f"### {in_markdown(test)}", in_markdown(verdict), listing, comparison.as_markdown()]
    try:
        with Path(path).open("ab", buffering=0) as stream:
            stream.write(("\n" + "\n\n".join(filter(None, blocks))).encode())
    except OSError as error:
        warnings.warn(f"The step summary {path} cannot be written: {error.strerror}.", stacklevel=1)
