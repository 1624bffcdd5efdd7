//! From an inequality with an eigenvalue or a factor in it to inequalities between matrices that imply it.
//!
//! Let S(λ) = Σ λᵏ·S_k. For a symmetric X, the matrix Σ S_k ⊗ Xᵏ is semidefinite just where S(λ) is at every
//! eigenvalue of X. That proves a bound on `lambda_max` from above and on `lambda_min` from below, and no false one.
//!
//! For a definite X, the factor of an operator N lies between the least and the greatest μ at which N(X) − μX is
//! singular. So S_0 ⊗ X + S_1 ⊗ N(X) ⪰ 0 proves S_0 + λ·S_1 ⪰ 0 at the factor.

use itertools::Itertools;

use super::RegionDoubt;
use super::translate::doubt;
use crate::arith::ExactMatrix;
use crate::language::tree::Relation;
use crate::model::Rule;
use crate::prove::boxes::form::triangle;
use crate::prove::eval::affine::cofactor;
use crate::prove::eval::defined::Spectral;
use crate::prove::eval::orders::Epoch;
use crate::prove::eval::symbol::Symbol;
use crate::prove::eval::value::Value;
use crate::prove::eval::{Evaluated, Evaluator};

/// Of the matrices that one inequality may become: their number, and the size of each.
const MOST_MATRICES: usize = 5_000;
const LARGEST_SIZE: usize = 64;

/// The X by which a factor is bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NormChoice {
    Objective,
    Identity,
    /// All of them at once, as a form on symmetric matrices. It is exact, and is symmetric for self-adjoint steps.
    Every,
}

/// What is enough to prove.
#[derive(Default)]
pub struct Sufficient {
    /// Each with its relation to zero.
    pub differences: Vec<(Value, Relation)>,
    pub symmetric: Vec<Value>,
    pub has_spectral: bool,
    pub has_factor: bool,
}

pub struct Spectra<'a> {
    pub evaluator: &'a Evaluator<'a>,
    pub gauge: NormChoice,
}

fn last_spectral(value: &Value) -> Option<u16> {
    value.symbols().into_iter().filter_map(|symbol| if let Symbol::Spectral(k) = symbol { Some(k) } else { None }).max()
}

impl Spectra<'_> {
    pub fn sufficient_for(&self, differences: Vec<Value>, relation: Relation) -> Evaluated<Sufficient> {
        let mut found = Sufficient::default();
        let mut pending = differences.into_iter().rev().map(|difference| (difference, relation)).collect_vec();
        while let Some((matrix, relation)) = pending.pop() {
            let Some(place) = last_spectral(&matrix) else {
                found.differences.push((matrix, relation));
                continue;
            };
            found.has_spectral = true;
            let (symbol, poly) = (Symbol::Spectral(place), matrix.poly());
            let degree = poly.terms().map(|(monomial, _)| monomial.exponent(symbol)).max().unwrap_or(0);
            let coefficient =
                |k: u32| cofactor(&poly, |other| other == symbol, |factor| factor.degree() == u64::from(k));
            let coefficients = (0..=degree).map(coefficient).collect_vec();
            for stand_ins in self.stand_ins(place, degree, &mut found, &mut pending)? {
                if matrix.shape().0 * stand_ins[0].shape().0 > LARGEST_SIZE
                    || pending.len() + found.differences.len() > MOST_MATRICES
                {
                    return doubt(RegionDoubt::Spectral);
                }
                let mut terms = coefficients.iter().zip(&stand_ins).map(|(s, x)| self.evaluator.kronecker(s, x));
                let first = terms.next().expect("there is a constant term")?;
                pending.push((terms.try_fold(first, |sum, term| sum.plus(1, &term?, self.evaluator.meter))?, relation));
            }
        }
        Ok(found)
    }

    /// For each way that a number may be, the matrices that take the places of its powers.
    fn stand_ins(
        &self,
        place: u16,
        degree: u32,
        found: &mut Sufficient,
        pending: &mut Vec<(Value, Relation)>,
    ) -> Evaluated<Vec<Vec<Value>>> {
        match self.evaluator.spectral(place) {
            Spectral::EigenvalueOf(matrices) => {
                found.symmetric.extend(matrices.iter().cloned());
                matrices.iter().map(|x| self.powers(x, degree)).collect()
            }
            Spectral::Rate(..) if degree > 1 => doubt(RegionDoubt::Spectral),
            Spectral::Rate(iterand, order, span) => {
                let (evaluator, epoch) = (self.evaluator, self.evaluator.epoch_in(&iterand, order, span)?);
                let rule = &evaluator.instance().iteration.rule;
                // These steps leave the null space of A alone, and a factor leaves it out.
                let is_of_matrix =
                    iterand.written.is_none() && matches!(rule, Rule::Coordinates { .. } | Rule::Blocks { .. });
                let objective = evaluator.objective(&iterand)?;
                // One epoch of an order that keeps its sequence says nothing of the next.
                evaluator.operator_of_factor(&iterand, order, span)?;
                let pair = match self.gauge {
                    NormChoice::Objective => vec![objective.clone(), evaluator.after_epoch(&epoch, &objective, None)?],
                    NormChoice::Identity => {
                        let identity = ExactMatrix::identity(iterand.size).into();
                        let image = evaluator.after_epoch(&epoch, &identity, None)?;
                        vec![identity, image]
                    }
                    NormChoice::Every => self.on_symmetric_matrices(&epoch, &objective)?,
                };
                found.has_factor = true;
                found.symmetric.push(pair[1].clone());
                pending.push((
                    objective,
                    Relation::AtMost { strict: !is_of_matrix || self.gauge == NormChoice::Identity },
                ));
                Ok(vec![pair])
            }
        }
    }

    fn powers(&self, x: &Value, degree: u32) -> Evaluated<Vec<Value>> {
        let mut powers = vec![ExactMatrix::identity(x.shape().0).into()];
        for k in 0..degree as usize {
            powers.push(self.evaluator.times(&powers[k], x)?);
        }
        Ok(powers)
    }

    /// The forms (Y, Z) ↦ tr(Y·AZA) and tr(Y·N(AZA)), whose pencil has the eigenvalues of N.
    fn on_symmetric_matrices(&self, epoch: &Epoch, a: &Value) -> Evaluated<Vec<Value>> {
        let (evaluator, size) = (self.evaluator, a.shape().0);
        let unit =
            |(i, j)| Value::from(ExactMatrix::from_integers(size, size, |r, c| (r, c) == (i, j) || (c, r) == (i, j)));
        let basis = triangle(size).map(unit).collect_vec();
        if basis.len() > LARGEST_SIZE {
            return doubt(RegionDoubt::Spectral);
        }
        let members: Vec<Value> = basis.iter().map(|z| evaluator.congruence(z, a)).try_collect()?;
        let images: Vec<Value> = members.iter().map(|x| evaluator.after_epoch(epoch, x, None)).try_collect()?;
        let places = (0..basis.len()).cartesian_product(0..basis.len()).collect_vec();
        let form = |columns: &[Value]| {
            let entry = |&(i, j): &(usize, usize)| evaluator.trace(&evaluator.times(&basis[i], &columns[j])?);
            let entries: Vec<Value> = places.iter().map(entry).try_collect()?;
            evaluator.assemble((basis.len(), basis.len()), &places, &entries)
        };
        Ok(vec![form(&members)?, form(&images)?])
    }
}
