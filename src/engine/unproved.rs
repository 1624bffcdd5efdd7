//! Iterations that exist only in floats, for a search to climb on. Nothing here can prove anything.

use nalgebra::Schur;

use super::krylov::{Krylov, combination};
use super::numeric::Numeric;
use super::subsets::levels::Workspace;
use super::subsets::{self};
use crate::arith::floats::{FloatMatrix, eigen, sandwich, symmetrised, whitening};
use crate::arith::ring::Floats;
use crate::model::Order;
use crate::model::steps::Left;

const MOST_KRYLOV_STEPS: usize = 40;

pub struct FloatSteps {
    pub steps: Vec<FloatMatrix>,
    pub closing: Option<FloatMatrix>,
    pub sequence: Vec<usize>,
    /// A matrix under which the steps may be self-adjoint, which makes a factor quicker to find.
    pub norm: FloatMatrix,
    numeric: Numeric,
}

/// What is kept from one evaluation to the next.
#[derive(Default)]
pub struct Scratch {
    workspace: Option<Workspace>,
    /// The last eigenvector, from which the next search starts.
    warm: Option<FloatMatrix>,
    pub seconds: f64,
}

pub fn spectral_radius(matrix: FloatMatrix) -> Option<f64> {
    let is_finite = matrix.iter().all(|entry| entry.is_finite());
    let schur = is_finite.then(|| Schur::try_new(matrix, f64::EPSILON, 2000))??;
    schur.complex_eigenvalues().iter().map(|value| value.re.hypot(value.im)).reduce(f64::max)
}

impl FloatSteps {
    pub fn new(steps: Vec<FloatMatrix>, closing: Option<FloatMatrix>, sequence: Vec<usize>, norm: FloatMatrix) -> Self {
        let (n, mut rows, mut columns, mut spans) = (norm.nrows(), Vec::new(), Vec::new(), Vec::new());
        for step in &steps {
            let (change, first) = (FloatMatrix::identity(n, n) - step, rows.len());
            let changed: Vec<usize> = (0..n).filter(|&i| change.row(i).iter().any(|&entry| entry != 0.0)).collect();
            for i in if changed.is_empty() { vec![0] } else { changed } {
                rows.push(i);
                columns.push(change.row(i).transpose());
            }
            spans.push(first..rows.len());
        }
        let numeric = Numeric {
            left: Left::Units(rows),
            right: FloatMatrix::from_columns(&columns),
            spans,
            closing: closing.clone(),
        };
        Self { steps, closing, sequence, norm, numeric }
    }

    /// E[TᵀXT] for a symmetric X.
    pub fn mean(&self, x: &FloatMatrix, scratch: &mut Scratch) -> Option<FloatMatrix> {
        let (n, count) = (x.nrows(), self.steps.len());
        scratch.seconds +=
            2e-5 + self.numeric.right.ncols() as f64 * 2f64.powi(count as i32 - 1) * (1e-8 + (n * n) as f64 * 2e-10);
        subsets::apply(&mut scratch.workspace, Floats, &self.numeric, x, &()).ok()
    }

    /// A probe is so near the last full evaluation that its eigenvector still serves.
    pub fn rate(&self, order: Order, is_probe: bool, scratch: &mut Scratch) -> Option<f64> {
        let of_sequence = |sequence: &[usize]| Some(spectral_radius(self.numeric.epoch(sequence))?.powi(2));
        let count = self.steps.len();
        match order {
            Order::Ccd => of_sequence(&self.sequence),
            Order::Symmetric => {
                of_sequence(&self.sequence.iter().chain(self.sequence.iter().rev()).copied().collect::<Vec<_>>())
            }
            Order::Rpcd => self.dominant(&|x, scratch| self.mean(x, scratch), is_probe, scratch),
            Order::Rcd if self.closing.is_none() => {
                let one_step = |x: &FloatMatrix, scratch: &mut Scratch| {
                    scratch.seconds += (count * x.nrows().pow(3)) as f64 * 1e-9;
                    Some(self.steps.iter().map(|step| step.tr_mul(x) * step).sum::<FloatMatrix>() / count as f64)
                };
                Some(self.dominant(&one_step, is_probe, scratch)?.powi(count as i32))
            }
            _ => None,
        }
    }

    /// The spectral radius of an operator on symmetric matrices, by Arnoldi's method.
    fn dominant(
        &self,
        apply: &dyn Fn(&FloatMatrix, &mut Scratch) -> Option<FloatMatrix>,
        is_probe: bool,
        scratch: &mut Scratch,
    ) -> Option<f64> {
        let (n, white) = (self.norm.nrows(), whitening(&self.norm)?);
        let (root, identity) = (white.clone().try_inverse()?, FloatMatrix::identity(n, n));
        // A little of I keeps the search from staying with a mode that another has overtaken.
        let start =
            scratch.warm.as_ref().map_or(identity.clone(), |warm| warm + &identity * if is_probe { 0.0 } else { 1e-3 });
        let mut space = Krylov::new(start);
        for step in 1..=MOST_KRYLOV_STEPS {
            let mut whitened =
                |y: &FloatMatrix| Some(sandwich(&white, &apply(&symmetrised(&sandwich(&root, y)), scratch)?));
            space.extend(|y| whitened(y).map(|image| symmetrised(&image)).ok_or(())).ok()?;
            scratch.seconds += 5e-6 + (step.pow(3) + 8 * n.pow(3)) as f64 * 4e-9;
            let remainder = space.remainder.norm();
            let is_last = step == MOST_KRYLOV_STEPS || remainder < 1e-12;
            if (&space.projected - space.projected.transpose()).amax() > 1e-7 {
                if is_last {
                    scratch.warm = None;
                    return spectral_radius(space.projected);
                }
                continue;
            }
            let found = eigen(&space.projected)?;
            let (place, value) = found.eigenvalues.argmax();
            let residual = (found.eigenvectors[(step - 1, place)] * remainder).abs();
            if is_last || residual < if is_probe { 1e-5 } else { 1e-9 } {
                let vector = combination(&space.basis, found.eigenvectors.column(place));
                scratch.warm = if is_probe { scratch.warm.take() } else { Some(&vector * vector.trace().signum()) };
                return Some(value);
            }
        }
        None
    }
}
