//! The datasets and attributes of an output, in memory. Its groups are implied by their paths.

use num_complex::Complex64;

use crate::field::FieldKind;

/// The format version rises when an older program would misread a file, and a file has the lowest one
/// that it can. Version 1 has only the scalar, and version 2 only the default
/// observables, samples in t, no tables and no nodes in its rows.
pub const NEWEST_FORMAT: i64 = 3;

pub const PROGRAM: &str = "scalarforce";

pub struct Tree {
    /// The command whose output this is.
    pub command: &'static str,
    pub datasets: Vec<Dataset>,
    /// The path of a group or dataset, which is empty for the root, a name and a value.
    pub attributes: Vec<(String, String, Attribute)>,
}

pub struct Dataset {
    pub path: String,
    pub description: String,
    pub shape: Vec<usize>,
    /// In row-major order.
    pub values: Values,
}

pub enum Attribute {
    Text(String),
    /// One value.
    Number(Values),
}

pub enum Values {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
    Long(Vec<i64>),
    Integer(Vec<i32>),
    Unsigned(Vec<u32>),
    Flag(Vec<bool>),
}

/// Evaluates an expression of the vector in some [`Values`], whatever its type.
macro_rules! with_values {
    ($values:expr, |$name:ident| $body:expr) => {
        match $values {
            Values::Real($name) => $body,
            Values::Complex($name) => $body,
            Values::Long($name) => $body,
            Values::Integer($name) => $body,
            Values::Unsigned($name) => $body,
            Values::Flag($name) => $body,
        }
    };
}
pub(crate) use with_values;

/// A type that an output can hold.
pub trait Element: Copy {
    const VALUES: fn(Vec<Self>) -> Values;
}

macro_rules! elements {
    ($($type:ty => $variant:ident),*) => {
        $(impl Element for $type {
            const VALUES: fn(Vec<Self>) -> Values = Values::$variant;
        })*
    };
}
elements!(f64 => Real, Complex64 => Complex, i64 => Long, i32 => Integer, u32 => Unsigned, bool => Flag);

impl Tree {
    /// An output of `command` for this field, which holds only its signature.
    pub fn new(command: &'static str, field: FieldKind) -> Self {
        let mut tree = Self { command, datasets: Vec::new(), attributes: Vec::new() };
        tree.set_text("", "program", PROGRAM);
        tree.set_text("", "program_version", env!("CARGO_PKG_VERSION"));
        tree.set_text("", "command", command);
        tree.set_text("", "field", field.name());
        tree.set("", "format_version", if field == FieldKind::Scalar { 1_i64 } else { 2 });
        tree
    }

    /// Names what the tolerance covers. `are_listed` if the input lists them.
    pub fn set_observables(&mut self, names: &[&str], are_listed: bool) {
        self.set_text("", "observables", &names.join(" "));
        if are_listed {
            self.set("", "format_version", NEWEST_FORMAT);
        }
    }

    /// Gives an attribute to the dataset at the path `owner`, or else to the group there.
    pub fn set<T: Element>(&mut self, owner: &str, name: &str, value: T) {
        let value = Attribute::Number(T::VALUES(vec![value]));
        self.attributes.retain(|old| old.0 != owner || old.1 != name);
        self.attributes.push((owner.into(), name.into(), value));
    }

    pub fn set_text(&mut self, owner: &str, name: &str, text: &str) {
        self.attributes.push((owner.into(), name.into(), Attribute::Text(text.into())));
    }

    /// Adds a dataset of one dimension.
    pub fn put<T: Element>(
        &mut self,
        path: &str,
        about: &str,
        values: impl IntoIterator<Item = T>,
    ) {
        let values: Vec<T> = values.into_iter().collect();
        self.put_array(path, about, &[values.len()], values);
    }

    /// Adds a dataset from its values in row-major order.
    pub fn put_array<T: Element>(
        &mut self,
        path: &str,
        about: &str,
        shape: &[usize],
        values: impl IntoIterator<Item = T>,
    ) {
        self.put_values(path, about, shape, T::VALUES(values.into_iter().collect()));
    }

    /// Gives the last index of every dataset these of its places, and NaN for `None`. Those in the
    /// group `but` stay as they are.
    pub fn spread(&mut self, places: &[Option<usize>], but: Option<&str>) {
        fn spread<T: Copy>(values: &mut Vec<T>, count: usize, places: &[Option<usize>], blank: T) {
            let rows = values.chunks(count);
            *values = rows
                .flat_map(|row| places.iter().map(|at| at.map_or(blank, |at| row[at])))
                .collect();
        }
        for Dataset { path, shape, values, .. } in &mut self.datasets {
            let Some(count) = shape.last_mut().filter(|_| path.split('/').next() != but) else {
                continue;
            };
            match values {
                Values::Real(values) => spread(values, *count, places, f64::NAN),
                Values::Complex(values) => {
                    spread(values, *count, places, Complex64::new(f64::NAN, f64::NAN));
                }
                _ => continue,
            }
            *count = places.len();
        }
    }

    pub fn put_values(&mut self, path: &str, about: &str, shape: &[usize], values: Values) {
        let (path, description, shape) = (path.into(), about.into(), shape.into());
        self.datasets.push(Dataset { path, description, shape, values });
    }
}

/// An output that can be read: a file that `store/` or the Python package has opened.
pub trait Source {
    type Error: From<String>;

    fn text(&self, owner: &str, name: &str) -> Result<String, Self::Error>;

    fn number(&self, owner: &str, name: &str) -> Result<f64, Self::Error>;

    /// A dataset of real numbers, which must have `count` values if that is given.
    fn values(&self, path: &str, count: Option<usize>) -> Result<Vec<f64>, Self::Error>;

    fn flags(&self, path: &str, count: usize) -> Result<Vec<bool>, Self::Error>;

    /// Those that the tolerance covers. A file that does not say has its field's default.
    fn observables(&self) -> Result<Vec<String>, Self::Error> {
        let names =
            self.text("", "observables").map(|all| all.split(' ').map(String::from).collect());
        names.or_else(|_| Ok(self.field()?.default_observables()))
    }

    /// The first release had only the scalar, and did not say so.
    fn field(&self) -> Result<FieldKind, Self::Error> {
        let Ok(name) = self.text("", "field") else { return Ok(FieldKind::Scalar) };
        FieldKind::named(&name).ok_or_else(|| format!("holds the unknown field {name}").into())
    }
}
