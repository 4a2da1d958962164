//! What all our HDF5 files have in common: their signature, attributes and described datasets.

use std::io::Read;
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::{TypeDescriptor, VarLenUnicode};
use hdf5::{Dataset, File, Group, H5Type, Location, Result};

use super::error::{StoreError, explain};
use super::heap;
use crate::tree::{Attribute, NEWEST_FORMAT, PROGRAM, Source, Tree, Values, with_values};

/// The first bytes of an HDF5 file.
const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";

/// Starts the HDF5 library. Started before MPI, it is not shut down with MPI, and so does not
/// crash there over a file that a full disk kept it from closing.
pub fn start_library() {
    hdf5::library_version();
}

/// Whether this is a plain file that begins as HDF5 does. A pipe is left unread.
pub fn is_hdf5(path: &Path) -> bool {
    let mut start = [0; 8];
    let mut read = || std::fs::File::open(path)?.read_exact(&mut start);
    path.is_file() && read().is_ok() && MAGIC.starts_with(&start)
}

/// Gives an output of `command` to `read`, or says what else the file is.
pub fn read<T>(
    path: &Path,
    command: &str,
    read: impl FnOnce(&File) -> Result<T>,
) -> Result<T, StoreError> {
    let (file, found) = open_any(path)?;
    if found != command {
        let name = path.display();
        return Err(StoreError::Unsuitable(format!(
            "{name} is the output of `{found}`, not of `{command}`"
        )));
    }
    read(&file).map_err(|cause| StoreError::damaged(path, &cause))
}

/// The command that wrote a file.
pub fn command_of(path: &Path) -> Result<String, StoreError> {
    open_any(path).map(|(_, command)| command)
}

fn open_any(path: &Path) -> Result<(File, String), StoreError> {
    let refuse = |what: &str| StoreError::Unsuitable(format!("{} {what}", path.display()));
    let unreadable = |cause| refuse(&format!("cannot be read: {cause}"));
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(refuse("is not a file"));
    }
    let (raw, mut start) = (std::fs::File::open(path).map_err(unreadable)?, Vec::new());
    (&raw).take(8).read_to_end(&mut start).map_err(unreadable)?;
    if start.is_empty() {
        return Err(refuse("is empty"));
    } else if !MAGIC.starts_with(&start) {
        return Err(refuse("is not a scalarforce output: it is not an HDF5 file"));
    }
    let file = File::open(path).map_err(|cause| match explain(&cause) {
        text if text.contains("truncated") => refuse("is truncated: its end is missing"),
        _ => StoreError::damaged(path, &cause),
    })?;
    if !heap::are_intact(&raw).map_err(unreadable)? {
        return Err(refuse("is damaged: its strings cannot be read"));
    } else if text(&file, "program").ok().as_deref() != Some(PROGRAM) {
        return Err(refuse("is an HDF5 file, but not a scalarforce output"));
    }
    let damaged = |cause| StoreError::damaged(path, &cause);
    let version: i64 = get(&file, "format_version").map_err(damaged)?;
    let newer = |what| refuse(&format!("{what}\nhelp: read it with a newer scalarforce"));
    file.field().map_err(|cause| newer(cause.to_string()))?;
    if version > NEWEST_FORMAT {
        return Err(newer(format!(
            "has format version {version}, which is newer than this program's {NEWEST_FORMAT}"
        )));
    }
    let command = text(&file, "command").map_err(damaged)?;
    Ok((file, command))
}

pub fn set<T: H5Type>(place: &Location, name: &str, value: T) -> Result<()> {
    place.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub fn set_text(place: &Location, name: &str, text: &str) -> Result<()> {
    set(place, name, text.parse::<VarLenUnicode>().map_err(|cause| cause.to_string())?)
}

pub fn get<T: H5Type>(place: &Location, name: &str) -> Result<T> {
    place.attr(name)?.read_scalar()
}

pub fn text(place: &Location, name: &str) -> Result<String> {
    Ok(String::from_utf8_lossy(get::<VarLenUnicode>(place, name)?.as_bytes()).into())
}

/// The group at `path`, made if need be.
pub fn group(parent: &Group, path: &str) -> Result<Group> {
    if path == "/" || parent.link_exists(path) {
        parent.group(path)
    } else {
        parent.create_group(path)
    }
}

/// Makes a contiguous dataset, and the groups above it. The caller must write all of it.
pub fn allocate(
    parent: &Group,
    path: &str,
    description: &str,
    of: &TypeDescriptor,
    shape: &[usize],
) -> Result<Dataset> {
    let dataset = parent
        .new_dataset_builder()
        .empty_as(of)
        .no_chunk()
        .alloc_time(Some(AllocTime::Early))
        .fill_time(FillTime::Never)
        .obj_track_times(false)
        .shape(shape)
        .create(path)?;
    set_text(&dataset, "description", description)?;
    Ok(dataset)
}

pub fn type_of(values: &Values) -> TypeDescriptor {
    fn of<T: H5Type>(_: &[T]) -> TypeDescriptor {
        T::type_descriptor()
    }
    with_values!(values, |values| of(values))
}

pub fn write(file: &File, tree: &Tree) -> Result<()> {
    for dataset in &tree.datasets {
        let (path, of) = (&dataset.path, type_of(&dataset.values));
        let stored = allocate(file, path, &dataset.description, &of, &dataset.shape)?;
        with_values!(&dataset.values, |values| stored.write_raw(values))?;
    }
    tree.attributes.iter().try_for_each(|(owner, name, value)| {
        let owner: Location = match tree.datasets.iter().any(|dataset| dataset.path == *owner) {
            true => (**file.dataset(owner)?).clone(),
            false => (*group(file, &format!("/{owner}"))?).clone(),
        };
        match value {
            Attribute::Text(text) => set_text(&owner, name, text),
            Attribute::Number(value) => with_values!(value, |value| set(&owner, name, value[0])),
        }
    })
}

impl Source for File {
    type Error = hdf5::Error;

    fn text(&self, owner: &str, name: &str) -> Result<String> {
        text(&*self.group(&format!("/{owner}"))?, name)
    }

    fn number(&self, owner: &str, name: &str) -> Result<f64> {
        get(&*self.group(&format!("/{owner}"))?, name)
    }

    fn values(&self, path: &str, count: Option<usize>) -> Result<Vec<f64>> {
        count.map_or_else(|| values(self, path), |count| column(self, path, count))
    }

    fn flags(&self, path: &str, count: usize) -> Result<Vec<bool>> {
        flags(self, path, count)
    }
}

/// All values of a dataset, in row-major order.
pub fn values<T: H5Type>(parent: &Group, path: &str) -> Result<Vec<T>> {
    parent.dataset(path)?.read_raw()
}

/// Read as integers, since a damaged byte would be no valid `bool`.
pub fn flags(parent: &Group, path: &str, count: usize) -> Result<Vec<bool>> {
    Ok(column::<i8>(parent, path, count)?.into_iter().map(|flag| flag == 1).collect())
}

/// All values of a dataset that must have `count` of them.
pub fn column<T: H5Type>(parent: &Group, path: &str, count: usize) -> Result<Vec<T>> {
    let found = values(parent, path)?;
    if found.len() != count {
        return Err(format!("{path} has {} values in place of {count}", found.len()).into());
    }
    Ok(found)
}
