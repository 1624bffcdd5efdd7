//! The kinds of step. Each says what its matrices are, and what is known of them by its nature.

use std::sync::Arc;

use num_traits::{One, Zero};

use super::steps::{Factored, Steps};
use super::{Fault, Hessian};
use crate::arith::echelon::Echelon;
use crate::arith::effort::{self, Allowance};
use crate::arith::{ExactMatrix, Rational, integer};

#[derive(Clone, Debug)]
pub enum Rule {
    /// The exact line search on each coordinate, relaxed by ω.
    Coordinates { omega: Rational },
    /// Exact minimisation over consecutive blocks of these sizes, relaxed by ω.
    Blocks { omega: Rational, sizes: Vec<usize> },
    /// Projections on the null space of each row, relaxed by ω. The objective is ½‖x‖².
    Rows { omega: Rational, rows: Arc<ExactMatrix> },
    /// Any matrices, and perhaps one more that ends each epoch.
    Written { name: String, steps: Arc<[ExactMatrix]>, closing: Option<ExactMatrix> },
}

/// What a rule makes of an objective.
pub(super) struct Made {
    pub steps: Steps,
    pub closing: Option<ExactMatrix>,
    /// For weighted draws.
    pub weights: Vec<Rational>,
}

impl Default for Rule {
    fn default() -> Self {
        Self::Coordinates { omega: integer(1) }
    }
}

impl Rule {
    pub fn is_exact_line_search(&self) -> bool {
        matches!(self, Self::Coordinates { omega } if omega.is_one())
    }

    /// Set where every step is I − ωΠ, for a projection Π that is orthogonal under the objective.
    pub fn omega(&self) -> Option<&Rational> {
        match self {
            Self::Coordinates { omega } | Self::Blocks { omega, .. } | Self::Rows { omega, .. } => Some(omega),
            Self::Written { .. } => None,
        }
    }

    /// The coordinates that step k minimises over, where it does that.
    pub fn coordinates(&self, k: usize) -> Option<std::ops::Range<usize>> {
        match self {
            Self::Coordinates { .. } => Some(k..k + 1),
            Self::Blocks { sizes, .. } => {
                let first = sizes[..k].iter().sum();
                Some(first..first + sizes[k])
            }
            Self::Rows { .. } | Self::Written { .. } => None,
        }
    }

    /// The size of a step, where the rule sets it.
    pub(super) fn size(&self) -> Option<usize> {
        match self {
            Self::Coordinates { .. } | Self::Blocks { .. } => None,
            Self::Rows { rows, .. } => Some(rows.shape().1),
            Self::Written { steps, .. } => Some(steps[0].rows()),
        }
    }

    pub(super) fn make(&self, a: &Arc<Hessian>, time: &dyn Allowance) -> Result<Made, Fault> {
        Ok(match self {
            Self::Coordinates { omega } => {
                // Where A_ii = 0, f does not depend on x_i, and the step leaves it alone.
                let scale = |entry: &Rational| if entry.is_zero() { Rational::zero() } else { omega / entry };
                let steps = Steps::on_coordinates(a.clone(), a.diagonal.iter().map(scale).collect());
                Made { steps, closing: None, weights: a.diagonal.clone() }
            }
            Self::Blocks { omega, sizes } => {
                let total = sizes.iter().fold(0, |total: usize, &size| total.saturating_add(size));
                if total != a.n() || sizes.contains(&0) {
                    return Err(Fault::BlockSizes { sizes: sizes.clone(), total, n: a.n() });
                }
                let (mut steps, mut weights) = (Vec::new(), Vec::new());
                for (k, size) in sizes.iter().enumerate() {
                    let block: Vec<usize> = self.coordinates(k).into_iter().flatten().collect();
                    if !time.grants(3.0 * effort::elimination(size * a.n(), *size, a.matrix().numerator_bits() as f64))
                    {
                        return Err(Fault::Denied);
                    }
                    steps.push(block_step(a.matrix(), &block, omega));
                    weights.push(block.iter().map(|&i| &a.diagonal[i]).sum());
                }
                Made { steps: Steps::new(&steps), closing: None, weights }
            }
            Self::Rows { omega, rows } => {
                let columns = rows.transpose();
                let (mut steps, mut weights) = (Vec::new(), Vec::new());
                for k in 0..rows.rows() {
                    let row = columns.columns(&[k]);
                    let norm_squared = row.norm_squared();
                    if norm_squared.is_zero() {
                        return Err(Fault::ZeroRow { row: k + 1 });
                    }
                    steps.push(Factored { w: row.scaled(&(omega / &norm_squared)), u: row });
                    weights.push(norm_squared);
                }
                Made { steps: Steps::new(&steps), closing: None, weights }
            }
            Self::Written { steps, closing, .. } => {
                let factored: Vec<_> =
                    steps.iter().map(|step| Factored::of(step, time)).collect::<Option<_>>().ok_or(Fault::Denied)?;
                // As for coordinates, where there is a step for each.
                let weights = if steps.len() == a.n() { a.diagonal.clone() } else { vec![integer(1); steps.len()] };
                Made { steps: Steps::new(&factored), closing: closing.clone(), weights }
            }
        })
    }
}

/// I − ω·U(UᵀAU)⁻¹UᵀA for the unit vectors U of a block.
fn block_step(a: &ExactMatrix, block: &[usize], omega: &Rational) -> Factored {
    let principal = |chosen: &[usize]| a.rearranged(chosen.len(), chosen.len(), |i, j| Some((chosen[i], chosen[j])));
    // In a singular block, a basis of its coordinates reaches the same least value.
    let basis: Vec<usize> = Echelon::of(&principal(block)).pivots.iter().map(|&k| block[k]).collect();
    if basis.is_empty() {
        return Factored { u: ExactMatrix::unit(a.rows(), 0), w: ExactMatrix::zeros(a.rows(), 1) };
    }
    let inverse = principal(&basis).inverse().expect("a semidefinite matrix is regular on a basis of its columns");
    Factored { u: ExactMatrix::units(a.rows(), &basis), w: (&a.columns(&basis) * &inverse).scaled(omega) }
}
