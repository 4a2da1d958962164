//! From a file, however it was saved, to plain text.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::InputError;

/// Room for the longest list of samples, written with all its digits.
const MOST_MEGABYTES: u64 = 64;

pub(super) fn read_text(file: io::Result<impl Read>, name: &str) -> Result<String, InputError> {
    let most_bytes = MOST_MEGABYTES * 1_000_000;
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes)).map_err(|cause| {
        InputError::new(format!("cannot read {name}: {cause}"))
            .help("give the path of a YAML file; `scalarforce example` lists some to copy")
    })?;
    if bytes.starts_with(b"\x89HDF") {
        return Err(InputError::new(format!("{name} is an HDF5 file, not a YAML input"))
            .help("`scalarforce show` and `scalarforce reduce` take an output file"));
    }
    if bytes.len() as u64 > most_bytes {
        return Err(InputError::new(format!(
            "{name} is over the limit of {MOST_MEGABYTES} MB for an input"
        )));
    }
    let (text, _, _) = encoding_of(&bytes).decode(&bytes);
    if text.contains('\0') {
        return Err(InputError::new(format!("{name} is not text in UTF-8, UTF-16 or Latin-1"))
            .help("save it as plain text, in UTF-8"));
    }
    Ok(text.into_owned())
}

/// The encoding to assume when there is no byte-order mark, which is all that `decode` looks for.
/// UTF-16 is told as in Sec. 5.2 of YAML 1.2. Every key and number is ASCII, so taking another code
/// page for Latin-1 can spoil only a comment.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=127, ..] => UTF_16BE,
        [1..=127, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Undoes what editors, web pages and PDF readers do to text without showing it.
pub(super) fn plain(text: &str) -> String {
    let plain_character = |character| match character {
        // Byte-order mark, zero-width space, and the end-of-file mark of DOS.
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        '\r' => Some('\n'),
        '\n' | '\t' => Some(character),
        '−' => Some('-'),
        '“' | '”' => Some('"'),
        '‘' | '’' => Some('\''),
        _ if character.is_whitespace() => Some(' '),
        _ if character.is_control() => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(character),
    };
    text.replace("\r\n", "\n").chars().filter_map(plain_character).collect()
}
