//! The data that refutes a claim, or that proves one.

use std::fmt;

use itertools::Itertools;

use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::language::builtins::Vector;
use crate::words::{abridged, literal};

/// The data that refutes a claim, or the vector r that proves one. `Display` writes it out.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// The variables of `for`.
    pub(crate) at: Vec<(String, i64)>,
    /// Counted from one, as `entry` is.
    pub(crate) permutation: Option<Vec<usize>>,
    pub(crate) rho: Option<Rational>,
    pub(crate) parameters: Vec<(String, Vec<Rational>)>,
    /// A matrix A that is not the run's own.
    pub(crate) matrix: Option<ExactMatrix>,
    pub(crate) vectors: Vec<(Vector, Vec<Rational>)>,
    /// The y at which both sides were taken as yᵀ(…)y.
    pub(crate) direction: Option<Vec<Rational>>,
    /// The term of a series, as powers of parameters.
    pub(crate) term: Option<Vec<(String, u32)>>,
    pub(crate) entry: Vec<usize>,
    pub(crate) sides: Option<Box<Sides>>,
    /// One for each case of a claim that holds by some r.
    pub(crate) cases: Vec<Witness>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sides {
    /// `None` for an equation.
    pub bound: Option<ClaimedBound>,
    pub claimed: Enclosure,
    pub computed: Enclosure,
    /// Computed less claimed, which may be known better than either.
    pub difference: Enclosure,
}

/// What the computed side was claimed to be, against the other.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ClaimedBound {
    AtMost,
    Below,
    AtLeast,
    Above,
}

pub enum Datum<'a> {
    Number(Enclosure),
    Vector(&'a [Rational]),
    Matrix(&'a ExactMatrix),
    Indices(&'a [usize]),
    Variables(&'a [(String, i64)]),
    Text(String),
    List(&'a [Witness]),
}

impl Datum<'_> {
    pub fn of_parameter(value: &[Rational]) -> Datum<'_> {
        if let [number] = value { Datum::Number(Enclosure::point(number.clone())) } else { Datum::Vector(value) }
    }
}

impl Witness {
    /// Where it is: each field with its key in JSON, and the words before it in a line of text.
    fn place(&self) -> Vec<(&str, String, Datum<'_>)> {
        let mut fields = Vec::new();
        let mut add = |key, words: &str, datum| fields.push((key, words.replace('_', key), datum));
        if !self.at.is_empty() {
            add("at", "", Datum::Variables(&self.at));
        }
        self.permutation.iter().for_each(|pi| add("permutation", "_ ", Datum::Indices(pi)));
        self.rho.iter().for_each(|rho| add("rho", "_ = ", Datum::Number(Enclosure::point(rho.clone()))));
        self.parameters.iter().for_each(|(name, value)| add(name, "_ = ", Datum::of_parameter(value)));
        self.matrix.iter().for_each(|matrix| add("A", "_ = ", Datum::Matrix(matrix)));
        for (vector, entries) in &self.vectors {
            add(if *vector == Vector::R { "r" } else { vector.name() }, "_ = ", Datum::Vector(entries));
        }
        self.direction.iter().for_each(|y| add("vector", "both sides as y'(…)y for y = ", Datum::Vector(y)));
        self.term.iter().for_each(|powers| add("term", "_ ", Datum::Text(term(powers))));
        if !self.entry.is_empty() {
            add("entry", "_ ", Datum::Indices(&self.entry));
        }
        if !self.cases.is_empty() {
            add("cases", "_ ", Datum::List(&self.cases));
        }
        fields
    }

    /// Each field with its key in JSON.
    pub(crate) fn fields(&self) -> Vec<(&str, Datum<'_>)> {
        let mut fields = self.place().into_iter().map(|(key, _, datum)| (key, datum)).collect_vec();
        if let Some(sides) = &self.sides {
            fields.extend(sides.bound.map(|bound| ("relation", Datum::Text(bound.to_string()))));
            let numbers =
                [("claimed", &sides.claimed), ("computed", &sides.computed), ("difference", &sides.difference)];
            fields.extend(numbers.map(|(key, number)| (key, Datum::Number(number.clone()))));
        }
        fields
    }

    /// A failure in two lines: the two sides, and where they differ.
    pub(crate) fn lines(&self) -> [String; 2] {
        let sides = self.sides.as_ref().map(|sides| {
            let bound = sides.bound.map(|bound| format!("{bound} ")).unwrap_or_default();
            let (claimed, computed) = (sides.claimed.to_string(), sides.computed.to_string());
            let hides_gap = claimed == computed || claimed.starts_with('≈') || computed.starts_with('≈');
            let gap = if hides_gap { format!(", a difference of {}", sides.difference) } else { String::new() };
            format!("claimed {bound}{claimed}, computed {computed}{gap}")
        });
        [sides.unwrap_or_default(), self.place().iter().map(|(_, words, datum)| format!("{words}{datum}")).join("; ")]
    }
}

fn term(powers: &[(String, u32)]) -> String {
    let factor =
        |(name, exponent): &(String, u32)| if *exponent == 1 { name.clone() } else { format!("{name}^{exponent}") };
    if powers.is_empty() { "constant".into() } else { powers.iter().map(factor).join("*") }
}

impl fmt::Display for ClaimedBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AtMost => "at most",
            Self::Below => "below",
            Self::AtLeast => "at least",
            Self::Above => "above",
        })
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Vector(entries) => f.write_str(&abridged(entries)),
            Self::Matrix(matrix) => f.write_str(&literal(matrix)),
            Self::Indices(indices) => write!(f, "({})", indices.iter().join(", ")),
            Self::Variables(variables) => {
                f.write_str(&variables.iter().map(|(name, value)| format!("{name} = {value}")).join(", "))
            }
            Self::Text(text) => f.write_str(text),
            Self::List(items) => f.write_str(&items.iter().join("\n")),
        }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.fields().iter().map(|(key, datum)| format!("{key} {datum}")).join("; "))
    }
}
