//! What the user reads when an input is refused.

use std::fmt;

/// A refused input. It prints as the cause, where it stands, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    message: String,
    places: Vec<String>,
    help: Option<String>,
}

impl InputError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), places: Vec::new(), help: None }
    }

    pub(super) fn at(mut self, place: impl fmt::Display) -> Self {
        let place = place.to_string();
        if !self.places.contains(&place) {
            self.places.push(place);
        }
        self
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// For an input that the user did not write as text.
    #[cfg(feature = "python")]
    pub(crate) fn without_places(self) -> Self {
        Self { places: Vec::new(), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", printable(&self.message))?;
        for place in &self.places {
            write!(f, "\n  --> {}", printable(place))?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {}", printable(help)))
    }
}

impl std::error::Error for InputError {}

/// Spells out the characters that would steer a terminal, break a line or reverse the text.
fn printable(text: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// With the words around it, a quotation of this many characters still fits on a line.
pub(super) const LONGEST_QUOTE: usize = 60;

/// The user's text, cut to a length that fits in a message.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// `a, b and c`, or `a, b or c`.
pub(super) fn listed(names: &[&str], conjunction: &str) -> String {
    match names {
        [most @ .., last] if !most.is_empty() => {
            format!("{} {conjunction} {last}", most.join(", "))
        }
        _ => names.concat(),
    }
}
