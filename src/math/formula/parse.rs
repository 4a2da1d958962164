//! From text to a formula, with Python's rules of precedence.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ ("^" | "**") signed ]
//! atom    = number | "t" | "pi" | "np.e" | [ function ] "(" sum ")"
//! ```

use std::f64::consts::{E, PI};
use std::str::FromStr;

use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{alt, opt, preceded};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_while};
use winnow::{Parser, Result};

use super::function::NAMES;
use super::tree::Formula;

const MOST_CHARACTERS: usize = 4000;
/// Of brackets, signs and powers within one another.
const MOST_DEPTH: usize = 64;

/// Why a text is no formula. It completes the sentence "the formula ...".
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Malformed {
    #[error("is too long: it has {0} characters, and the limit is {MOST_CHARACTERS}")]
    TooLong(usize),
    #[error("is too deeply nested: the limit is {MOST_DEPTH} levels of brackets, signs and powers")]
    TooDeep,
    #[error("has the unknown name `{0}`: the names are t, pi, {functions}", functions = NAMES.map(|(name, _)| name).join(", "))]
    UnknownName(String),
    #[error("ends where it needs {0}")]
    Unfinished(&'static str),
    #[error("needs {0} before `{1}`")]
    Unexpected(&'static str, String),
}

impl FromStr for Formula {
    type Err = Malformed;

    fn from_str(text: &str) -> Result<Self, Malformed> {
        let length = text.chars().count();
        if length > MOST_CHARACTERS {
            return Err(Malformed::TooLong(length));
        }
        let text = text.to_ascii_lowercase();
        let rest = &mut text.as_str();
        let formula = sum(rest, 0)?;
        if rest.trim().is_empty() { Ok(formula) } else { Err(needs("one of + - * / ^", rest)) }
    }
}

fn needs(what: &'static str, rest: &str) -> Malformed {
    match rest.trim() {
        "" => Malformed::Unfinished(what),
        rest => Malformed::Unexpected(what, rest.chars().take(20).collect()),
    }
}

/// Takes the next token, if it is this one.
fn next<'a, T>(rest: &mut &'a str, token: impl Parser<&'a str, T, EmptyError>) -> Option<T> {
    opt(preceded(multispace0, token)).parse_next(rest).ok().flatten()
}

fn sum(rest: &mut &str, depth: usize) -> Result<Formula, Malformed> {
    let mut terms = vec![product(rest, depth)?];
    while let Some(sign) = next(rest, one_of(['+', '-'])) {
        let term = product(rest, depth)?;
        terms.push(if sign == '-' { term.negative() } else { term });
    }
    Ok(Formula::sum(terms))
}

fn product(rest: &mut &str, depth: usize) -> Result<Formula, Malformed> {
    let mut factors = vec![signed(rest, depth)?];
    while let Some(operator) = next(rest, one_of(['*', '/'])) {
        let factor = signed(rest, depth)?;
        factors.push(if operator == '/' { factor.power(Formula::number(-1.0)) } else { factor });
    }
    Ok(Formula::product(factors))
}

fn signed(rest: &mut &str, depth: usize) -> Result<Formula, Malformed> {
    if depth > MOST_DEPTH {
        return Err(Malformed::TooDeep);
    }
    if let Some(sign) = next(rest, one_of(['+', '-'])) {
        let operand = signed(rest, depth + 1)?;
        return Ok(if sign == '-' { operand.negative() } else { operand });
    }
    let base = atom(rest, depth)?;
    match next(rest, alt(("^", "**"))) {
        Some(_) => Ok(base.power(signed(rest, depth + 1)?)),
        None => Ok(base),
    }
}

fn atom(rest: &mut &str, depth: usize) -> Result<Formula, Malformed> {
    if let Some(number) = next(rest, number) {
        return Ok(Formula::number(number));
    }
    // A formula may have been copied from Python.
    let is_from_python = next(rest, alt(("np.", "numpy.", "math."))).is_some();
    let name = next(rest, take_while(1.., |c: char| c.is_alphanumeric() || c == '_'));
    let function = match name {
        Some("t") => return Ok(Formula::Linear { offset: 0.0, slope: 1.0 }),
        Some("pi") => return Ok(Formula::number(PI)),
        Some("e") if is_from_python => return Ok(Formula::number(E)),
        Some(name) => match NAMES.iter().find(|(known, _)| *known == name) {
            Some(&(_, function)) => Some(function),
            None => return Err(Malformed::UnknownName(name.chars().take(20).collect())),
        },
        None => None,
    };
    let opening = if name.is_some() { "a `(`" } else { "a number, t, a function or a `(`" };
    next(rest, '(').ok_or_else(|| needs(opening, rest))?;
    let inner = sum(rest, depth + 1)?;
    next(rest, ')').ok_or_else(|| needs("a `)` or one of + - * / ^", rest))?;
    Ok(function.into_iter().fold(inner, Formula::call))
}

/// As elsewhere in an input: `10`, `10.`, `.5`, `1e3`, `1.0d-3` or `1_000`.
fn number(rest: &mut &str) -> Result<f64, EmptyError> {
    let whole = (digit1, take_while(0.., ('0'..='9', '_')), opt(('.', digit0)));
    let exponent = (one_of(['e', 'd']), opt(one_of(['+', '-'])), digit1);
    (alt((whole.void(), ('.', digit1).void())), opt(exponent))
        .take()
        .verify_map(|text: &str| text.replace('d', "e").replace('_', "").parse().ok())
        .parse_next(rest)
}
