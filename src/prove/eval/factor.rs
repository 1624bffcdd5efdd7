//! `rate(ORDER)`. Rational steps go to their engine. For others, rational steps near them propose a certificate,
//! and it is tested on the true ones.

use std::sync::Arc;

use itertools::Itertools;

use super::defined::Spectral;
use super::irrational::Identity;
use super::orders::Epoch;
use super::ties::Recipe;
use super::value::Value;
use super::{Evaluated, Evaluator, Stop};
use crate::arith::real_root::RealRoot;
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::engine::Budget;
use crate::language::syntax::Span;
use crate::language::tree::{Iterand, Node};
use crate::model::{Iteration, Order, Rule, Schedule};
use crate::prove::reason::Reason;
use crate::rate::{self, ExactFactor};

/// Binary places of the steps that stand in.
const PLACES: i64 = 80;

impl Evaluator<'_> {
    pub(super) fn factor(&self, iterand: &Arc<Iterand>, order: Order, node: &Node) -> Evaluated<Value> {
        // To steps of another size, A is nothing.
        if self.mode.varies(if iterand.size == self.n() { node.uses } else { iterand.uses }) {
            return self.spectral_symbol(Spectral::Rate(iterand.clone(), order, node.span), node.span);
        }
        let factor = match self.engine_of(iterand)? {
            Some(averages) => self.bench.rate(&averages, order)?,
            None => {
                let (operator, power) = self.operator_of_factor(iterand, order, node.span)?;
                self.radius_for_irrational_steps(&operator)?.pow(power as u32)
            }
        };
        let identity = Identity::Rate(order, iterand.written.as_ref().map(|written| written.name.clone()));
        self.irrationals.number(factor, Some(identity), Recipe::Rate(iterand.clone(), order, node.span))
    }

    /// The operator whose spectral radius gives the factor, and how many times an epoch applies it.
    pub fn operator_of_factor<'a>(
        &self,
        iterand: &'a Iterand,
        order: Order,
        span: Span,
    ) -> Evaluated<(Epoch<'a>, usize)> {
        let (mut epoch, has_closing) = (self.epoch_in(iterand, order, span)?, self.closing(iterand)?.is_some());
        let power = match &mut epoch.schedule {
            Schedule::ShuffledOnce => return Err(Stop::Unable(Reason::NeedsRationalSteps)),
            Schedule::Drawn { draws, .. } if !has_closing => std::mem::replace(draws, 1),
            _ => 1,
        };
        Ok((epoch, power))
    }

    fn radius_for_irrational_steps(&self, operator: &Epoch) -> Evaluated<Enclosure> {
        let (Epoch { iterand, order, span, .. }, time) = (operator, &self.meter.budget);
        let enclosed = |value: &Value| self.enclosed(value)?.ok_or(Stop::NotPolynomial(*span));
        let near = |value: &Value| Evaluated::Ok(enclosed(value)?.middle().rounded(PLACES).reduced());
        let steps = (0..iterand.count).map(|k| near(&self.step(iterand, k, *span)?)).try_collect()?;
        let closing = self.closing(iterand)?.map(|closing| near(&closing)).transpose()?;
        let rule = Rule::Written { name: String::new(), steps, closing };
        let made = Iteration::new(rule, &self.instance().problem.hessian, None, time);
        time.check_no_denial()?;
        // Whether the true steps keep a null space cannot be seen from those near them.
        let iteration = made.ok().filter(|made| made.objective.is_definite()).ok_or(Stop::NotPolynomial(*span))?;

        let engine = self.session.engine().for_another(&iteration);
        let proposed = rate::find(&engine, *order, Some(self.session.settings.digits), time)?;
        let ends = &proposed.proofs.first().ok_or(Stop::Unable(Reason::NoCertificate))?.bounds;
        let confirmed = |(s, x): &(Rational, ExactMatrix)| {
            let image = self.after_epoch(operator, &x.clone().into(), None)?;
            let residual = enclosed(&Value::from(x.scaled(s)).plus(-1, &image, self.meter)?)?;
            let is_proved = residual.sign(time).is_definite();
            time.check_no_denial()?;
            is_proved.then(|| s.clone()).ok_or(Stop::Unable(Reason::NoCertificate))
        };
        Ok(Enclosure::new(ends.below.as_ref().map(confirmed).transpose()?.unwrap_or_default(), confirmed(&ends.above)?))
    }

    /// The polynomial has the eigenvalues of conjugate steps among its roots too, so the enclosure must single one out.
    pub(super) fn exact_factor_of_irrational_steps(
        &self,
        iterand: &Iterand,
        order: Order,
        span: Span,
        time: &Budget,
    ) -> Evaluated<Option<ExactFactor>> {
        let (operator, power) = self.operator_of_factor(iterand, order, span)?;
        let steps: Vec<Value> = (0..iterand.count).map(|k| self.step(iterand, k, span)).try_collect()?;
        let closing = self.closing(iterand)?;
        // The powers of any other symbol would go on for ever.
        if !steps
            .iter()
            .chain(closing.as_deref())
            .flat_map(Value::symbols)
            .all(|symbol| self.irrationals.is_root(symbol))
        {
            return Err(Stop::Unable(Reason::Overlap));
        }
        let radius = self.radius_for_irrational_steps(&operator)?;
        let (polynomial, _) = self.polynomial_under(&operator, &ExactMatrix::identity(iterand.size).into())?;
        let roots = RealRoot::all(&polynomial, time).unwrap_or_default();
        let may_be_radius = |root: &&RealRoot| (&root.enclosure(PLACES as u64) - &radius).contains_zero();
        Ok(roots
            .iter()
            .filter(may_be_radius)
            .exactly_one()
            .ok()
            .map(|root| ExactFactor { root: root.simplified(&roots), power }))
    }
}
