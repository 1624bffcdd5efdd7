//! What checking a claim found.

use std::fmt;

use itertools::Itertools;

use super::reason::Reason;
use crate::arith::decimal::{Round, significant};
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::model::abridged;

/// The answer to a claim. Floating point never decides one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved in exact arithmetic, within its scope.
    Holds,
    /// Refuted in exact arithmetic, with a witness.
    Fails,
    /// Out of reach, or enclosures overlap.
    Undecided,
    /// A hypothesis is not met.
    NotApplicable,
}

/// What a verdict covers, always at one n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every δ, ε, d, v and x.
    AllParameters,
    /// These values of δ, ε and d, or this matrix; still every v and x.
    Instance,
}

/// Proved bounds on the least `rho` that makes a claim true.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constant {
    /// Every smaller value is refuted.
    pub lower: Rational,
    /// The least value is at most this; `None` where no value was proved to serve.
    pub upper: Option<Rational>,
}

/// The data that refutes a claim, or the vector r that proves one. `Display` writes it out.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub(crate) fields: Vec<(String, Datum)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Number(Enclosure),
    Vector(Vec<Rational>),
    /// Counted from one.
    Indices(Vec<usize>),
    /// The variables of `for`.
    Variables(Vec<(String, i64)>),
    Text(String),
    List(Vec<Witness>),
}

/// The verdict on one claim at one n.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The claim's name, such as `lemma-3.3/remainder`.
    pub id: String,
    /// The dimension.
    pub n: usize,
    /// The answer.
    pub verdict: Verdict,
    /// What the answer covers.
    pub scope: Scope,
    /// Whether the claim is marked as false as printed.
    pub erratum: bool,
    /// For an inequality with `rho`.
    pub constant: Option<Constant>,
    /// Present whenever the claim fails.
    pub witness: Option<Witness>,
    /// Why the claim is undecided or does not apply, or a remark on its scope.
    pub reason: Option<String>,
    /// The same as data.
    pub(crate) cause: Option<Reason>,
    pub(crate) about: About,
    /// The greatest `rho` that would have been accepted.
    pub(crate) budget: Option<Rational>,
    /// How far the claim is from failing, relative to its size; a float, for searches only.
    pub(crate) margin: Option<f64>,
    /// The v behind the constant's lower end.
    pub(crate) worst_v: Option<ExactMatrix>,
    pub(crate) evidence: Vec<super::evidence::Evidence>,
}

/// The words that come with a claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct About {
    pub statement: String,
    pub citation: Option<String>,
    pub title: Option<String>,
    pub erratum: Option<String>,
}

impl Outcome {
    /// Undecided until shown otherwise.
    pub(crate) fn open(id: &str, about: About, n: usize) -> Self {
        Self {
            id: id.into(),
            n,
            verdict: Verdict::Undecided,
            scope: Scope::Instance,
            erratum: about.erratum.is_some(),
            constant: None,
            witness: None,
            reason: None,
            cause: None,
            about,
            budget: None,
            margin: None,
            worst_v: None,
            evidence: Vec::new(),
        }
    }

    pub(crate) fn because(self, verdict: Verdict, reason: Reason) -> Self {
        Self { verdict, reason: Some(reason.to_string()), cause: Some(reason), ..self }
    }

    pub(crate) fn remarking(self, remark: Reason) -> Self {
        let verdict = self.verdict;
        self.because(verdict, remark)
    }

    pub(crate) fn is_refuted_erratum(&self) -> bool {
        self.erratum && self.verdict == Verdict::Fails
    }
}

impl Witness {
    pub(crate) fn add(&mut self, name: &str, datum: Datum) {
        self.fields.push((name.into(), datum));
    }

    pub(crate) fn add_number(&mut self, name: &str, value: &Rational) {
        self.add(name, Datum::Number(Enclosure::point(value.clone())));
    }

    pub(crate) fn add_vector(&mut self, name: &str, vector: &ExactMatrix) {
        self.add(name, Datum::Vector(vector.entries()));
    }
}

impl Constant {
    /// Both ends, rounded outward.
    pub(crate) fn text(&self, digits: usize) -> String {
        match &self.upper {
            Some(upper) => Enclosure::new(self.lower.clone(), upper.clone()).text(digits),
            None => format!("≥ {}", significant(&self.lower, digits, Round::Down)),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
            Self::NotApplicable => "not-applicable",
        })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::AllParameters { "all-parameters" } else { "instance" })
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Vector(entries) => f.write_str(&abridged(entries)),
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
        f.write_str(&self.fields.iter().map(|(name, datum)| format!("{name} {datum}")).join("; "))
    }
}
