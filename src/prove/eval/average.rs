//! `E[…]`, `M(X)` and `Abar(t)`.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::symmetry::Law;
use super::value::Value;
use super::{Case, Env, Evaluated, Evaluator, Mode};
use crate::arith::fraction;
use crate::arith::poly_matrix::PolyMatrix;
use crate::arith::rational::factorial;
use crate::engine::cost::orders;
use crate::language::builtins::{Atom, Uses};
use crate::language::syntax::Span;
use crate::language::tree::Node;
use crate::settings::Method;

/// Up to this n, `--method enumerate` takes no short cut through symmetry.
const LITERAL_N: usize = 6;

impl Evaluator<'_> {
    /// `None` also where the user has asked to see every permutation visited.
    pub fn short_cut(&self, law: Option<Law>) -> Option<Law> {
        law.filter(|_| self.session.settings.method != Method::Enumerate || self.n() > LITERAL_N)
    }

    pub(super) fn expectation(&self, body: &Node, env: &Env) -> Evaluated<Value> {
        if !body.uses.any(Uses::PERMUTATION) {
            return Ok(self.eval(body, env)?.as_ref().clone());
        }
        let locals = &env.case.locals;
        let at = |pi: &[usize]| {
            self.value(body, &Case { pi: Some(pi.to_vec()), locals: locals.clone() }).map(Arc::unwrap_or_clone)
        };
        self.mean(self.laws(body).first(), &at)
    }

    fn mean(&self, law: Option<Law>, at: &(dyn Fn(&[usize]) -> Evaluated<Value> + Sync)) -> Evaluated<Value> {
        let n = self.n();
        let identity = (0..n).collect_vec();
        let first = at(&identity)?;
        if let Some(law) = self.short_cut(law) {
            return self.spread(&first, law);
        }
        // The first evaluation paid for everything that does not depend on P; the second shows the rest.
        let before = self.meter.budget.spent();
        first.plus(1, &at(&identity)?, self.meter)?;
        self.meter.foresee((self.meter.budget.spent() - before) * orders(n), crate::engine::Work::Expectation(n))?;
        let add = |a: Evaluated<Value>, b: Evaluated<Value>| a?.plus(1, &b?, self.meter);
        let sum_with_start = |start: Vec<usize>| {
            let mut terms = (0..n)
                .filter(|i| !start.contains(i))
                .permutations(n - 2)
                .map(|rest| at(&[start.as_slice(), &rest].concat()));
            let first = terms.next().expect("at least one permutation")?;
            terms.try_fold(first, |sum, term| add(Ok(sum), term))
        };
        let sums: Vec<_> = (0..n).permutations(2).collect_vec().into_par_iter().map(sum_with_start).collect();
        self.times(&fraction(1, factorial(n)).into(), &sums.into_iter().reduce(add).expect("at least one permutation")?)
    }

    /// M(X) = E[TᵀXT].
    pub(super) fn epoch_operator(&self, argument: &Node, env: &Env) -> Evaluated<Value> {
        let x = self.eval(argument, env)?;
        // An outer P is not the one being averaged over, so it does not follow the relabelling.
        let law = self.operator_law(self.laws(argument)).filter(|_| !argument.uses.any(Uses::PERMUTATION));
        self.apply_operator(&x, law, argument.span)
    }

    fn apply_operator(&self, x: &Value, law: Option<Law>, span: Span) -> Evaluated<Value> {
        if self.mode != Mode::INSTANCE || x.asymmetry().is_some() {
            return self.mean(law, &|pi| self.congruence(x, &self.epoch_matrix(pi, span)?));
        }
        match x {
            Value::Exact(matrix) => {
                Ok(self.bench.apply_to_each(&self.session.own, std::slice::from_ref(matrix))?.remove(0).into())
            }
            Value::Poly(matrix) => {
                let count = matrix.terms().map(|term| &term.0).unique().count();
                self.meter.charge_terms((count * self.n() * self.n()) as f64, x.bits())?;
                let (monomials, coefficients): (Vec<_>, Vec<_>) = matrix.coefficients().into_iter().unzip();
                let images = self.bench.apply_to_each(&self.session.own, &coefficients)?;
                Ok(PolyMatrix::from_coefficients(&monomials.into_iter().zip(images).collect_vec()).into())
            }
        }
    }

    pub(super) fn abar(&self, epochs: usize, span: Span) -> Evaluated<Value> {
        if self.mode == Mode::INSTANCE {
            return Ok(self.bench.abar(&self.session.own, epochs, self.rounding)?.into());
        }
        let a = Node::new(crate::language::tree::Op::Atom(Atom::A), Vec::new(), (self.n(), self.n()), span);
        let law = self.operator_law(self.laws(&a));
        (0..epochs).try_fold(self.atom(Atom::A, span, &Case::default())?, |x, _| self.apply_operator(&x, law, span))
    }
}
