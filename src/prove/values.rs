//! The value of an expression at an instance.

use nalgebra::DMatrix;

use super::covers::sizing;
use super::eval::symbol::{PolyMatrix, Symbol};
use super::eval::{Case, Evaluated, Evaluator, Mode, Stop, undefined};
use super::reason::Reason;
use super::session::Session;
use super::workbench::Workbench;
use super::{Trouble, explain};
use crate::arith::Enclosure;
use crate::language::mistake::{Dependence, Mistake, Role};
use crate::language::syntax::Script;
use crate::language::tree::CheckedExpr;
use crate::language::uses::Uses;

pub enum Evaluation {
    Numbers(DMatrix<Enclosure>),
    /// Polynomials in unknown vectors, or the leading terms of a series.
    Polynomials(PolyMatrix),
    /// For every n.
    Formula(super::all_n::closed_form::ClosedForm),
    Undecided(Reason),
}

pub fn evaluate(script: &Script, wanted: &CheckedExpr, session: &Session) -> Result<Evaluation, Trouble> {
    let bench = Workbench::exact(session);
    value(wanted, &Evaluator::new(&bench)).or_else(|stop| explain(script, stop).map(Evaluation::Undecided))
}

fn value(CheckedExpr { node, remainder, pinned, .. }: &CheckedExpr, instance: &Evaluator) -> Evaluated<Evaluation> {
    if node.uses.any(Uses::PERMUTATION) {
        return undefined(node.span, Mistake::DependsOn(Role::Value, Dependence::Permutation));
    }
    let mode = remainder.map_or(Mode::INSTANCE, |remainder| {
        let vectors = node.uses.parameters.filter(|place| instance.instance().parameters[place].is_vector());
        Mode { symbolic: remainder.small | vectors, series: Some(remainder) }
    });
    if mode.symbolic.meets(*pinned | sizing(instance.instance())) {
        return Err(Stop::NotPolynomial(node.span));
    }
    let evaluator = instance.in_mode(mode);
    let (value, (rows, columns)) = (evaluator.value(node, &Case::default())?, node.shape);
    evaluator.meter.charge_reductions((3 * rows * columns * value.monomial_count().min(8)) as f64, value.bits())?;
    if let Some(enclosed) = evaluator.enclosed(&value)?.filter(|_| remainder.is_none()) {
        return Ok(Evaluation::Numbers(DMatrix::from_fn(rows, columns, |i, j| enclosed.entry(i, j))));
    }
    if value.symbols().iter().any(|symbol| matches!(symbol, Symbol::Irrational(_))) {
        return Err(Stop::NotPolynomial(node.span));
    }
    Ok(Evaluation::Polynomials(
        value.poly().filtered(|monomial| mode.cutoff().is_none_or(|cutoff| monomial.order() < cutoff)),
    ))
}
