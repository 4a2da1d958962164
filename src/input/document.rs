//! An input file and its `--set` overrides, as one flat list of dotted keys.

use std::fs::File;
use std::io::stdin;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value as Json;

use super::encoding;
use super::error::{InputError, shortened};
use super::read::KeyReader;
use super::schema::Key;
use super::yaml::{self, Assignment, KeyPlace, SYNTAX_HELP, Value, is_within};
use crate::refusal::Refusal;

/// Far more than any input has, and few enough to be searched one by one.
const MOST_KEYS: usize = 1000;

/// An input that is valid YAML, with the overrides applied. Its keys are not yet checked.
#[derive(Clone, Debug)]
pub struct Input {
    name: Arc<str>,
    /// A section comes before its keys, as an entry with an empty map.
    entries: Vec<Assignment>,
}

impl Input {
    /// Reads a file, or standard input for `-`. Each override is the `KEY=VALUE` of one `--set`.
    pub fn read(path: &Path, overrides: &[String]) -> Result<Self, InputError> {
        if path == Path::new("-") {
            let name = "standard input";
            return Self::parse(&encoding::read_text(Ok(stdin()), name)?, name, overrides);
        }
        let name = path.display().to_string();
        Self::parse(&encoding::read_text(File::open(path), &name)?, &name, overrides)
    }

    /// Reads the input `text` that the output at `path` holds.
    pub fn stored(text: &str, path: &Path, overrides: &[String]) -> Result<Self, InputError> {
        Self::parse(text, &format!("the input in {}", path.display()), overrides)
    }

    /// Reads text, which messages will call `name`.
    pub fn parse(text: &str, name: &str, overrides: &[String]) -> Result<Self, InputError> {
        let mut input = Self { name: name.into(), entries: Vec::new() };
        match yaml::parse(text, &|line| KeyPlace::File { name: input.name.clone(), line })? {
            Value::Map(entries) => entries.into_iter().try_for_each(|entry| input.insert(entry))?,
            Value::Empty if !overrides.is_empty() => {}
            Value::Empty => {
                return Err(InputError::new(format!("{name} is empty"))
                    .help("`scalarforce example` lists inputs to start from"));
            }
            other => {
                return Err(InputError::new(format!("expected keys, but found `{other}`"))
                    .at(name)
                    .help(SYNTAX_HELP));
            }
        }
        overrides.iter().try_for_each(|argument| input.set(argument))?;
        Ok(input)
    }

    /// Reads these keys, and lets `check` make a type of them. Refuses first any other key, and
    /// afterwards any that the chosen forms have no use for.
    pub(super) fn extract<T>(
        &self,
        keys: &Key,
        check: impl FnOnce(Json, &KeyReader) -> Result<T, Refusal>,
    ) -> Result<T, InputError> {
        let extract = || {
            let mut reader = KeyReader::new(&self.entries, &keys.names())?;
            let result = check(reader.read(keys)?.unwrap_or_default(), &reader)?;
            reader.refuse_left("", "with the other keys given").map(|()| result)
        };
        extract().map_err(|refusal| self.explain(refusal))
    }

    /// Whether the input gives a value to this key, or to one in this section.
    pub(super) fn has(&self, key: &str) -> bool {
        let gives = |entry: &Assignment| {
            is_within(&entry.key, key) && !matches!(entry.value, Value::Empty | Value::Null)
        };
        self.entries.iter().any(gives)
    }

    /// Adds to a refusal where its key stands, and any `--set` in the same section.
    pub fn explain(&self, refusal: Refusal) -> InputError {
        let key = refusal.key.as_str();
        let entries = || self.entries.iter();
        let nearest = entries()
            .find(|entry| is_within(&entry.key, key))
            .or_else(|| entries().rfind(|entry| is_within(key, &entry.key)));
        let mut error = InputError::new(refusal.message);
        error = match nearest {
            Some(entry) => error.at(&entry.place),
            None => error.at(&self.name),
        };
        let section = key.split('.').next().unwrap_or(key);
        for entry in entries().filter(|entry| entry.place.is_set()) {
            if is_within(&entry.key, section) {
                error = error.at(&entry.place);
            }
        }
        refusal.help.into_iter().fold(error, InputError::help)
    }

    /// Applies one `--set`, which replaces the key and everything under it.
    fn set(&mut self, argument: &str) -> Result<(), InputError> {
        let place = KeyPlace::Set(argument.into());
        let Some((key, text)) = argument.split_once('=').filter(|(key, _)| !key.trim().is_empty())
        else {
            return Err(InputError::new("--set takes KEY=VALUE")
                .at(place)
                .help("for example, --set orbit.p=7.5, with no spaces"));
        };
        let key = key.trim().to_owned();
        let value = yaml::parse(text, &|_| place.clone())?;
        self.entries.retain(|old| {
            let becomes_section = is_within(&key, &old.key) && !matches!(old.value, Value::Map(_));
            !is_within(&old.key, &key) && !becomes_section
        });
        self.insert(Assignment { key, value, place })
    }

    fn insert(&mut self, mut entry: Assignment) -> Result<(), InputError> {
        let key = entry.key.clone();
        let refuse = |message: String| InputError::new(message).at(&entry.place);
        if let Some(letter) = key.split('.').find(|part| ["E", "L"].contains(part)) {
            let meanings = match letter {
                "E" => "orbit.energy for the energy, or orbit.e for the eccentricity",
                _ => "orbit.angular_momentum for the angular momentum, or l_max for the multipoles",
            };
            return Err(
                refuse(format!("the key {letter} is ambiguous")).help(format!("write {meanings}"))
            );
        }
        if let Some(first) = self.entries.iter().find(|old| old.key.eq_ignore_ascii_case(&key)) {
            return Err(refuse(format!("duplicate key: {} is given twice", shortened(&key)))
                .at(&first.place)
                .help("keep one of them; the keys of a section go under one heading"));
        }
        if self.entries.len() >= MOST_KEYS {
            return Err(refuse(format!("the input is over the limit of {MOST_KEYS} keys")));
        }
        let children = match &mut entry.value {
            Value::Map(children) => std::mem::take(children),
            _ => Vec::new(),
        };
        self.entries.push(entry);
        children.into_iter().try_for_each(|child| {
            self.insert(Assignment { key: format!("{key}.{}", child.key), ..child })
        })
    }
}
