//! From text to a tree that remembers where each key stands.
//!
//! The tree is built from the parser's events, not through serde, so that a scalar stays as it was
//! typed: whether `1.0d-3` or `"7"` is a number depends on the key that takes it.

use std::fmt;
use std::sync::Arc;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle, ScanError, Span, Tag};

use super::encoding::plain;
use super::error::{InputError, LONGEST_QUOTE, shortened};
use crate::world_line::MOST_SAMPLES;

#[derive(Clone, Debug)]
pub enum Value {
    /// Nothing after the colon.
    Empty,
    /// YAML's `null` or Python's `None`: the default.
    Null,
    Text(String),
    List(Vec<Value>),
    Map(Vec<Assignment>),
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub key: String,
    pub value: Value,
    pub place: KeyPlace,
}

#[derive(Clone, Debug)]
pub enum KeyPlace {
    File { name: Arc<str>, line: usize },
    Set(Arc<str>),
}

impl KeyPlace {
    pub fn is_set(&self) -> bool {
        matches!(self, Self::Set(_))
    }
}

impl fmt::Display for KeyPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File { name, line } => write!(f, "{name}:{line}"),
            Self::Set(argument) => write!(f, "--set {}", shortened(argument)),
        }
    }
}

/// The value as a message quotes it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty | Self::Null => f.write_str("null"),
            Self::Text(text) => f.write_str(&shortened(text)),
            Self::List(items) => {
                let first: Vec<_> = items.iter().take(LONGEST_QUOTE).map(Self::to_string).collect();
                write!(f, "[{}]", shortened(&first.join(", ")))
            }
            Self::Map(_) => f.write_str("{...}"),
        }
    }
}

pub(super) const SYNTAX_HELP: &str = "write `key: value`, with a space after the colon, and \
    indent the keys of a section by the same number of spaces";

/// JSON is YAML, and has no tags.
pub(super) const PYTHON_HELP: &str =
    "from Python, dump plain values: json.dump(keys, file, default=lambda x: x.tolist())";

/// A value takes far more memory than its text, so reading stops soon after the longest list.
/// The rest is room for a list of every mode, which has 62,000 values.
const MOST_VALUES: usize = MOST_SAMPLES + 100_000;
/// Every key of a section holds a copy of the section's name. No real key has a third of this length.
const LONGEST_KEY: usize = 100;

/// Whether `key` is `section` itself or stands under it, in any letter case.
pub(super) fn is_within(key: &str, section: &str) -> bool {
    key.split_at_checked(section.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(section) && (rest.is_empty() || rest.starts_with('.'))
    })
}

/// Parses one YAML document. `place` turns a line number into a place.
pub(super) fn parse(text: &str, place: &dyn Fn(usize) -> KeyPlace) -> Result<Value, InputError> {
    let text = plain(text);
    let events = &mut Parser::new_from_str(&text);
    let mut reader = YamlReader { text: &text, events, place, values: 0 };
    let mut document = Value::Empty;
    while let Some((value, span)) = reader.next_value()? {
        match (&document, value) {
            (_, Value::Empty | Value::Null) => {}
            (Value::Empty, value) => document = value,
            _ => {
                return Err(reader
                    .error("a second YAML document starts here", span)
                    .help("a file holds one input; remove the `---` above, or split the file"));
            }
        }
    }
    Ok(document)
}

struct YamlReader<'a> {
    text: &'a str,
    events: &'a mut dyn Iterator<Item = Result<(Event<'a>, Span), ScanError>>,
    place: &'a dyn Fn(usize) -> KeyPlace,
    /// How many have been read.
    values: usize,
}

impl YamlReader<'_> {
    /// The next value, or `None` at the end of a list, a map or the text.
    fn next_value(&mut self) -> Result<Option<(Value, Span)>, InputError> {
        while let Some(event) = self.events.next() {
            let (event, span) = event.map_err(|error| self.syntax_error(&error))?;
            let is_known = |tag: &&Tag| tag.is_yaml_core_schema() || tag.suffix() == "python/tuple";
            if let Some(tag) = event.tag().filter(|tag| !is_known(tag)) {
                let message =
                    format!("the YAML tag {} is not supported", shortened(&tag.original()));
                return Err(self.error(message, span).help(PYTHON_HELP));
            } else if self.values > MOST_VALUES {
                let message = format!("the input is over the limit of {MOST_SAMPLES} samples");
                return Err(self.error(message, span).help("split the samples among several runs"));
            }
            let value = match event {
                Event::Scalar { .. } if span.is_empty() => Value::Empty,
                Event::Scalar { value, style, .. } => scalar(value.trim(), style),
                Event::SequenceStart { .. } => self.list()?,
                Event::MappingStart { .. } => self.map()?,
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => break,
                Event::Alias { .. } => {
                    return Err(self
                        .error("YAML aliases are not supported", span)
                        .help(format!("write the value out; {PYTHON_HELP}")));
                }
                _ => continue,
            };
            self.values += 1;
            return Ok(Some((value, span)));
        }
        Ok(None)
    }

    fn list(&mut self) -> Result<Value, InputError> {
        let (mut items, mut spans) = (Vec::new(), Vec::new());
        while let Some((item, span)) = self.next_value()? {
            items.push(item);
            spans.push(span);
        }
        match decimal_comma_in_list(&items, &spans) {
            Some(i) => Err(self.decimal_comma(&items[i], &items[i + 1], spans[i])),
            None => Ok(Value::List(items)),
        }
    }

    fn map(&mut self) -> Result<Value, InputError> {
        let mut entries: Vec<Assignment> = Vec::new();
        while let Some((key, span)) = self.next_value()? {
            let value = self.next_value()?.map_or(Value::Empty, |(value, _)| value);
            // YAML reads {p: 7,2} as p: 7 and a key 2 with no value.
            if let (Some(last), Value::Empty) = (entries.last(), &value)
                && starts_with_digit(&key)
            {
                return Err(self.decimal_comma(&last.value, &key, span));
            }
            match key {
                Value::Text(key) if !key.contains([':', '=']) && key.len() <= LONGEST_KEY => {
                    entries.push(Assignment { key, value, place: (self.place)(span.start.line()) });
                }
                _ => {
                    return Err(self
                        .error(format!("`{key}` is not a key"), span)
                        .help(SYNTAX_HELP));
                }
            }
        }
        Ok(Value::Map(entries))
    }

    fn error(&self, message: impl Into<String>, span: Span) -> InputError {
        InputError::new(message).at((self.place)(span.start.line()))
    }

    fn decimal_comma(&self, whole: &Value, fraction: &Value, span: Span) -> InputError {
        self.error(format!("{whole},{fraction} looks like a number with a decimal comma"), span)
            .help(format!("write {whole}.{fraction}, and put a space after a comma that separates"))
    }

    fn syntax_error(&self, error: &ScanError) -> InputError {
        let line = error.marker().line();
        let is_indented_by_tab = |text: &str| {
            let content = text.trim_start_matches(' ');
            content.starts_with('\t') && content.trim().chars().next().is_some_and(|c| c != '#')
        };
        match self.text.lines().take(line).position(is_indented_by_tab) {
            Some(index) => InputError::new("this line is indented with a tab, which YAML forbids")
                .at((self.place)(index + 1))
                .help("indent with spaces"),
            None => InputError::new(format!("this is not valid YAML: {}", error.info()))
                .at((self.place)(line))
                .help(SYNTAX_HELP),
        }
    }
}

fn scalar(text: &str, style: ScalarStyle) -> Value {
    let is_null = ["~", "null", "none"].iter().any(|null| text.eq_ignore_ascii_case(null));
    match style {
        _ if text.is_empty() => Value::Empty,
        ScalarStyle::Plain { .. } if is_null => Value::Null,
        _ => Value::Text(text.to_owned()),
    }
}

fn starts_with_digit(value: &Value) -> bool {
    matches!(value, Value::Text(text) if text.starts_with(|c: char| c.is_ascii_digit()))
}

/// YAML reads `[0,5, 1,5]` as four numbers. It gives itself away by having no decimal point, and a
/// space after some commas but not after others. Returns the index of the item before such a comma.
fn decimal_comma_in_list(items: &[Value], spans: &[Span]) -> Option<usize> {
    if !items.iter().all(|item| matches!(item, Value::Text(text) if !text.contains('.'))) {
        return None;
    }
    let gap_after = |i: usize| spans[i + 1].start.index().saturating_sub(spans[i].end.index());
    let is_spaced = |i: usize| gap_after(i) > 1 && spans[i + 1].start.line() == spans[i].end.line();
    let mut commas = 0..items.len().saturating_sub(1);
    if !commas.clone().any(is_spaced) {
        return None;
    }
    commas.find(|&i| gap_after(i) == 1 && starts_with_digit(&items[i + 1]))
}
