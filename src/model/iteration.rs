//! An iteration as data: its steps, and a proved bound on how far each can stretch a vector.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use num_traits::{One, Signed};

use super::rule::Made;
use super::steps::{Factored, Left, Steps};
use super::{Fault, Hessian, Rule, scaling};
use crate::arith::decimal::{Round, to_digits};
use crate::arith::echelon::Echelon;
use crate::arith::effort::{Allowance, Unlimited};
use crate::arith::rational::{magnitude, to_float};
use crate::arith::{Enclosure, ExactMatrix, Rational, effort, integer};
use crate::limits;
use crate::sync::cached;

#[derive(Debug)]
pub struct Iteration {
    pub rule: Rule,
    pub steps: Steps,
    /// A fixed step at the end of each epoch.
    pub closing: Option<ExactMatrix>,
    /// The steps of a cyclic epoch, counted from zero.
    pub sequence: Vec<usize>,
    pub weights: Vec<Rational>,
    /// f(x) = ½xᵀ·objective·x.
    pub objective: Arc<Hessian>,
    /// The positive definite W in which growth is measured: the objective where that is definite. Otherwise it is
    /// the stiffened objective for steps on coordinates, and I for any others.
    pub norm: Arc<Hessian>,
    /// Set where every step is I − ωΠ for a projection Π that is orthogonal under W.
    pub relaxation: Option<Rational>,
    growth: OnceLock<Growth>,
    quotient: OnceLock<Option<Quotient>>,
    unscaled: OnceLock<Option<Unscaled>>,
}

/// Numbers γ ≥ 1 with GᵀWG ⪯ γW. Every bound on an epoch comes from these.
#[derive(Debug)]
pub struct Growth {
    /// For each step.
    pub step: Rational,
    pub closing: Rational,
}

/// An iteration on y = rows·x, which leaves out a null space that no step moves.
#[derive(Debug)]
pub struct Quotient {
    pub rows: ExactMatrix,
    /// The columns on which the rows are the identity.
    pub pivots: Vec<usize>,
    pub iteration: Arc<Iteration>,
}

/// The same steps on z = Dx, for a diagonal D that lets more coordinates be exchanged.
#[derive(Debug)]
pub struct Unscaled {
    pub scales: Vec<Rational>,
    /// Its sequence and its weights are its own, so only RPCD carries over.
    pub iteration: Arc<Iteration>,
}

impl Iteration {
    pub fn exact_line_search(a: &Arc<Hessian>) -> Arc<Self> {
        Self::new(Rule::default(), a, None, &Unlimited).expect("it suits every matrix")
    }

    /// Steps of another size than A have the objective ½‖x‖². `sequence` counts from one.
    pub fn new(
        rule: Rule,
        a: &Arc<Hessian>,
        sequence: Option<&[usize]>,
        time: &dyn Allowance,
    ) -> Result<Arc<Self>, Fault> {
        let objective = match rule.size() {
            Some(size) if size != a.n() || matches!(rule, Rule::Rows { .. }) => Hessian::identity(size),
            _ => a.clone(),
        };
        let Made { steps, closing, weights } = rule.make(&objective, time)?;
        if steps.terms() > limits::STEP_TERMS {
            return Err(Fault::TooManyTerms { terms: steps.terms() });
        }
        let count = steps.spans.len();
        let sequence = match sequence {
            None => (0..count).collect(),
            Some(given) if given.iter().copied().sorted().eq(1..=count) => given.iter().map(|k| k - 1).collect(),
            Some(given) => return Err(Fault::Sequence { given: given.to_vec(), count }),
        };
        let norm = match rule {
            _ if objective.is_definite() => objective.clone(),
            Rule::Coordinates { .. } => Arc::new(objective.stiffened()),
            _ => Hessian::identity(objective.n()),
        };
        let relaxation = rule.omega().cloned().filter(|_| objective.is_definite());
        let (growth, quotient, unscaled) = Default::default();
        Ok(Arc::new(Self {
            rule,
            steps,
            closing,
            sequence,
            weights,
            objective,
            norm,
            relaxation,
            growth,
            quotient,
            unscaled,
        }))
    }

    /// The number of steps.
    pub fn count(&self) -> usize {
        self.steps.spans.len()
    }

    /// The number of rows of a step.
    pub fn size(&self) -> usize {
        self.steps.size()
    }

    /// Whether step i minimises over coordinate i, perhaps with relaxation.
    pub fn is_on_coordinates(&self) -> bool {
        // A quotient keeps the rule, but its steps are no longer on coordinates.
        matches!(self.rule, Rule::Coordinates { .. }) && self.count() == self.size()
    }

    /// Whether this is Gauss–Seidel's step on a positive definite matrix.
    pub fn is_plain(&self) -> bool {
        self.rule.is_exact_line_search() && self.is_on_coordinates() && self.objective.is_definite()
    }

    /// Bits in the denominator of an epoch that takes every step once, or in its numerators if those are longer.
    pub fn epoch_bits(&self) -> f64 {
        let denominators =
            self.steps.whole().denominators.iter().chain(self.closing.as_ref().map(ExactMatrix::denominator));
        let growth = self.growth().bits_of_epoch(self.count()) / 2;
        (denominators.map(|denominator| denominator.bits()).sum::<u64>() + growth) as f64
    }

    /// One epoch that takes these steps.
    pub fn epoch(&self, sequence: &[usize]) -> ExactMatrix {
        self.closed(self.steps.product(sequence))
    }

    /// A product of steps, with the closing one after it.
    pub fn closed(&self, product: ExactMatrix) -> ExactMatrix {
        self.closing.as_ref().map(|closing| closing * &product).unwrap_or(product)
    }

    pub fn growth(&self) -> &Growth {
        cached(&self.growth, || {
            // A relaxed projection keeps one part of x, and multiplies the part orthogonal to it by 1 − ω.
            let under_objective = |omega: &Rational| (integer(1) - omega).abs().max(integer(1));
            let step = match (&self.relaxation, &self.rule) {
                (Some(omega), _) => under_objective(omega).pow(2),
                // ‖x‖² = ‖x‖²_A + ‖x‖²_D/n², and a step moves x by at most |ω|·‖x‖_A in the norm of D.
                (None, Rule::Coordinates { omega }) => {
                    (under_objective(omega) + omega.abs() / integer(self.size())).pow(2)
                }
                _ => (0..self.count()).map(|k| self.stretch(&self.steps.factored(k))).max().expect("there is a step"),
            };
            let closing = self.closing.as_ref().map_or(integer(1), |closing| self.stretch(&Factored::by_rows(closing)));
            Growth { step, closing }
        })
    }

    /// In the norm of W, ‖I − u·wᵀ‖ ≤ 1 + ‖W^½·u‖·‖w‖/√λ for any λ with W ⪰ λI.
    fn stretch(&self, Factored { u, w }: &Factored) -> Rational {
        let u_squared = self.norm.matrix().congruent(u).norm_bound();
        let w_squared = (&w.transpose() * w).norm_bound();
        let short = to_digits(&(u_squared * w_squared / self.norm.floor()), 3, Round::Up);
        let change = Enclosure::point(short).root(2).upper;
        to_digits(&(integer(1) + change).pow(2), 3, Round::Up)
    }

    /// Whether every step is self-adjoint under W, so that a mean over random orders is too.
    pub fn is_self_adjoint(&self) -> bool {
        let is_symmetric = |k: usize| {
            let Factored { u, w } = self.steps.factored(k);
            (&self.norm.times(&u) * &w.transpose()).asymmetry().is_none()
        };
        self.closing.is_none() && (self.relaxation.is_some() || (0..self.count()).all(is_symmetric))
    }

    /// Whether the factor of every order is at least 1, for one of two reasons: some vector is moved
    /// by no step, or no step shrinks volumes.
    pub fn cannot_contract(&self) -> bool {
        if self.is_plain() {
            return false;
        }
        let keeps_volume = |determinant: Rational| determinant.abs() >= Rational::one();
        let no_step_shrinks = (0..self.count()).all(|k| keeps_volume(self.steps.determinant(k)))
            && self.closing.iter().all(|closing| keeps_volume(closing.determinant()));
        no_step_shrinks || self.closing_fixes(&Echelon::of(&self.moved_directions()).null_space())
    }

    /// Rows whose null space no step moves.
    fn moved_directions(&self) -> ExactMatrix {
        (self.steps.right_columns() * &ExactMatrix::diagonal(&self.steps.scales)).transpose()
    }

    /// Whether there are any such columns, and the closing step leaves them alone.
    fn closing_fixes(&self, columns: &ExactMatrix) -> bool {
        columns.shape().1 > 0 && self.closing.iter().all(|closing| closing * columns == *columns)
    }

    /// About the seconds that `cannot_contract` takes.
    pub fn elimination_seconds(&self) -> f64 {
        if self.is_plain() {
            return 0.0;
        }
        let (n, terms) = (self.size(), self.steps.terms());
        effort::elimination(n * terms, n.min(terms), self.steps.right_columns().numerator_bits() as f64)
    }

    /// About the seconds that `quotient` takes.
    pub fn quotient_seconds(&self) -> f64 {
        let may_have_one = matches!(self.rule, Rule::Rows { .. }) || !self.objective.is_definite();
        match &self.objective.echelon {
            Some(echelon) => {
                (10 + self.size() - echelon.rank()) as f64 * effort::pass(self.size(), echelon.rows.bits() as f64)
            }
            None if may_have_one => self.elimination_seconds(),
            None => 0.0,
        }
    }

    pub fn unscaled(&self) -> Option<&Unscaled> {
        let find = || {
            let scales = self.is_on_coordinates().then(|| scaling::scales(self.objective.matrix()))??;
            let iteration = Self::new(self.rule.clone(), &Arc::new(self.objective.unscaled(&scales)), None, &Unlimited);
            Some(Unscaled { scales, iteration: iteration.ok()? })
        };
        cached(&self.unscaled, find).as_ref()
    }

    /// The iteration modulo the null space of a semidefinite objective, or of the rows that it projects on.
    pub fn quotient(&self) -> Option<&Quotient> {
        cached(&self.quotient, || self.find_quotient()).as_ref()
    }

    fn find_quotient(&self) -> Option<Quotient> {
        let echelon = match &self.rule {
            Rule::Rows { rows, .. } => Echelon::of(rows),
            _ if self.objective.is_definite() => return None,
            _ => self.objective.echelon.clone().unwrap_or_else(|| Echelon::of(self.objective.matrix())),
        };
        let null_space = echelon.null_space();
        if !self.closing_fixes(&null_space) || !(&self.moved_directions() * &null_space).is_zero() {
            return None;
        }
        // With the unit vectors of the pivots as `lift`, rows·lift = I. So a step G becomes rows·G·lift.
        let (rows, pivots) = (echelon.rows.reduced(), echelon.pivots);
        let norm = match &self.rule {
            Rule::Rows { .. } => (&rows * &rows.transpose()).inverse().expect("the rows are independent"),
            _ => self.objective.matrix().principal(&pivots),
        };
        let norm = Arc::new(Hessian::dense(norm.reduced()));
        let lowered = |k: usize| {
            let Factored { u, w } = self.steps.factored(k);
            let u = match &self.steps.left {
                Left::Units(coordinates) => rows.columns(&coordinates[self.steps.spans[k].clone()]),
                Left::Columns(_) => &rows * &u,
            };
            Factored { u, w: w.transpose().columns(&pivots).transpose() }
        };
        let iteration = Self {
            rule: self.rule.clone(),
            steps: Steps::new(&(0..self.count()).map(lowered).collect_vec()),
            closing: self.closing.as_ref().map(|closing| &rows * &closing.columns(&pivots)),
            sequence: self.sequence.clone(),
            weights: self.weights.clone(),
            objective: norm.clone(),
            norm,
            // On the quotient the objective is definite, and the projections are orthogonal under it.
            relaxation: self.rule.omega().cloned(),
            growth: OnceLock::new(),
            quotient: None.into(),
            unscaled: None.into(),
        };
        Some(Quotient { rows, pivots, iteration: Arc::new(iteration) })
    }
}

impl Growth {
    /// The γ of an epoch of this many steps.
    pub fn of_epoch(&self, steps: usize) -> Rational {
        num_traits::Pow::pow(&self.step, steps) * &self.closing
    }

    /// log₂ of it, to within rounding.
    pub fn rough_bits_of_epoch(&self, steps: usize) -> f64 {
        steps as f64 * to_float(&self.step).log2() + to_float(&self.closing).log2()
    }

    /// At least log₂ of it, without the long numbers.
    pub fn bits_of_epoch(&self, steps: usize) -> u64 {
        let bits = |growth: &Rational| if growth.is_one() { 0 } else { magnitude(growth).unsigned_abs() + 1 };
        steps as u64 * bits(&self.step) + bits(&self.closing)
    }
}
