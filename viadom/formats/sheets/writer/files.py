"""Puts a catalogue on disk: whole or not at all, and over nothing unless that is asked for."""

import filecmp
import os
import shutil
import warnings
from collections.abc import Callable, Iterable
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory

from viadom.errors import FormatError, InputError, ViadomWarning
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import printable
from viadom.formats.sheets.catalogue.opening import is_table
from viadom.formats.sheets.writer.checking import difference, unread_attributes
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.formats.sheets.writer.csv_files import as_csv
from viadom.formats.sheets.writer.layout import laid_out
from viadom.formats.sheets.writer.restating import restated
from viadom.models.network import Network

#: What is read back is a model that is in memory already.
_VAST = 2**36
_NO_LIMITS = Limits(bytes=_VAST, variables=_VAST, values=_VAST, constraints=_VAST, terms=_VAST)


#: `viadom.load`, with which a catalogue is read back before it is put in place.
Load = Callable[..., Network]


def save_catalogue(network: Network, path: Path, is_workbook: bool, overwrite: bool, load: Load) -> None:
    try:
        losses = _save(network, Path(os.path.realpath(path)), is_workbook, overwrite, load)
    except OSError as error:
        raise FormatError(printable(f"{path}: cannot be written: {error.strerror or error}.")) from None
    except FormatError as error:
        raise FormatError(printable(f"{path}: cannot be written: {error}")) from None
    for loss in losses:
        warnings.warn(printable(loss), ViadomWarning, stacklevel=3)


def _save(network: Network, path: Path, is_workbook: bool, overwrite: bool, load: Load) -> list[str]:
    replaced, home = _replaced(path, is_workbook, overwrite), path.parent if is_workbook else path
    catalogue = restated(network)
    images = (choice.image for option in catalogue.options for choice in option.choices if choice.image)
    pictures = _picture_paths(images, home)
    sheets = laid_out(catalogue, pictures)
    if is_workbook:
        from viadom.formats.sheets.writer.workbook import as_workbook

        files = {path.name: as_workbook(sheets)}
    else:
        files = {f"{sheet.name}.csv": as_csv(sheet) for sheet in sheets}
    with TemporaryDirectory(prefix=".viadom-", dir=home if home.is_dir() else home.parent) as hidden:
        stage = Path(hidden)
        for name, data in files.items():
            (stage / name).write_bytes(data)
        for source, name in pictures.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, stage / name)
        _require_the_same(catalogue, stage / path.name if is_workbook else stage, stage, load)
        new_pictures = [name for name in dict.fromkeys(pictures.values()) if not (home / name).exists()]
        for name in (*new_pictures, *files):
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            if (home / name).exists():
                shutil.copymode(home / name, stage / name)
            (stage / name).replace(home / name)
    # An older table would join the new ones. On some systems it is one of them, under a name in other letter case.
    for old in replaced:
        if not any(old.exists() and old.samefile(home / name) for name in files):
            old.unlink()
    return catalogue.losses


def _replaced(path: Path, is_workbook: bool, overwrite: bool) -> list[Path]:
    """The files of the catalogue that is there now."""
    if not path.parent.is_dir():
        raise FormatError("its folder does not exist.")
    if not path.exists():
        return []
    if not (path.is_file() if is_workbook else path.is_dir()):
        raise FormatError(
            f"it exists, and is not a {'file' if is_workbook else 'folder'}. Choose another name."
        )
    found = (
        [path]
        if is_workbook
        else sorted(each for each in path.iterdir() if each.is_file() and is_table(each))
    )
    if found and not overwrite:
        cause = "it exists" if is_workbook else f"it already has tables, such as {found[0].name}"
        raise FormatError(f"{cause}. Choose another name, or replace it with --overwrite (overwrite=True).")
    return found


def _picture_paths(images: Iterable[Path], home: Path) -> dict[Path, str]:
    """For each picture, its path from `home`. One that lies elsewhere is to be copied, over no other file."""
    paths: dict[Path, str] = {}
    for image in dict.fromkeys(images):
        if image.is_relative_to(home):
            paths[image] = image.relative_to(home).as_posix()
            continue
        taken = {each.casefold() for each in paths.values()}
        endings = chain([""], (f"-{number}" for number in count(2)))
        names = (f"pictures/{image.stem}{ending}{image.suffix}" for ending in endings)
        paths[image] = next(
            name for name in names if name.casefold() not in taken and _is_free(home / name, image)
        )
    return paths


def _is_free(path: Path, image: Path) -> bool:
    return not path.is_symlink() and (not path.exists() or filecmp.cmp(path, image, shallow=False))


def _require_the_same(catalogue: Catalogue, written: Path, stage: Path, load: Load) -> None:
    """Some names mean something else in a catalogue. The reader knows best which."""
    cure = "A name in it has another meaning there. Rename it, or write XCSP3 instead."
    try:
        with warnings.catch_warnings(action="ignore", category=ViadomWarning):
            read = load(written, limits=_NO_LIMITS)
    except InputError as error:
        cause = " ".join(error.lines[:3]).replace(f"{stage}{os.sep}", "").replace(str(stage), "")
        raise FormatError(f"as a catalogue, the model would not be read back ({cause}) {cure}") from None
    if found := difference(catalogue, read):
        raise FormatError(f"as a catalogue, {found} would be read back otherwise. {cure}")
    if unread := unread_attributes(catalogue, read):
        catalogue.losses.append(
            f"No rule or charge names {', '.join(map(repr, unread))} any longer, so the catalogue has that column "
            "but does not read it."
        )
