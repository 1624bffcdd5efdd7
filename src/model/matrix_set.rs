//! All positive definite matrices of one size, as a family whose parameters are their entries.

use std::sync::{Arc, LazyLock};

use itertools::Itertools;
use nalgebra::DMatrix;

use super::parameter::{End, Formula, Interval};
use super::{Domain, Given, Instance, Member, Origin, Parameter, Problem};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::error::Result;
use crate::limits;

/// A is S·R·S, where R has a unit diagonal and S is diagonal and positive. The parameters are the entries of R above
/// its diagonal, and then those of S.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixSet {
    /// S is the identity.
    Correlation,
    Definite,
}

/// The places above the diagonal, in the order of their parameters.
pub fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(|j| (0..j).map(move |i| (i, j)))
}

/// The place among the parameters of an entry off the diagonal.
pub fn place_of_entry(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) - 1) / 2 + i.min(j)
}

fn entry_name(i: usize, j: usize) -> String {
    if i == j { "1".into() } else { format!("A_{}_{}", i.min(j) + 1, i.max(j) + 1) }
}

fn scale_name(i: usize) -> String {
    format!("A_scale_{}", i + 1)
}

impl MatrixSet {
    /// The value of `--family` that asks for it.
    pub fn label(self) -> &'static str {
        if self == Self::Correlation { "correlation" } else { "random" }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Correlation => "every positive definite matrix with a unit diagonal",
            Self::Definite => "every positive definite matrix",
        }
    }

    pub fn scale_count(self, n: usize) -> usize {
        if self == Self::Definite { n } else { 0 }
    }

    fn text(self, n: usize) -> &'static str {
        static TEXTS: LazyLock<Vec<[String; 2]>> = LazyLock::new(|| {
            let texts = |n: usize| {
                let unit = (0..n).map(|i| (0..n).map(|j| entry_name(i, j)).join(", ")).join("; ");
                let scales = format!("diag([{}])", (0..n).map(scale_name).join("; "));
                [format!("problem [{unit}]"), format!("problem {scales}*[{unit}]*{scales}")]
            };
            (0..=limits::EVERY_MATRIX_N).map(texts).collect()
        });
        &TEXTS[n][usize::from(self == Self::Definite)]
    }

    /// The member with these values, and otherwise those of the identity.
    pub fn member(self, n: usize, set: &[(String, Rational)]) -> Result<Problem> {
        let parameter = |name: String, default: i32, ends: [Option<i32>; 2]| {
            let given = set.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
            let [lower, upper] = ends.map(|end| end.map(|end| End::constant(integer(end), false)));
            let value = given.clone().unwrap_or_else(|| integer(default));
            Parameter {
                name,
                formula: Formula::constant(&value),
                value: vec![value],
                given: if given.is_some() { Given::Set } else { Given::Example },
                domain: Domain::Interval(Interval { lower, upper }.into()),
                is_small: false,
                sets_size: false,
            }
        };
        let entries = pairs(n).map(|(i, j)| parameter(entry_name(i, j), 0, [Some(-1), Some(1)]));
        let scales = (0..self.scale_count(n)).map(|i| parameter(scale_name(i), 1, [Some(0), None]));
        let parameters = entries.chain(scales).collect_vec();

        let value = |place: usize| parameters.get(place).map_or_else(|| integer(1), |found| found.value[0].clone());
        let unit = |i: usize, j: usize| if i == j { integer(1) } else { value(place_of_entry(i, j)) };
        let scale = |i: usize| value(pairs(n).count() + i);
        let matrix = DMatrix::from_fn(n, n, |i, j| scale(i) * unit(i, j) * scale(j));
        let member = Member {
            label: self.label(),
            title: self.title(),
            description: format!("{}, n = {n}", self.title()),
            text: self.text(n),
            parameters,
            matrices: Vec::new(),
            fixed_vectors: Vec::new(),
            regime: None,
            set: Some(self),
        };
        Ok(Problem {
            origin: Origin::Family(Arc::new(member)),
            ..Problem::from_exact(ExactMatrix::from_rationals(&matrix))?
        })
    }
}

impl Instance {
    pub fn matrix_set(&self) -> Option<MatrixSet> {
        self.problem.family()?.set
    }

    /// How many of the first parameters are only the entries of A.
    pub fn entry_count(&self) -> usize {
        self.matrix_set().map_or(0, |_| self.parameters.len() - self.own_parameters().len())
    }

    /// As a user would give it: with a matrix in place of its entries.
    pub fn without_entries(&self) -> Self {
        let mut plain = self.clone();
        if self.matrix_set().is_some() {
            (plain.parameters, plain.problem.origin) = (self.own_parameters().into(), Origin::Drawn);
        }
        plain
    }
}
