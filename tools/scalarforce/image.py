"""An HDF5 file that exists only in memory. A computed result is read just as a stored one is."""

from __future__ import annotations

import io
import uuid
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

if TYPE_CHECKING:
    from ._core import _Contents


def image_of(contents: _Contents) -> bytes:
    """The file that the program would write for these datasets and attributes, which it takes."""
    (datasets, attributes), image = contents, io.BytesIO()
    # `reduce` and a resumed `run` tell our names from the user's additions by this list.
    names = {"@own_names", *(f"/{one[0]}@description" for one in datasets)}
    names |= {f"/{owner}@{name}" if owner else f"@{name}" for owner, name, _ in attributes}
    paths = [name.partition("@")[0].split("/") for name in names]
    names |= {"/".join(path[: end + 1]) for path in paths for end in range(len(path))}
    with h5py.File(image, "w", libver="v108") as file:
        objects: dict[str, Any] = {"": file}
        while datasets:
            path, description, shape, (kind, data) = datasets.pop()
            objects[path] = file.create_dataset(path, data=np.frombuffer(data, kind).reshape(shape))
            objects[path].attrs["description"] = description
        for owner, name, value in [*attributes, ("", "own_names", " ".join(sorted(names)))]:
            if owner not in objects:
                objects[owner] = file.require_group(owner)
            stored = value if isinstance(value, str) else np.frombuffer(value[1], value[0])[0]
            objects[owner].attrs[name] = stored
    return image.getvalue()


def open_image(image: bytes) -> h5py.File:
    """Opens a copy of the bytes for reading."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_fapl_core(backing_store=False)
    access.set_file_image(image)
    # HDF5 takes two images of one name for one file.
    return h5py.File(h5py.h5f.open(uuid.uuid4().hex.encode(), h5py.h5f.ACC_RDONLY, access))


def is_image(file: h5py.File) -> bool:
    return bool(file.driver == "core")
