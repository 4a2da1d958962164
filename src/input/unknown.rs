//! What to say of a key that the input does not have.

use super::error::{listed, shortened};
use super::schema::unique;
use super::yaml::is_within;
use crate::refusal::Refusal;

/// How much a key must resemble a known one to be taken for it. This and the weights in [`nearest`]
/// are not derived: `tests/refused.rs` lists the slips that they must catch, and keys that are none.
const LEAST_LIKENESS: f64 = 0.77;

pub fn unknown_key(key: &str, known: &[&str]) -> Refusal {
    let (section, _) = split_last(key);
    let help = match (nearest(key, known), names_under(section, known)) {
        (Some(nearest), _) => format!("did you mean {nearest}?"),
        (None, names) if names.is_empty() && known.contains(&section) => {
            format!("{section} takes a value, not keys")
        }
        (None, names) if names.is_empty() || section.is_empty() => {
            format!("the keys at the top level are {}", listed(&names_under("", known), "and"))
        }
        (None, names) => format!("the keys of {section} are {}", listed(&names, "and")),
    };
    Refusal::new(key, format!("unknown key {}", shortened(key))).help(help)
}

/// The known key or section that a misspelt or misplaced key most resembles, if any does.
fn nearest<'k>(key: &str, known: &[&'k str]) -> Option<&'k str> {
    let key = shortened(key).to_lowercase();
    let (section, name) = split_last(&key);
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let (its_section, its_name) = split_last(&candidate);
        // The name counts for more, so that a right name in a wrong section finds its place.
        let by_parts = 0.8 * strsim::jaro_winkler(name, its_name)
            + 0.2 * strsim::jaro_winkler(section, its_section);
        by_parts.max(strsim::normalized_damerau_levenshtein(&key, &candidate) - 0.1)
    };
    let candidates = known.iter().flat_map(|&key| [key, split_last(key).0]);
    let (best, score) = candidates
        .filter(|candidate| !candidate.is_empty())
        .map(|candidate| (candidate, likeness(candidate)))
        .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    (score > LEAST_LIKENESS).then_some(best)
}

fn split_last(key: &str) -> (&str, &str) {
    key.rsplit_once('.').unwrap_or(("", key))
}

/// The names that can stand directly under `section`; the empty section is the top level.
pub fn names_under<'k>(section: &str, known: &[&'k str]) -> Vec<&'k str> {
    let names = known
        .iter()
        .filter(|key| section.is_empty() || is_within(key, section))
        .filter_map(|key| key[section.len()..].split('.').find(|name| !name.is_empty()));
    unique(names)
}
