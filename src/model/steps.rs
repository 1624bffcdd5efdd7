//! Step matrices as sums of rank-one terms: G = I − Σ scale·u·wᵀ. Every matrix has this form, and
//! the fewer its terms, the less it costs.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::Hessian;
use crate::arith::echelon::Echelon;
use crate::arith::effort::Allowance;
use crate::arith::product::from_columns;
use crate::arith::rational::{gcd, lcm};
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::sync::cached;

/// The u of each term.
#[derive(Clone, Debug)]
pub enum Left<M> {
    /// Unit vectors, by their coordinates.
    Units(Vec<usize>),
    Columns(M),
}

/// The w of each term.
#[derive(Clone, Debug)]
pub enum Right {
    /// The columns of A, which may have structure, and need not be written out.
    Objective(Arc<Hessian>),
    Columns(ExactMatrix),
}

#[derive(Debug)]
pub struct Steps {
    /// Columns are whole numbers.
    pub left: Left<ExactMatrix>,
    pub right: Right,
    pub scales: Vec<Rational>,
    /// The terms of each step. No step is without one.
    pub spans: Vec<Range<usize>>,
    whole: OnceLock<Whole>,
}

/// scale·w of each term, as a fraction times whole numbers without a common factor.
#[derive(Debug)]
pub struct Whole {
    pub scales: Vec<Rational>,
    pub columns: DMatrix<BigInt>,
    /// For each step, a denominator of its matrix.
    pub denominators: Vec<BigInt>,
}

/// One step I − u·wᵀ, for matrices u and w with one column for each term.
pub struct Factored {
    pub u: ExactMatrix,
    pub w: ExactMatrix,
}

impl Factored {
    /// With one term for each row.
    pub fn by_rows(step: &ExactMatrix) -> Self {
        let identity = ExactMatrix::identity(step.rows());
        Self { w: &identity - &step.transpose(), u: identity }
    }

    /// With as few terms as can be, and with unit vectors for u where they need no more. `None` where
    /// it is denied the time.
    pub fn of(step: &ExactMatrix, time: &dyn Allowance) -> Option<Self> {
        let n = step.rows();
        let change = &ExactMatrix::identity(n) - step;
        let mut rows: Vec<usize> =
            (0..n).filter(|&i| change.numerators().row(i).iter().any(|x| !x.is_zero())).collect();
        if rows.is_empty() {
            rows.push(0);
        }
        let changed_rows = change.rearranged(rows.len(), n, |k, j| Some((rows[k], j)));
        let echelon = Echelon::within(&changed_rows, time)?;
        if echelon.rank() == rows.len() || echelon.rank() == 0 {
            return Some(Self { u: ExactMatrix::units(n, &rows), w: changed_rows.transpose() });
        }
        Some(Self { u: change.columns(&echelon.pivots), w: echelon.rows.transpose() })
    }
}

impl Steps {
    /// The steps I − scale_i·e_i·(column i of A)ᵀ.
    pub fn on_coordinates(a: Arc<Hessian>, scales: Vec<Rational>) -> Self {
        let n = a.n();
        let spans = (0..n).map(|i| i..i + 1).collect();
        Self { left: Left::Units((0..n).collect()), right: Right::Objective(a), scales, spans, whole: OnceLock::new() }
    }

    pub fn new(steps: &[Factored]) -> Self {
        let (mut us, mut ws, mut scales, mut spans) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for Factored { u, w } in steps {
            let first = scales.len();
            for (u_column, w_column) in u.numerators().column_iter().zip(w.numerators().column_iter()) {
                let (u_content, u_whole) = without_content(u_column.iter());
                let (w_content, w_whole) = without_content(w_column.iter());
                scales.push(fraction(u_content * w_content, u.denominator() * w.denominator()));
                us.push(u_whole);
                ws.push(w_whole);
            }
            spans.push(first..scales.len());
        }
        let matrix = |columns: &[Vec<BigInt>]| {
            ExactMatrix::from_integers(columns[0].len(), columns.len(), |i, j| columns[j][i].clone())
        };
        let units: Option<Vec<usize>> = us.iter().map(|u| unit_coordinate(u)).collect();
        let left = units.map_or_else(|| Left::Columns(matrix(&us)), Left::Units);
        Self { left, right: Right::Columns(matrix(&ws)), scales, spans, whole: OnceLock::new() }
    }

    pub fn size(&self) -> usize {
        match &self.right {
            Right::Objective(a) => a.n(),
            Right::Columns(columns) => columns.rows(),
        }
    }

    pub fn terms(&self) -> usize {
        self.scales.len()
    }

    /// Each w as a column.
    pub fn right_columns(&self) -> &ExactMatrix {
        match &self.right {
            Right::Objective(a) => a.matrix(),
            Right::Columns(columns) => columns,
        }
    }

    pub fn whole(&self) -> &Whole {
        cached(&self.whole, || {
            let right = self.right_columns();
            let (mut scales, mut entries) = (Vec::new(), Vec::new());
            for (column, scale) in right.numerators().column_iter().zip(&self.scales) {
                let (content, mut whole) = without_content(column.iter());
                scales.push(fraction(content * scale.numer(), right.denominator() * scale.denom()));
                entries.append(&mut whole);
            }
            let denominator = |span: &Range<usize>| {
                scales[span.clone()].iter().fold(BigInt::one(), |so_far, scale| lcm(&so_far, scale.denom()))
            };
            let denominators = self.spans.iter().map(denominator).collect();
            Whole { columns: DMatrix::from_vec(self.size(), self.terms(), entries), scales, denominators }
        })
    }

    /// Step k, counted from zero.
    pub fn factored(&self, k: usize) -> Factored {
        let (span, whole) = (self.spans[k].clone(), self.whole());
        let u = match &self.left {
            Left::Units(coordinates) => ExactMatrix::units(self.size(), &coordinates[span.clone()]),
            Left::Columns(columns) => columns.columns(&span.clone().collect::<Vec<_>>()),
        };
        let columns = ExactMatrix::new(whole.columns.columns_range(span.clone()).into(), BigInt::one());
        Factored { u, w: &columns * &ExactMatrix::diagonal(&whole.scales[span]) }
    }

    pub fn matrix(&self, k: usize) -> ExactMatrix {
        let Factored { u, w } = self.factored(k);
        &ExactMatrix::identity(self.size()) - &(&u * &w.transpose())
    }

    /// Applies step k to a whole vector that its denominator divides, as far as the step needs.
    fn apply_to_whole(&self, k: usize, x: &mut [BigInt]) {
        let whole = self.whole();
        let amount = |term: usize| {
            let pairs = whole.columns.column(term).into_iter().zip(x.iter());
            let along: BigInt = pairs.filter(|(w, x)| !w.is_zero() && !x.is_zero()).map(|(w, x)| w * x).sum();
            along * whole.scales[term].numer() / whole.scales[term].denom()
        };
        let amounts: Vec<BigInt> = self.spans[k].clone().map(amount).collect();
        for (term, amount) in self.spans[k].clone().zip(amounts) {
            match &self.left {
                Left::Units(coordinates) => x[coordinates[term]] -= amount,
                Left::Columns(u) => x.iter_mut().zip(&u.numerators().column(term)).for_each(|(x, u)| *x -= u * &amount),
            }
        }
    }

    /// The steps of a sequence multiplied out, the first of them on the right.
    pub fn product(&self, sequence: &[usize]) -> ExactMatrix {
        let n = self.size();
        // Over the final denominator every iterate is whole, so no division leaves a remainder.
        let denominator: BigInt = sequence.iter().map(|&k| &self.whole().denominators[k]).product();
        let numerators = from_columns(n, n, n * n * sequence.len(), |j| {
            let mut x = vec![BigInt::zero(); n];
            x[j] = denominator.clone();
            sequence.iter().for_each(|&k| self.apply_to_whole(k, &mut x));
            x
        });
        ExactMatrix::new(numerators, denominator)
    }

    /// det(I − u·wᵀ) = det(I − wᵀu), which is a small matrix.
    pub fn determinant(&self, k: usize) -> Rational {
        let Factored { u, w } = self.factored(k);
        (-&(&w.transpose() * &u)).plus_identity(&integer(1)).determinant()
    }
}

/// The gcd of some whole numbers, and the numbers over it.
fn without_content<'a>(entries: impl Iterator<Item = &'a BigInt> + Clone) -> (BigInt, Vec<BigInt>) {
    let content = entries.clone().fold(BigInt::zero(), |so_far, entry| gcd(&so_far, entry)).max(BigInt::one());
    let whole = entries.map(|entry| entry / &content).collect();
    (content, whole)
}

fn unit_coordinate(vector: &[BigInt]) -> Option<usize> {
    let place = vector.iter().position(BigInt::is_one)?;
    (vector.iter().filter(|entry| !entry.is_zero()).count() == 1).then_some(place)
}
