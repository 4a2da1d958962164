//! From dotted keys to the tree that serde reads, so that no key goes unnoticed.

use serde_json::{Map, Value as Json, json};

use super::error::listed;
use super::schema::{Key, KeyKind, unique};
use super::unknown::{names_under, unknown_key};
use super::value::{self, ValueFault};
use super::yaml::{Assignment, SYNTAX_HELP, Value, is_within};
use crate::job::Job;
use crate::refusal::Refusal;

pub struct KeyReader<'a> {
    /// The entries that have a value.
    given: Vec<&'a Assignment>,
    /// Those of them that have not been read.
    left: Vec<&'a Assignment>,
}

impl<'a> KeyReader<'a> {
    /// Refuses any entry that is neither one of the `known` dotted keys nor a section of them.
    pub fn new(entries: &'a [Assignment], known: &[&str]) -> Result<Self, Refusal> {
        let mut given = Vec::new();
        for entry @ Assignment { key, value, place } in entries {
            if !known.iter().any(|name| is_within(name, key)) {
                return Err(unknown_key(key, known));
            }
            let is_section = !known.iter().any(|name| name.eq_ignore_ascii_case(key));
            let children = names_under(key, known);
            match value {
                Value::Null => {}
                // `--set KEY=` removes a key, and a section may have all its keys commented out.
                Value::Empty if place.is_set() || is_section => {}
                Value::Map(_) if !children.is_empty() => {}
                Value::Empty => {
                    return Err(Refusal::new(key, format!("{key} has no value"))
                        .help("give it one, or remove it"));
                }
                _ if is_section => {
                    // Python's dictionaries are YAML too.
                    let advice = match value.to_string().contains(':') {
                        true => SYNTAX_HELP.into(),
                        false => format!(r#"name each, as in {{"{}": ...}}"#, children[0]),
                    };
                    let children = listed(&children, "and");
                    let message = format!("{key} = {value}, but {key} is a section of keys");
                    return Err(Refusal::new(key, message)
                        .help(format!("its keys are {children}; {advice}")));
                }
                _ => given.push(entry),
            }
        }
        Ok(Self { left: given.clone(), given })
    }

    /// Whether the input has this key, or a key in this section.
    pub fn has(&self, key: &str) -> bool {
        self.given.iter().any(|entry| is_within(&entry.key, key))
    }

    /// What the input says of a key or a section, if anything.
    pub fn read(&mut self, key: &Key) -> Result<Option<Json>, Refusal> {
        match &key.kind {
            KeyKind::Value if key.schema["format"] == "orbits" => {
                self.take(&key.name, |value| value::list(value, orbit).map(Json::from))
            }
            KeyKind::Value => self.take(&key.name, |value| value::read(key, value)),
            KeyKind::Section(_) if key.default().is_some() && !self.has(&key.name) => Ok(None),
            KeyKind::Section(fields) => {
                let mut section = Map::new();
                for field in fields {
                    let value = self.read(field)?.or_else(|| field.default());
                    section
                        .insert(field.field.clone(), value.ok_or_else(|| missing(field, fields))?);
                }
                Ok(Some(section.into()))
            }
            KeyKind::Forms(forms) => {
                let form = match key.tag() {
                    Some(tag) => {
                        let names: Vec<_> = forms.iter().map(|form| &*form.field).collect();
                        let chosen = self.take(tag, |value| value::choice(&names, value))?;
                        forms.get(chosen.unwrap_or(0))
                    }
                    None => self.form(&key.name, forms)?,
                };
                form.map(|form| Ok(json!({ &form.field: self.read(form)? }))).transpose()
            }
        }
    }

    fn take<T>(
        &mut self,
        key: &str,
        read: impl Fn(&Value) -> Result<T, ValueFault>,
    ) -> Result<Option<T>, Refusal> {
        let taken = self.left.extract_if(.., |entry| entry.key.eq_ignore_ascii_case(key)).next();
        let Some(Assignment { value, .. }) = taken else { return Ok(None) };
        read(value).map(Some).map_err(|ValueFault { rule, help }| Refusal {
            key: key.to_owned(),
            message: format!("{key} = {value} {rule}"),
            help,
        })
    }

    /// Which of several ways to say one thing the input uses.
    ///
    /// A form is recognized by the keys that no other form has. One that is chosen by `--set`
    /// displaces the file's, but for the keys that the two share.
    fn form<'k>(&mut self, section: &str, all: &'k [Key]) -> Result<Option<&'k Key>, Refusal> {
        let keys =
            |form: &'k Key| if form.name == section { form.names() } else { vec![&*form.name] };
        let forms = unique(all.iter().map(keys));
        let has =
            |form: &[&str], entry: &Assignment| form.iter().any(|key| is_within(&entry.key, key));
        // Of two forms that differ only by some further keys, those keys decide.
        let gives_way = |form: &Vec<&str>| {
            forms.iter().filter(|&other| other != form).any(|other| {
                let is_in = |a: &[&str], b: &[&str]| a.iter().all(|key| b.contains(key));
                let uses = |a: &[&str], b| self.given.iter().any(|it| has(a, it) && !has(b, it));
                (is_in(form, other) && uses(other, form))
                    || (is_in(other, form) && !uses(form, other))
            })
        };
        let marks = self.given.iter().filter_map(|&entry| {
            let mut owners = forms.iter().filter(|form| has(form, entry) && !gives_way(form));
            owners.next().filter(|_| owners.next().is_none()).map(|form| (entry, form))
        });
        let Some((mark, form)) = marks.min_by_key(|(entry, _)| !entry.place.is_set()) else {
            return Ok(None);
        };
        let is_foreign =
            |entry: &Assignment| !has(form, entry) && forms.iter().any(|f| has(f, entry));
        if mark.place.is_set() {
            for entries in [&mut self.given, &mut self.left] {
                entries.retain(|entry| entry.place.is_set() || !is_foreign(entry));
            }
        }
        if let Some(Assignment { key, .. }) = self.given.iter().find(|entry| is_foreign(entry)) {
            let forms: Vec<_> = forms.iter().map(|form| form.join(", ")).collect();
            return Err(Refusal::new(key, format!("{key} cannot be combined with {}", mark.key))
                .help(format!("use keys of one of these forms: {}", forms.join(" | "))));
        }
        // One key may take either a value or a section, as `samples.t` does.
        let has_value = |key: &str| self.given.iter().any(|one| one.key.eq_ignore_ascii_case(key));
        let fits = |key: &Key| has_value(&key.name) == matches!(key.kind, KeyKind::Value);
        Ok(all.iter().find(|&key| keys(key) == *form && fits(key)))
    }

    /// Refuses any key in `section`, with a `reason` such as "in a vacuum run".
    pub fn refuse_given(&self, section: &str, reason: &str) -> Result<(), Refusal> {
        refuse_unused(&self.given, section, reason)
    }

    /// Refuses any key in `section` that nothing has read. The empty section is the whole input.
    pub fn refuse_left(&self, section: &str, reason: &str) -> Result<(), Refusal> {
        refuse_unused(&self.left, section, reason)
    }
}

/// An item of the list `orbits`, which has the keys of `orbit`.
fn orbit(item: &Value) -> Result<Json, ValueFault> {
    let Value::Map(given) = item else {
        let help = "write a list of orbits, such as [{v_inf: 0.5, b: 20}, {p: 10, e: 0}]";
        return Err(ValueFault { rule: "is not an orbit".into(), help: Some(help.into()) });
    };
    let KeyKind::Section(keys) = Key::of::<Job>(&[]).kind else {
        unreachable!("a job is a section")
    };
    let key = keys.iter().find(|key| key.name == "orbit").expect("a job has an orbit");
    let entries: Vec<_> = given
        .iter()
        .map(|one| Assignment { key: format!("orbit.{}", one.key), ..one.clone() })
        .collect();
    let read = || {
        let mut reader = KeyReader::new(&entries, &key.names())?;
        let orbit = reader.read(key)?.ok_or_else(|| missing(key, &[]))?;
        reader.refuse_left("", "with the other keys given").map(|()| orbit)
    };
    read().map_err(|Refusal { message, help, .. }| ValueFault {
        rule: format!("is refused: {message}"),
        help,
    })
}

fn refuse_unused(entries: &[&Assignment], section: &str, reason: &str) -> Result<(), Refusal> {
    let unused = entries.iter().find(|one| section.is_empty() || is_within(&one.key, section));
    let Some(Assignment { key, place, .. }) = unused else { return Ok(()) };
    let otherwise = if place.is_set() { String::new() } else { format!(", or add --set {key}=") };
    Err(Refusal::new(key, format!("{key} is not used {reason}"))
        .help(format!("remove it{otherwise}")))
}

fn missing(key @ Key { name, .. }: &Key, section: &[Key]) -> Refusal {
    let message = match key.kind {
        KeyKind::Value => format!("{name} is missing"),
        _ => format!("the input gives no {name}"),
    };
    let needed = section.iter().filter(|key| key.default().is_none());
    let needed =
        format!("give {}", listed(&needed.map(|key| &*key.name).collect::<Vec<_>>(), "and"));
    Refusal::new(name, message).help(key.schema["help"].as_str().unwrap_or(&needed))
}
