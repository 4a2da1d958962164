//! From a value, as people type it, to the number, name or list that its key takes.

use serde_json::{Value as Json, json};

use super::error::listed;
use super::schema::{Key, has_type, words};
use super::yaml::{PYTHON_HELP, Value};
use crate::job::HIGHEST_L_MAX;
use crate::mode::Mode;
use crate::world_line::MOST_SAMPLES;

/// Why a value is refused. The rule completes the sentence "key = value ...".
pub struct ValueFault {
    pub rule: String,
    pub help: Option<String>,
}

impl ValueFault {
    fn new(rule: impl Into<String>) -> Self {
        Self { rule: rule.into(), help: None }
    }

    /// Adds help, unless there is some already.
    fn or_help(self, help: impl Into<String>) -> Self {
        Self { help: self.help.or(Some(help.into())), ..self }
    }
}

pub fn read(key: &Key, value: &Value) -> Result<Json, ValueFault> {
    if key.has_auto && choice(&["auto"], value).is_ok() {
        return Ok(Json::Null);
    }
    let help = key.schema["help"].as_str().or(key.has_auto.then_some("give a number, or auto"));
    typed(&key.schema, value).map_err(|fault| help.into_iter().fold(fault, ValueFault::or_help))
}

fn typed(schema: &Json, value: &Value) -> Result<Json, ValueFault> {
    if has_type(schema, "number") || has_type(schema, "integer") {
        number(schema, value)
    } else if has_type(schema, "boolean") {
        Ok((choice(&["true", "false", "yes", "no", "on", "off"], value)? % 2 == 0).into())
    } else if schema["format"] == "modes" {
        modes(value)
    } else if has_type(schema, "array") {
        Ok(list(value, |item| typed(&schema["items"], item))?.into())
    } else {
        match (&words(schema)[..], value) {
            ([], Value::Text(text)) => Ok(text.as_str().into()),
            ([], _) => Err(ValueFault::new("is not text")),
            (words, _) => Ok(words[choice(words, value)?].into()),
        }
    }
}

/// A number within the schema's limits. A whole one may be written as `15.0` or `1e3`.
fn number(schema: &Json, value: &Value) -> Result<Json, ValueFault> {
    let number = finite_number(value)?;
    let limit = |name: &str, words: &str, holds: fn(&f64, &f64) -> bool| {
        let limit = schema[name].as_f64()?;
        Some((holds(&number, &limit), format!("{words} {limit:?}").trim_end_matches(".0").into()))
    };
    let limits = [
        limit("minimum", "at least", f64::ge),
        limit("exclusiveMinimum", "above", f64::gt),
        limit("maximum", "at most", f64::le),
        limit("exclusiveMaximum", "below", f64::lt),
    ];
    let (holds, rules): (Vec<bool>, Vec<String>) = limits.into_iter().flatten().unzip();
    match has_type(schema, "integer") {
        _ if holds.contains(&false) => {
            Err(ValueFault::new(format!("is out of range: it must be {}", rules.join(" and "))))
        }
        true if number.fract() != 0.0 => Err(ValueFault::new("is not a whole number")),
        true => Ok((number as i64).into()),
        false => Ok(number.into()),
    }
}

/// The position of the value among these names, in any letter case.
pub fn choice(names: &[&str], value: &Value) -> Result<usize, ValueFault> {
    let text = value.to_string();
    let chosen = names.iter().position(|name| name.eq_ignore_ascii_case(&text));
    chosen.ok_or_else(|| {
        ValueFault::new(format!("is not one of {}", listed(names, "or").to_lowercase()))
    })
}

/// A list of at least one item. A lone item needs no brackets.
pub fn list<T>(
    value: &Value,
    read: impl Fn(&Value) -> Result<T, ValueFault>,
) -> Result<Vec<T>, ValueFault> {
    match value {
        Value::List(items) if items.is_empty() => Err(ValueFault::new("is an empty list")),
        Value::List(items) if items.len() > MOST_SAMPLES => Err(ValueFault::new(format!(
            "has {} items, and the limit is {MOST_SAMPLES}",
            items.len()
        ))),
        Value::List(items) => (1..)
            .zip(items)
            .map(|(position, item)| {
                read(item).map_err(|fault| ValueFault {
                    rule: format!("has as item {position} the value {item}, which {}", fault.rule),
                    ..fault
                })
            })
            .collect(),
        Value::Text(text) if text.contains([',', ' ']) => Err(ValueFault::new("is not a list")
            .or_help("write a list in brackets, with decimal points and not commas: [0.5, 1.5]")),
        _ => read(value).map(|item| vec![item]),
    }
}

/// Pairs [ℓ, m], put in the order of a work list.
fn modes(value: &Value) -> Result<Json, ValueFault> {
    let mut modes = list(value, mode)?;
    modes.sort();
    match modes.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(&[Mode { l, m }, _]) => Err(ValueFault::new(format!("has [{l}, {m}] twice"))),
        _ => Ok(json!(modes)),
    }
}

fn mode(value: &Value) -> Result<Mode, ValueFault> {
    let (l, m) = match value {
        Value::List(pair) if pair.len() == 2 => (&pair[0], &pair[1]),
        _ => {
            return Err(ValueFault::new("is not a pair [l, m]")
                .or_help("write a list of pairs, even for one mode: [[2, 2]]"));
        }
    };
    let part = |name: &str, value: &Value, highest: u32| {
        number(&json!({"type": "integer", "minimum": 0, "maximum": highest}), value)
            .map(|whole| whole.as_u64().unwrap_or_default() as u32)
            .map_err(|fault| ValueFault {
                rule: format!("has an {name} that {}", fault.rule),
                ..fault
            })
    };
    let l = part("l", l, HIGHEST_L_MAX + 1)?;
    let m = part("m", m, l).map_err(|fault| match finite_number(m) {
        Ok(m) if m < 0.0 => fault.or_help(
            "ask for [l, |m|] and take its conjugate, times (-1)^m for psi, \
             or times (-1)^l for the strain h of a mass",
        ),
        _ => fault,
    })?;
    Ok(Mode { l, m })
}

/// Reads `10`, `10.`, `.5`, `1e3`, Fortran's `1.0d-3` and Python's `1_000`, quoted or not.
fn finite_number(value: &Value) -> Result<f64, ValueFault> {
    let not_a_number = || ValueFault::new("is not a number");
    let Value::Text(text) = value else { return Err(not_a_number()) };
    let text = text.to_ascii_lowercase().replace('d', "e").replace('_', "");
    let is_yaml_special = [".nan", ".inf"].contains(&text.trim_start_matches(['+', '-']));
    match text.parse::<f64>() {
        // Adding zero turns −0 into 0, so that equal numbers have equal bits.
        Ok(number) if number.is_finite() => Ok(number + 0.0),
        Err(_) if text.replace(',', "").parse::<f64>().is_ok() => Err(ValueFault::new(
            "has a comma in it",
        )
        .or_help("write a decimal point in place of a decimal comma, and no thousands separator")),
        Err(_) if text.starts_with("np.") => Err(not_a_number().or_help(PYTHON_HELP)),
        Err(_) if text.contains(['*', '/', '^']) || text.contains("pi") => {
            Err(not_a_number().or_help("expressions are not evaluated; write 1.5708 or 1e-6"))
        }
        Err(_) if !is_yaml_special => Err(not_a_number()),
        _ => Err(ValueFault::new("is not finite")),
    }
}
