//! An input written out key by key: to store it, and to compare it with a stored one.

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::error::shortened;
use super::rules::{survey_keys, unused_keys};
use super::schema::{Key, KeyKind, unique, words};
use super::yaml::is_within;
use crate::inspiral::{Inspiral, Survey};
use crate::job::Job;
use crate::world_line::{OrbitSpec, Sampling};

/// Dotted keys, with their values as YAML.
type Settings = Vec<(String, String)>;

/// An input that an output keeps.
pub trait StoredInput: Serialize + PartialEq + Clone {
    fn keys() -> Key;

    /// Every key that applies, with its value.
    fn settings(&self) -> Settings {
        settings(&Self::keys(), &json!(self))
    }

    /// This input, with whatever `new` asks beyond it that an output can be extended to.
    fn extended_to(&self, _new: &Self) -> Self {
        self.clone()
    }
}

impl StoredInput for Job {
    fn keys() -> Key {
        Key::of::<Self>(&[])
    }

    fn settings(&self) -> Settings {
        let (mut settings, unused) = (settings(&Self::keys(), &json!(self)), unused_keys(self));
        settings.retain(|(key, _)| !unused.iter().any(|(section, _)| is_within(key, section)));
        settings
            .retain(|(key, _)| self.epsilon > 0.0 || !["epsilon", "switch_on"].contains(&&**key));
        settings.retain(|(key, _)| self.forcing.is_none() || key != "switch_on");
        settings
    }

    fn extended_to(&self, new: &Self) -> Self {
        let mut extended = self.clone();
        // A better force would move the world line, and with it every mode.
        if self.epsilon > 0.0 && self.forcing.is_none() {
            return extended;
        }
        if self.l_max.zip(new.l_max).is_none_or(|(stored, new)| new > stored) {
            extended.l_max = new.l_max;
        }
        // The samples that the program chooses depend on the tolerance.
        if self.samples != Sampling::Chosen
            && new.tolerance.unwrap_or(f64::INFINITY) < self.tolerance.unwrap_or(f64::INFINITY)
        {
            extended.tolerance = new.tolerance;
        }
        extended
    }
}

impl StoredInput for Survey {
    fn keys() -> Key {
        survey_keys()
    }

    fn settings(&self) -> Settings {
        let mut settings = settings(&Self::keys(), &json!(self));
        settings
            .retain(|(key, _)| self.grid.is_none() || self.samples() > 1 || key != "samples.count");
        settings
    }

    fn extended_to(&self, new: &Self) -> Self {
        // Each orbit is solved afresh, on whatever samples its tolerance needs.
        let plain = Job { samples: Sampling::Count(1), ..self.template.clone() };
        let template =
            Job { samples: self.template.samples.clone(), ..plain.extended_to(&new.template) };
        let has_grown = self
            .orbits
            .as_ref()
            .zip(new.orbits.as_ref())
            .is_some_and(|(old, new)| new.starts_with(old));
        Self { template, orbits: if has_grown { new } else { self }.orbits.clone(), ..*self }
    }
}

impl StoredInput for Inspiral {
    fn keys() -> Key {
        Key::of::<Self>(&[])
    }

    /// An older program can read the input of an inspiral that does not plunge.
    fn settings(&self) -> Settings {
        let mut settings = settings(&Self::keys(), &json!(self));
        settings.retain(|(key, _)| self.plunge || key != "plunge");
        settings
    }
}

/// YAML that reads back as this input to the last bit, with defaults filled in and `auto` kept.
pub fn to_yaml(input: &impl StoredInput) -> String {
    nested(input.settings())
}

/// The settings as YAML, with each section's keys under one heading.
pub(super) fn nested(mut settings: Settings) -> String {
    let heading = |(key, _): &(String, String)| key.split('.').next().map(String::from);
    let headings = unique(settings.iter().map(heading));
    settings.sort_by_key(|setting| headings.iter().position(|one| *one == heading(setting)));
    let mut yaml = String::new();
    let mut open_sections = Vec::new();
    for (key, value) in &settings {
        let mut sections: Vec<_> = key.split('.').collect();
        let name = sections.pop().unwrap_or(key);
        let shared = open_sections.iter().zip(&sections).take_while(|(a, b)| a == b).count();
        for (depth, section) in sections.iter().enumerate().skip(shared) {
            yaml += &format!("{}{section}:\n", "  ".repeat(depth));
        }
        yaml += &format!("{}{name}: {value}\n", "  ".repeat(sections.len()));
        open_sections = sections;
    }
    yaml
}

/// How an input stands to the one that an output was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Same,
    /// Only `l_max` is higher, or `tolerance` tighter. A change of `l_max` to or from `auto`
    /// counts, since the jobs alone do not say how high `auto` goes.
    Extends,
    /// The keys that forbid going on, each as `key: old -> new`.
    Differs(Vec<String>),
}

pub fn compare<T: StoredInput>(stored: &T, new: &T) -> Change {
    let extended = stored.extended_to(new);
    if extended == *new {
        return if stored == new { Change::Same } else { Change::Extends };
    }
    let (keys, both) = (T::keys(), [&extended, new].map(T::settings));
    let differences = keys.names().into_iter().filter_map(|key| {
        let [old, new] = both.each_ref().map(|settings| {
            settings.iter().find(|(name, _)| name == key).map_or("not given", |(_, value)| value)
        });
        (old != new).then(|| format!("{key}: {} -> {}", shortened(old), shortened(new)))
    });
    Change::Differs(differences.collect())
}

pub(super) fn settings(key: &Key, value: &Json) -> Settings {
    match &key.kind {
        _ if value.is_null() && !(key.has_auto && matches!(key.kind, KeyKind::Value)) => Vec::new(),
        KeyKind::Value if key.schema["format"] == "orbits" => {
            vec![(key.name.clone(), orbits(value))]
        }
        KeyKind::Value if words(&key.schema).is_empty() => vec![(key.name.clone(), text(value))],
        KeyKind::Value => vec![(key.name.clone(), text(value).replace('"', "").to_lowercase())],
        KeyKind::Section(parts) | KeyKind::Forms(parts) => {
            let present = parts.iter().filter_map(|part| Some((part, value.get(&part.field)?)));
            let with_tag = |(part, value): (&Key, _)| {
                let tag = key.tag().map(|tag| (tag.into(), part.field.to_lowercase()));
                tag.into_iter().chain(settings(part, value))
            };
            present.flat_map(with_tag).collect()
        }
    }
}

/// A list of orbits, one to a line.
fn orbits(value: &Json) -> String {
    let key = Key::of::<OrbitSpec>(&[]);
    let line = |orbit: &Json| {
        let keys = settings(&key, orbit).into_iter().filter(|(_, value)| value != "auto");
        format!(
            "\n  - {{{}}}",
            Vec::from_iter(keys.map(|(name, value)| format!("{name}: {value}"))).join(", ")
        )
    };
    value.as_array().into_iter().flatten().map(line).collect()
}

fn text(value: &Json) -> String {
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    match value {
        Json::Null => "auto".into(),
        Json::Array(items) => list(items.iter().map(text).collect()),
        Json::Object(pair) => list(pair.values().map(text).collect()),
        _ => value.as_f64().filter(|_| value.is_f64()).map_or_else(|| value.to_string(), float),
    }
}

/// The shortest digits that give back the number. PyYAML takes an exponent for part of a number
/// only if there is a decimal point and a sign: `1.0e-6`, not `1e-6`.
fn float(number: f64) -> String {
    let text = format!("{number:?}");
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{mantissa}{point}e{sign}{exponent}")
}
